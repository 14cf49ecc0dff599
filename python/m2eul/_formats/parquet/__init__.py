"""Parquet, through pyarrow, which is only imported once there is a file for it."""

from __future__ import annotations

from typing import Any

from ..common.table import Problem


def pyarrow() -> Any:
    try:
        import pyarrow.parquet
    except ImportError:
        raise Problem("Parquet needs pyarrow, the extra `parquet`: pip install pyarrow") from None
    return pyarrow

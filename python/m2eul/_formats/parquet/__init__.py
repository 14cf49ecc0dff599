"""Parquet, through pyarrow, which is only imported once there is a file for it."""

from __future__ import annotations

import os
import sys
from typing import Any

from ..common.table import Problem


def pyarrow() -> Any:
    # Arrow's own allocator would keep tens of megabytes for each thread.
    if "pyarrow" not in sys.modules:
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        import pyarrow.parquet
    except ImportError:
        raise Problem("Parquet needs pyarrow, the extra `parquet`: pip install pyarrow") from None
    return pyarrow

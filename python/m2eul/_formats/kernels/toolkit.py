"""SpiceyPy, which is only imported once there are kernels to read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..table import Problem


def spiceypy() -> Any:
    try:
        import spiceypy.cyice
    except ImportError:
        raise Problem(
            "kernels need SpiceyPy 7 or later, the extra `spice`: pip install spiceypy"
        ) from None
    return spiceypy


@contextmanager
def plainly(context: str = "") -> Iterator[None]:
    """Turn SPICE's errors, which are a page long, into one line."""
    try:
        yield
    except spiceypy().utils.exceptions.SpiceyError as error:
        line = " ".join(f"{error.short}: {error.long}".split())
        raise Problem(f"{context}: {line}" if context else line) from None

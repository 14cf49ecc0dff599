"""SpiceyPy, which is imported when it is first needed, and used by one thread at a time."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .._errors import SpiceError, spice_error
from .._types import Floats

_LOCK = threading.RLock()

# A child must not start with CSPICE halfway through another thread's call.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release
    )


@cache
def _spiceypy() -> Any:
    try:
        import spiceypy.cyice
    except ImportError as error:
        raise ImportError(
            "SPICE kernels need SpiceyPy 7 or later, the extra `spice`: pip install spiceypy"
        ) from error
    return spiceypy


@contextmanager
def toolkit() -> Iterator[Any]:
    """Yield SpiceyPy, set to raise for what it does not find. Its errors come out as ours."""
    spice = _spiceypy()
    with _LOCK:
        setting, spice.config.catch_false_founds = spice.config.catch_false_founds, True
        try:
            yield spice
        except spice.SpiceyError as error:
            if isinstance(error, SpiceError):
                raise
            raise ours(error) from None
        finally:
            spice.config.catch_false_founds = setting


def ours(error: Any) -> SpiceError:
    """One of SpiceyPy's errors, which are a page long, as one of ours."""
    name = (error.short or "NOTFOUND").removeprefix("SPICE(").removesuffix(")")
    return spice_error(name, " ".join((error.long or error.message).split()), None)


def directly(from_frame: str, to_frame: str, et: float | Floats) -> Floats | None:
    """CSPICE's own matrices for one finite epoch or an array of them. `None` if any one fails."""
    spice = _spiceypy()
    pxform = spice.cyice.pxform_s if isinstance(et, float) else spice.cyice.pxform_v
    with _LOCK:
        try:
            matrices: Floats = pxform(from_frame, to_frame, et)
        except spice.SpiceyError:
            return None
    return matrices

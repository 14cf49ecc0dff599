"""SpiceyPy, which is imported when it is first needed, and used by one thread at a time."""

from __future__ import annotations

import ctypes
import importlib
import logging
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .._core import Kernels
from .._errors import SpiceError, spice_error

LOCK = threading.RLock()
LOG = logging.getLogger("m2eul")

_OLDEST = (8, 1)
_NEEDED = "SPICE kernels need SpiceyPy 8.1 or later, the extra `spice`: pip install spiceypy"


@cache
def _spiceypy() -> Any:
    try:
        import spiceypy
    except ImportError as error:
        raise ImportError(_NEEDED) from error
    # An older one may end the process at CSPICE's first error.
    if tuple(map(int, re.findall(r"\d+", spiceypy.__version__)[:2])) < _OLDEST:
        raise ImportError(f"{_NEEDED} --upgrade (this is {spiceypy.__version__})")
    importlib.import_module("spiceypy.cyice")
    return spiceypy


@cache
def kernels() -> Kernels | None:
    """The extension's view of CSPICE, if it has one. Hold `LOCK` to get it, and to use it."""
    library = _spiceypy().utils.libspicehelper.libspice
    symbols = {name: getattr(library, name, None) for name in Kernels.symbols()}
    addresses = {name: ctypes.cast(x, ctypes.c_void_p).value for name, x in symbols.items() if x}
    try:
        return Kernels(addresses)
    except LookupError:
        return None


def _start_child() -> None:
    # A new view stops the child from sharing its parent's positions in the files.
    kernels.cache_clear()
    LOCK.release()


# A child must not start with CSPICE halfway through another thread's call.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=_start_child
    )


@contextmanager
def toolkit() -> Iterator[Any]:
    """Yield SpiceyPy, set to raise for what it does not find. Its errors come out as ours."""
    spice = _spiceypy()
    with LOCK:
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

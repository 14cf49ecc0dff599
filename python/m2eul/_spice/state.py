"""SpiceyPy's state, as a set of kernels. Nothing else imports SpiceyPy."""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, TypeVar, cast

from numpy.typing import ArrayLike  # noqa: F401

from .. import _core
from .. import _types as t  # noqa: F401 (the annotations of the methods need it)
from .methods import Facade, Methods

Method = TypeVar("Method", bound=Callable[..., Any])

_OLDEST = (8, 1)
_NEEDED = "SPICE kernels need SpiceyPy 8.1 or later, the extra `spice`: pip install spiceypy"


@cache
def spiceypy() -> Any:
    try:
        import spiceypy
    except ImportError as error:
        raise ImportError(_NEEDED) from error
    # An older one may end the process at CSPICE's first error.
    if tuple(map(int, re.findall(r"\d+", spiceypy.__version__)[:2])) < _OLDEST:
        raise ImportError(f"{_NEEDED} --upgrade (this is {spiceypy.__version__})")
    return spiceypy


def view(facade: object) -> _core.Kernels:
    import ctypes

    def address_of(name: str) -> int | None:
        symbol = getattr(library, name, None)
        return ctypes.cast(symbol, ctypes.c_void_p).value if symbol else None

    library = spiceypy().utils.libspicehelper.libspice
    return _core.Kernels.of_cspice(address_of, facade)


class _State(Methods):
    @cached_property
    def _set(self) -> _core.Kernels:  # type: ignore[override]
        return view(Facade)

    def __reduce__(self) -> str:
        """Each process has its own."""
        return "STATE"

    def __dask_tokenize__(self) -> bytes:
        """What is loaded may differ from one call to the next."""
        return os.urandom(16)


STATE = _State()

# A new view stops a child from sharing its parent's positions in the files.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: vars(STATE).clear())


def _function(method: Method) -> Method:
    """A method of `STATE` as a function of the module."""

    def function(*args: Any, **kwargs: Any) -> Any:
        return method(*args, **kwargs)

    for name in ("__name__", "__doc__", "__annotations__"):
        setattr(function, name, getattr(method, name))
    vars(function).update(__signature__=inspect.signature(method))
    function.__qualname__ = function.__name__
    return cast("Method", function)


pxform = _function(STATE.pxform)
sxform = _function(STATE.sxform)
spkezr = _function(STATE.spkezr)
utc2et = _function(STATE.utc2et)
sct2e = _function(STATE.sct2e)
scs2e = _function(STATE.scs2e)
unitim = _function(STATE.unitim)
et2utc = _function(STATE.et2utc)
et2datetime = _function(STATE.et2datetime)

"""Hands a function over to the extension."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from . import _core
from ._errors import spice_error

Definition = TypeVar("Definition", bound=Callable[..., Any])


def native(definition: Definition) -> Definition:
    """Return the extension's operation of this name, with this signature and docstring."""
    code = definition.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    last_first = reversed(names[: code.co_argcount]), reversed(definition.__defaults__ or ())
    defaults = dict(zip(*last_first, strict=False)) | (definition.__kwdefaults__ or {})
    function = _core.function(definition, names, code.co_argcount, defaults, _adapt, spice_error)
    # The definition's body only raises, so nothing must be led to call it in the function's place.
    del update_wrapper(function, definition).__wrapped__
    return cast("Definition", function)


def in_rust() -> TypeError:
    """What the body of a native function raises. The real one is in src/python/operations.rs.

    Only a tool that copies a function's bytecode ever runs that body.
    """
    return TypeError(
        f"m2eul.{sys._getframe(1).f_code.co_name} is written in Rust (src/python/operations.rs), "
        "so it cannot be compiled or pickled by value: call it from ordinary Python, with m2eul "
        "installed"
    )


def _adapt(function: _core.Function, arguments: dict[str, Any]) -> object:
    from ._arrays import adapt

    return adapt(function, arguments)

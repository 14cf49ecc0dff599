"""Hands a function over to the extension."""

from __future__ import annotations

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


def written_in(path: str, name: str) -> TypeError:
    """What the body of a native function raises. It tells a reader where the real one is.

    Only a tool that copies a function's bytecode ever runs that body.
    """
    return TypeError(
        f"m2eul.{name.lower()} is written in Rust ({name} in {path}), so it cannot be compiled or "
        "pickled by value: call it from ordinary Python, with m2eul installed"
    )


def _adapt(function: _core.Function, arguments: dict[str, Any]) -> object:
    from ._arrays import adapt

    return adapt(function, arguments)

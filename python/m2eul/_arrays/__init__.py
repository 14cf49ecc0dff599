"""Applies any operation to whatever arrays the caller holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import spice_error
from .call import Call
from .eager import compute
from .lazy import defer, is_lazy

if TYPE_CHECKING:
    from .._types import Array, Out

__all__ = ["Call", "apply"]


def apply(call: Call, values: tuple[object, ...], out: Out) -> Array:
    """Make the call. Like a ufunc, it returns a tuple if the operation has several results."""
    try:
        operation = call.build(*call.settings)
        result: Any = None
        if out is None and not call.continuous:
            result = operation.plain(values, call.nan, call.threads)
        if result is None:
            run = defer if any(map(is_lazy, values)) else compute
            results = run(call, operation, values, out)
            result = results[0] if len(results) == 1 else results
    except _core.Fault as fault:
        name, long, row = fault.args
        raise spice_error(name, long, None if row is None else (row,)) from None
    return result  # type: ignore[no-any-return]

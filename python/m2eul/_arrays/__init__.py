"""Turns whatever arrays the caller holds into ordinary ones, which the extension takes.

Units, masks, fill values and labels are honoured or refused, at whatever depth they lie.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from .._core import Function
from . import labels, units
from .eager import compute
from .inputs import operand
from .lazy import defer
from .operands import Part, is_lazy


def adapt(function: Function, arguments: dict[str, Any]) -> object:
    """Make the call. Like a ufunc, it returns a tuple if the operation has several results."""
    takes, gives = ([Part(n, tuple(s), k) for n, s, k in side] for side in function._parts())
    out, style = arguments.pop("out", None), arguments.get("style", "wxyz")
    values = [arguments.pop(part.name) for part in takes]
    operands = list(map(partial(operand, style=style), values, takes))
    shape = tuple(function._shape([x.data.shape for x in operands]))
    labels.check_alignment(values, takes)
    operands = units.unify(operands, arguments)
    run = defer if any(is_lazy(x.data) for x in operands) else compute
    results = run(function, operands, shape, gives, out, arguments)
    return results[0] if len(results) == 1 else results

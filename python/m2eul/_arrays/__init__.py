"""Turns whatever arrays the caller holds into ordinary ones, which the extension takes.

Units, masks, fill values and labels are honoured or refused, at whatever depth they lie.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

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
    # A vector that is turned keeps its unit.
    unit = operands[-1].unit if gives[0].kind == "vector" else None
    if unit is not None and not isinstance(unit, str):
        return _in_unit(partial(run, function, operands, shape, gives), unit, out, arguments)
    results = run(function, operands, shape, gives, out, arguments)
    return results[0] if len(results) == 1 else results


def _in_unit(run: Callable[..., Any], unit: Any, out: Any, settings: dict[str, Any]) -> object:
    """The one result as a quantity. `out` may be a quantity in that unit already."""
    given = out[0] if isinstance(out, tuple) and len(out) == 1 else out
    is_unmasked = isinstance(given, np.ndarray) and not hasattr(given, "mask")
    if is_unmasked and [x.unit for x in units.declared(given)] == [unit]:
        run(np.asarray(given), settings)
        return given
    [result] = run(out, settings)
    return units.attached(result, unit)

"""Turns whatever arrays the caller holds into ordinary ones, which the extension takes.

Units, masks, fill values and labels are honoured or refused, at whatever depth they lie.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core import Function, Series
from .._types import Array
from . import labels, units
from .fills import as_floats
from .inputs import operand
from .operands import Operand, Part
from .results import Work, results


def adapt(function: Function, arguments: dict[str, Any]) -> object:
    """Make the call. Like a ufunc, it returns a tuple if the operation has several results."""
    takes, gives = ([Part(n, tuple(s), k) for n, s, k in side] for side in function._parts())
    out, style = arguments.pop("out", None), arguments.get("style", "wxyz")
    values = [arguments.pop(part.name) for part in takes]
    operands = list(map(partial(operand, style=style), values, takes))
    shape = tuple(function._shape([x.data.shape for x in operands]))
    labels.check_alignment(values, takes)
    operands = units.unify(operands, arguments)

    def fill(operands: list[Operand], out: tuple[Array, ...], **more: Any) -> None:
        arrays = {
            x.part.name: x.data if x.is_ordinary() else as_floats(x.data, x.scale, x.fills)
            for x in operands
        }
        function(**arrays, **arguments | more, out=out)

    work = Work(fill, partial(function, **arguments), gives)
    if (series := arguments.get("continuous")) and shape:
        series = series if isinstance(series, Series) else Series(shape[-1])
        # Masked rows are NaN to `follow`. By then `fill` has reported any that are bad.
        lenient: dict[str, Any] = {"on_invalid": "nan"} if operands[0].mask is not None else {}
        follow = partial(fill, continuous=series, **lenient)
        work = work._replace(fill=partial(fill, continuous=False), follow=follow)
    run = partial(results, work, operands, shape)
    # A vector that is turned keeps its unit.
    unit = operands[-1].unit if gives[0].kind == "vector" else None
    if unit is not None and not isinstance(unit, str):
        return _in_unit(run, gives[0], unit, out)
    found = run(out)
    return found[0] if len(found) == 1 else found


def _in_unit(run: Callable[..., Any], part: Part, unit: Any, out: Any) -> object:
    """The one result as a quantity. `out` may be a quantity in that unit already."""
    given = out[0] if isinstance(out, tuple) and len(out) == 1 else out
    is_unmasked = isinstance(given, np.ndarray) and not hasattr(given, "mask")
    if is_unmasked and [x.unit for x in units.declared(given, part)] == [unit]:
        run(np.asarray(given))
        return given
    [result] = run(out)
    return units.attached(result, unit)

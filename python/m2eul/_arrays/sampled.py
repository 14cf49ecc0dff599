"""The results of the functions that give something for each time: `out`, masks and Dask."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._errors import SpiceError
from .._types import Floats
from . import eager, lazy
from .inputs import operand
from .operands import Operand, Part, is_lazy

MATRIX = Part("r", (3, 3), "number")
EPOCH = Part("et", (), "number")

# It fills a packed result for each time of a row, of which none is masked.
Fill = Callable[[Operand, Floats], None]


def at_each(
    x: Operand,
    fill: Fill,
    part: Part,
    out: Any,
    others: Sequence[Any] = (),
    masks_nan: bool = False,
) -> Any:
    """The result for times of any shape. Like them, the `others` must not overlap `out`."""
    if is_lazy(x.data):
        # A chunk's times are scaled and filled as any others are, so integers keep their digits.
        of_chunk = partial(_of_chunk, x._replace(data=None), fill, part, masks_nan)
        return lazy.defer(of_chunk, [Operand(x.part, x.data)], x.data.shape, [part], out, {})[0]

    shape = x.data.shape
    result = _core.result_for([x.data, *others], part == MATRIX, out)
    eager.refuse_units(result, part)
    target = np.asarray(result)
    missing = None if x.mask is None else np.broadcast_to(x.mask, shape)
    rows: Any = slice(None) if missing is None else np.flatnonzero(~missing)
    gaps = None if x.gaps is None else x.gaps.ravel()[rows]
    row = x._replace(data=x.data.ravel()[rows], mask=None, gaps=gaps)
    is_direct = missing is None and target.flags.carray and target.dtype == np.float64
    packed = (
        target.reshape(-1, *part.shape) if is_direct else np.empty((len(row.data), *part.shape))
    )
    try:
        fill(row, packed)
    except SpiceError as error:
        if error.index:
            place = error.index[0] if missing is None else rows[error.index[0]]
            error.index = tuple(map(int, np.unravel_index(place, shape))) or None
        raise
    if missing is not None:
        target[missing], target[~missing] = np.nan, packed
    elif not is_direct:
        target[...] = packed.reshape(target.shape)
    if masks_nan:
        missing = np.asarray(np.isnan(target[..., 0, 0]))
    return eager.with_mask(result, missing)


def _of_chunk(whole: Operand, fill: Fill, part: Part, masks_nan: bool, **chunk: Any) -> Any:
    x = operand(chunk[whole.part.name], whole.part)._replace(scale=whole.scale, fills=whole.fills)
    return at_each(x, fill, part, None, masks_nan=masks_nan)

"""Maps an operation over the chunks of Dask arrays. Dask is only used once the caller has it."""

from __future__ import annotations

import math
import sys
from functools import partial
from itertools import accumulate
from operator import getitem
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import SpiceError
from .eager import compute
from .inputs import check, common_shape, operand, unit_scale
from .outputs import dtype_of

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._core import Operation, Part
    from .._types import Out
    from .call import Call


def is_lazy(value: Any) -> bool:
    """Whether `value` is a Dask array, or an xarray label on one."""
    if "dask.array" not in sys.modules:
        return False
    lazy = getattr(sys.modules["dask.array"], "Array", ())
    labelled = getattr(sys.modules.get("xarray"), "DataArray", ())
    return isinstance(value.data if isinstance(value, labelled) else value, lazy)


def defer(call: Call, operation: Operation, values: Sequence[object], out: Out) -> tuple[Any, ...]:
    """Return the results of `operation` as Dask arrays, chunked like the stack."""
    if out is not None:
        raise TypeError("out must be None for Dask input: store the results with dask.array.store")
    da, parts = sys.modules["dask.array"], operation.inputs
    arrays = [_chunked(v, part, call.degrees) for v, part in zip(values, parts, strict=True)]
    ndim = len(common_shape([array.shape for array in arrays], parts))
    if len(arrays) > 1:
        # Dask's own broadcasting would drop masks, so only its choice of chunks is used.
        chunks = da.broadcast_arrays(*arrays)[0].chunks
        arrays = [
            a.rechunk({-i: chunks[-i] for i in range(1, a.ndim + 1) if a.shape[-i] != 1})
            for a in arrays
        ]
    else:
        chunks = arrays[0].chunks[:ndim]
    if call.continuous and ndim and len(chunks[-1]) > 1:
        raise ValueError(
            "continuous=True needs the last axis of the stack in one chunk: "
            f"use r.rechunk({{{ndim - 1}: -1}})"
        )

    # One task a chunk computes all the results, and one more picks out each of them.
    starts = [[0, *accumulate(sizes)] for sizes in chunks]
    tuples = da.map_blocks(
        partial(_compute_chunk, call, starts),
        *arrays,
        drop_axis=list(range(ndim, arrays[0].ndim)),
        chunks=chunks,
        meta=np.empty((0,) * ndim, object),
        token="m2eul",
    )
    return tuple(
        tuples.map_blocks(
            getitem,
            position,
            new_axis=list(range(ndim, ndim + len(part.shape))),
            chunks=chunks + tuple((size,) for size in part.shape),
            meta=np.empty((0,) * (ndim + len(part.shape)), dtype_of(part)),
        )
        for position, part in enumerate(operation.outputs)
    )


def _chunked(value: Any, part: Part, degrees: bool) -> Any:
    """A Dask array with each row inside one chunk."""
    if not is_lazy(value):
        data, mask, scale = operand(value, part, degrees)
        data = data if scale == 1 else np.multiply(data, scale, dtype=np.float64)
        value = sys.modules["dask.array"].from_array(
            data if mask is None else np.ma.MaskedArray(data, mask), asarray=False
        )
    elif not isinstance(value, sys.modules["dask.array"].Array):
        scale = unit_scale(value, part, degrees)
        value = value.data if scale == 1 else value.data.astype(np.float64) * scale
    if any(map(math.isnan, value.shape)):
        raise ValueError(f"{part.name} must have a known shape: call its compute_chunk_sizes()")
    check(value.dtype, value.shape, part)
    return value.rechunk(dict.fromkeys(range(value.ndim - len(part.shape), value.ndim), -1))


def _compute_chunk(
    call: Call, starts: list[list[int]], *chunks: object, block_id: tuple[int, ...] = ()
) -> tuple[Any, ...]:
    try:
        results = compute(call, call.build(*call.settings), chunks, None)
    except SpiceError as error:
        if error.index is not None:
            places = zip(starts, block_id, error.index, strict=True)
            error.index = tuple(start[block] + row for start, block, row in places)
        raise
    return tuple(map(np.asanyarray, results))

"""Maps a call over the chunks of Dask arrays. Dask is only used once the caller has it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from operator import getitem
from typing import Any

import numpy as np

from .._errors import SpiceError
from .fills import as_floats
from .operands import Operand, Part, is_lazy


def defer(
    function: Callable[..., Any],
    operands: list[Operand],
    ndim: int,
    parts: Sequence[Part],
    is_series: bool,
) -> tuple[Any, ...]:
    """Return the results as Dask arrays, chunked like the stack, which has `ndim` axes."""
    da = sys.modules["dask.array"]
    arrays = list(map(_chunked, operands))
    # Dask's own broadcasting would drop masks, so only its choice of chunks is used.
    chunks = da.broadcast_arrays(*(a[..., 0, 0] for a in arrays))[0].chunks
    arrays = [
        a.rechunk({-2 - i: chunks[-i] for i in range(1, a.ndim - 1) if a.shape[-2 - i] != 1})
        for a in arrays
    ]
    if is_series and len(chunks[-1]) > 1:
        raise ValueError(
            "continuous=True needs the last axis of the stack in one chunk: "
            f"use {operands[0].part.name}.rechunk({{{ndim - 1}: -1}})"
        )

    # One task a chunk computes all the results, and one more picks out each of them.
    starts = [[0, *accumulate(sizes)] for sizes in chunks]
    tuples = da.map_blocks(
        partial(_compute_chunk, function, [x.part for x in operands], starts),
        *arrays,
        drop_axis=[ndim, ndim + 1],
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
            meta=np.empty(
                (0,) * (ndim + len(part.shape)),
                part.dtype or ("?" if part.kind == "flag" else "f8"),
            ),
        )
        for position, part in enumerate(parts)
    )


def _chunked(x: Operand) -> Any:
    """A Dask array with each row inside one chunk, and given two axes so that stacks line up."""
    da = sys.modules["dask.array"]
    data = x.data if is_lazy(x.data) else da.from_array(x.masked(), asarray=False)
    if x.scale not in (None, 1) or x.fills:
        data = data.map_blocks(as_floats, x.scale, x.fills, meta=data._meta.astype(np.float64))
    return data[(..., *[None] * (2 - len(x.part.shape)))].rechunk({-1: -1, -2: -1})


def _compute_chunk(
    call: Callable[..., Any],
    parts: list[Part],
    starts: list[list[int]],
    *chunks: Any,
    block_id: tuple[int, ...] = (),
) -> tuple[Any, ...]:
    rows = [chunk[(..., *[0] * (2 - len(p.shape)))] for p, chunk in zip(parts, chunks, strict=True)]
    try:
        results = call(**{part.name: x for part, x in zip(parts, rows, strict=True)})
    except SpiceError as error:
        if error.index is not None:
            places = zip(starts, block_id, error.index, strict=True)
            error.index = tuple(start[block] + row for start, block, row in places)
        raise
    return tuple(map(np.asanyarray, results if isinstance(results, tuple) else [results]))

"""Reads NumPy's .npy format through a memory map."""

from __future__ import annotations

import io
import math
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from .._arrays.blocks import blocks
from . import columns
from .arguments import Arguments
from .conventions import FORMS
from .files import Source
from .report import Problem
from .table import Batch, Table

if TYPE_CHECKING:
    from .._types import Array

_NUMBERS_A_BATCH = 2**20


def recognises(source: Source) -> bool:
    return source.head.startswith(npy.MAGIC_PREFIX) or source.name.lower().endswith(".npy")


def read(source: Source, arguments: Arguments) -> Table:
    """Take a stack of attitudes, or a table with one attitude among the columns of each row."""
    form = FORMS[arguments.input]
    try:
        array = _mapped(source)
        cores = [form, (4, 4)] if arguments.input == "pose" else [form]
        stacked = arguments.columns is None and array.shape[-2:] in cores
        ndim = array.ndim - (len(form) if stacked else 1)
        if not stacked and (not array.ndim or array.shape[-1] < arguments.count):
            raise Problem(
                f"shape {array.shape} does not fit --input {arguments.input}: use matrix for "
                "(..., 3, 3), pose for (..., 3, 4) or (..., 4, 4), or a style for (..., 4)"
            )
        width = 0 if stacked else array.shape[-1]
        chosen = [] if stacked else columns.choose(arguments, width, None)
    except Problem as problem:
        raise Problem(f"{source.name}: {problem}") from None
    others = sorted(set(range(width)) - set(chosen))
    if arguments.skip_rows and not ndim:
        raise Problem(f"{source.name}: --skip-rows would skip its only attitude")
    array = array[arguments.skip_rows :]
    shape, core = array.shape[:ndim], array.shape[ndim:]

    def blame(done: int, row: int, reason: str) -> str:
        index = [int(i) for i in np.unravel_index(done + row, shape or (1,))]
        index[0] += arguments.skip_rows
        return f"{source.name}: index {index}: {reason}"

    def batches() -> Iterator[Batch]:
        done = 0
        for block in blocks(shape, max(1, _NUMBERS_A_BATCH // math.prod(core))):
            rows = array[block].reshape(-1, *core)
            attitudes = rows if stacked else rows[:, chosen].reshape(-1, *form)
            carried = np.empty((len(rows), 0)) if stacked else rows[:, others]
            bytes_read = (done + len(rows)) * math.prod(core) * array.itemsize
            yield Batch(attitudes, carried, partial(blame, done), bytes_read)
            done += len(rows)

    return Table([f"column{column + 1}" for column in others], shape, batches())


def _mapped(source: Source) -> Array:
    stream = io.BufferedReader(source)
    shape, fortran, dtype = _header(stream)
    if dtype.hasobject:
        raise Problem("the file holds pickled objects, which are never loaded: save plain numbers")
    if dtype.kind not in "fiub":
        raise Problem(f"the array must hold real numbers, not {dtype}")
    with ExitStack() as stack:
        file: BinaryIO = source.file
        start = source.bytes_read - len(stream.peek())
        if source.size is None:  # A pipe cannot be mapped.
            file, start = stack.enter_context(tempfile.TemporaryFile()), 0
            shutil.copyfileobj(stream, file)
        stream.detach()
        size, needed = file.seek(0, io.SEEK_END) - start, math.prod(shape) * dtype.itemsize
        if size != needed:
            raise Problem(f"shape {shape} of {dtype} takes {needed} bytes, but the file has {size}")
        if not needed:
            return np.empty(shape, dtype)
        return np.asarray(np.memmap(file, dtype, "r", start, shape, "F" if fortran else "C"))


def _header(stream: io.BufferedReader[Source]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            first = npy.read_magic(stream) == (1, 0)
            header = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
            np.broadcast_to(0, header[0])  # NumPy can have this shape.
    except Exception as error:  # NumPy parses the header as Python, with errors of every kind.
        raise Problem(f"not a readable .npy file (a pickle is never loaded): {error}") from None
    return header

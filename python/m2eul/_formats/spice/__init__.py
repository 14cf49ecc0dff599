"""Samples SPICE kernels, as `pxform` does."""

from __future__ import annotations

import re
import sys
from functools import cache, partial
from itertools import starmap
from pathlib import Path

import numpy as np

from ..._core import Cells
from ..._spice import Connection, leap_seconds
from ..._types import Floats
from ..common.source import Source
from ..common.table import Batch, Heading, Job, Problem, Reason, Request, Table
from .epochs import epochs
from .faults import plainly, spiceypy

_MARKS = re.compile(rb"\A(DAF/|DAS/|NAIF/DAF|KPL/|DA[FS]ETF)|^\s*\\begindata\s*$", re.MULTILINE)


def recognises(source: Source, request: Request) -> bool:
    return bool(request.more or _MARKS.search(source.head))


def read(source: Source, request: Request) -> Table:
    _check_kernel(source)
    for path in request.more:
        with Source(path) as other:
            _check_kernel(other)
    if request.frames is None or request.epochs is None:
        raise Problem("kernels need `frames` FROM,TO, and either `start` or `times`")
    if request.is_for_a_table:
        raise Problem("`input`, `columns`, `skip_rows` and `delimiter` are not for kernels")
    _load(source, [source.name, *request.more])

    frames = request.frames[::-1] if request.transpose else request.frames
    heading = Heading(*request.frames, {}, "UTC")
    size, parts = epochs(request)
    source.callback(parts.close)  # They may hold a file open.
    connection = Connection(*frames)
    why_never = cache(connection.why_never)

    def job(et: Floats, done: int) -> Job:
        """CSPICE serves one thread at a time, so this one samples."""
        r = np.empty((len(et), 3, 3))
        with plainly():
            connection.fill(et, r, threads=1)
            if connection.has_gaps and (never := why_never()):
                raise Problem(never)
        return partial(batch, et, r, done)

    def batch(et: Floats, r: Floats, done: int) -> Batch:
        times = _utc(et)

        def reason(row: int) -> Reason:
            with plainly():
                return Reason(connection.gap(float(et[row])).reason())

        def place(row: int) -> str:
            return f"{times.column(0)[row]} UTC"

        return Batch(r, [times, et], place, reason, done, heading=heading, frames=frames)

    with spiceypy() as spice:
        loaded = [spice.kdata(k, "ALL", 4096)[0] for k in range(spice.ktotal("ALL"))]
    return Table(["utc", "et"], starmap(job, parts), size, is_directed=True, inputs=loaded)


def _utc(et: Floats) -> Cells:
    """The epochs as ISO dates, to the millisecond."""
    letters = leap_seconds().dates(et)
    width = len(letters) // max(len(et), 1)
    cells = Cells.unpacked(np.arange(len(et) + 1, dtype=np.int64) * width, letters)
    if letters.all():
        return cells
    # The year has not four digits.
    with spiceypy() as spice:
        dates = zip(cells.column(0), et.tolist(), strict=True)
        return Cells([x.strip("\0") or spice.et2utc(epoch, "ISOC", 3) for x, epoch in dates])


def _check_kernel(source: Source) -> None:
    if not _MARKS.search(source.head):
        fault = "it is not a SPICE kernel, and only kernels come several at a time"
    elif source.head[3:6] == b"ETF":
        fault = "it is in SPICE's transfer format: convert it with NAIF's tobin"
    elif source.is_compressed or source.size is None or not Path(source.name).is_file():
        fault = f"SPICE only loads a plain file: save or decompress {source.name} first"
    else:
        return
    raise Problem(f"{source.name}: {fault}", names_its_file=True)


def _load(source: Source, paths: list[str]) -> None:
    for path in paths:
        with spiceypy(f"{path}: it cannot be loaded", names_its_file=True) as spice:
            source.callback(spice.kclear)
            try:
                spice.furnsh(path)
            except spice.utils.exceptions.SpiceNOSUCHFILE as error:
                raise Problem(f"{path}: {_why_not_found(error.long)}", True) from None
    with plainly():
        leap_seconds()


def _why_not_found(message: str) -> str:
    if sys.platform == "win32" and not message.isascii():
        return "on Windows, SPICE opens only paths in ASCII: rename it, or start from its folder"
    missing = re.search("'(.*)'", message)
    return (
        f"the meta-kernel names {missing[1] if missing else 'a file'}, "
        "which is not there: its paths start from the working directory"
    )

"""Samples SPICE kernels, as `pxform` does."""

from __future__ import annotations

import re
import sys
from functools import cache, partial
from itertools import starmap
from pathlib import Path

import numpy as np

from ..._core import Cells, Kernels
from ..._spice import state
from ..._spice.methods import Facade
from ..._types import Floats
from ..common.source import Source
from ..common.table import Batch, Heading, Job, Problem, Reason, Request, Table
from .epochs import epochs, plainly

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
    kernels, loaded = _load(source, [source.name, *request.more])

    frames = request.frames[::-1] if request.transpose else request.frames
    heading = Heading(*request.frames, {}, "UTC")
    size, parts = epochs(kernels, request)
    source.callback(parts.close)  # They may hold a file open.
    why_never = cache(partial(kernels.why_never, *frames))

    def job(et: Floats, done: int) -> Job:
        return partial(batch, et, done)

    def batch(et: Floats, done: int) -> Batch:
        r = np.empty((len(et), 3, 3))
        with plainly():
            kernels.pxform(*frames, et, r, "nan", 1)
        if np.isnan(r[:, 0, 0]).any() and (never := why_never()):
            raise Problem(never)
        times = Cells.unpacked(*kernels.dates(et, 3))

        def reason(row: int) -> Reason:
            return Reason(kernels.why_not(*frames, float(et[row])))

        def place(row: int) -> str:
            return f"{times.column(0)[row]} UTC"

        return Batch(r, [times, et], place, reason, done, heading=heading, frames=frames)

    return Table(["utc", "et"], starmap(job, parts), size, is_directed=True, inputs=loaded)


class _Quiet(Facade):
    """The command has its own words for what would be a warning."""

    @staticmethod
    def warn(message: str) -> None:
        pass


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


def _load(source: Source, paths: list[str]) -> tuple[Kernels, list[str]]:
    with plainly():
        spice, kernels = state.spiceypy(), state.view(_Quiet)
        source.callback(spice.kclear)
        for path in paths:
            try:
                spice.furnsh(path)
            except spice.utils.exceptions.SpiceNOSUCHFILE as error:
                raise Problem(f"{path}: {_why_not_found(error.long)}", True) from None
            except spice.SpiceyError as error:
                words = (
                    f"{path}: it cannot be loaded: {error.short}: {' '.join(error.long.split())}"
                )
                raise Problem(
                    words + " NAIF's tobin converts it." * ("TRANSFER" in error.short), True
                ) from None
        kernels.dates(np.empty(0), 0)
    return kernels, [spice.kdata(k, "ALL", 4096)[0] for k in range(spice.ktotal("ALL"))]


def _why_not_found(message: str) -> str:
    if sys.platform == "win32" and not message.isascii():
        return "on Windows, SPICE opens only paths in ASCII: rename it, or start from its folder"
    missing = re.search("'(.*)'", message)
    return (
        f"the meta-kernel names {missing[1] if missing else 'a file'}, "
        "which is not there: its paths start from the working directory"
    )

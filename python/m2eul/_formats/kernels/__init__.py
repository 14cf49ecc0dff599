"""Samples SPICE kernels, through SpiceyPy."""

from __future__ import annotations

import re
from pathlib import Path

from ..._core import Cells
from ..._types import Floats
from ..source import Source
from ..table import Batch, Problem, Request, Table
from .coverage import Sampler
from .epochs import epochs, utc
from .toolkit import plainly, spiceypy

_MARKS = re.compile(rb"\A(DAF/|DAS/|NAIF/DAF|KPL/|DAFETF)|^\s*\\begindata\s*$", re.MULTILINE)


def recognises(source: Source, request: Request) -> bool:
    return bool(request.more or _MARKS.search(source.head))


def read(source: Source, request: Request) -> Table:
    for path in request.more:
        with Source(path) as other:
            _check_kernel(other)
    _check_kernel(source)
    if request.frames is None or request.epochs is None:
        raise Problem("kernels need --frames FROM,TO, and either --start or --times")
    if request.is_for_a_table:
        raise Problem("--input, --columns, --skip-rows and --delimiter are not for kernels")
    spice = spiceypy()
    source.on_close(spice.kclear)
    for path in [source.name, *request.more]:
        _load(path)
    if not spice.expool("DELTET/DELTA_AT"):
        raise Problem("no leap-second kernel is loaded: add one, such as naif0012.tls")
    for frame in request.frames:
        with plainly():
            if not spice.namfrm(frame):
                raise Problem(
                    f"the frame {frame} is unknown: "
                    "check its name, or add the frame kernel (.tf) that defines it"
                )

    sampler = Sampler(*request.frames[:: -1 if request.transpose else 1])
    size, parts = epochs(request)

    def batch(et: Floats, done: int) -> Batch:
        r, times = sampler.rotations(et), utc(et)
        return Batch(
            r,
            [Cells(times), et],
            lambda k: f"{times[k]} UTC",
            lambda k: sampler.why_not(et[k]),
            done,
        )

    return Table(["utc", "et"], (batch(*part) for part in parts), size, is_directed=True)


def _check_kernel(source: Source) -> None:
    if not _MARKS.search(source.head):
        raise Problem(
            f"{source.name} is not a SPICE kernel, and only kernels come several at a time"
        )
    if source.is_compressed or source.size is None or not Path(source.name).is_file():
        raise Problem(f"SPICE only loads a plain file: save or decompress {source.name} first")


def _load(path: str) -> None:
    with plainly(f"cannot load {path}"):
        try:
            spiceypy().furnsh(path)
        except spiceypy().utils.exceptions.SpiceNOSUCHFILE as error:
            missing = re.search("'(.*)'", error.long)
            raise Problem(
                f"the meta-kernel {path} names {missing[1] if missing else 'a file'}, "
                "which is not there: its paths start from the working directory"
            ) from None

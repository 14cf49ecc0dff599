"""Samples SPICE kernels, as `pxform` does, or lists what they hold."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from ..._core import Cells, Kernels
from ..._types import Array, Floats
from ..common.decoding import opening
from ..common.source import Source
from ..common.table import Batch, Heading, Job, Problem, Reason, Request, Table
from .epochs import Reader, stepped, tabled
from .loaded import Loaded

_BINARY = re.compile(rb"DAF/|DAS/|NAIF/DAF")
_WORD = re.compile("KPL/|DA[FS]ETF")
_DATA = re.compile(r"^[ \t]*\\begindata[ \t]*$", re.MULTILINE)


def recognises(source: Source, request: Request) -> bool:
    return bool(request.more or (request.epochs and not source.head)) or is_kernel(source)


def is_kernel(source: Source) -> bool:
    try:
        if _BINARY.match(source.head):
            return True
        text = opening(source, None)
    except Problem:  # It is binary.
        return False
    return bool(_WORD.match(text) or ("\\begindata" in text and _DATA.search(text)))


def read(source: Source, request: Request, read_times: Reader) -> Table:
    if request.more and not request.epochs and not is_kernel(source):
        raise Problem(
            "only kernels come several at a time", remedy="for other files, add `output_dir`"
        )
    if source.size is None or not Path(source.name).is_file():
        raise Problem("a kernel must be a plain file: save it first")
    kernels, asked = Loaded(source, [source.name, *request.more]), request.epochs
    if request.frames is None or asked is None:
        raise Problem("kernels need `frames` FROM,TO, and either `start` or `times`")
    if request.input or request.columns or (request.is_for_a_table and not asked.times):
        raise Problem("`input`, `columns`, `skip_rows` and `delimiter` are not for kernels")
    frames = request.frames[::-1] if request.transpose else request.frames
    heading = Heading(*request.frames, {}, "UTC")
    epochs = (
        tabled(kernels, request, source, read_times) if asked.times else stepped(kernels, asked)
    )
    has_connected = False

    def sampled(sample: Batch, sampler: Kernels) -> Batch:
        nonlocal has_connected
        et = sample.r
        question = "sxform" if request.rates else "pxform", *frames
        found = sampler.answer(question, et, None, "nan", 1)
        r, xform = found[:, :3, :3], found if request.rates else None
        if not has_connected and len(known := et[~np.isnan(et)]):
            if np.isnan(r[:, 0, 0]).all() and (never := sampler.why_never(*frames, known[0])):
                raise Problem(never, names_its_file=True)
            has_connected = True
        dates = "et2utc", "ISOC", _decimals(et, asked.step)
        times = _cells(sampler.answer(dates, et, None, "nan", 1))

        def reason(row: int) -> Reason | None:
            if np.isnan(et[row]):
                return sample.reason(row)
            return Reason(sampler.why_not(*frames, float(et[row]), request.rates))

        def place(row: int) -> str:
            return sample.place(row) if np.isnan(et[row]) else f"{times.column(0)[row]} UTC"

        carried = [*sample.carried, times, et]
        return Batch(r, carried, place, reason, sample.done, heading, frames, xform)

    def jobs() -> Iterator[Job]:
        for make in epochs.jobs:
            yield partial(lambda make: kernels.call(partial(sampled, make())), make)
        kernels.remarks += epochs.remarks

    own = ["utc", "et"]
    names = [f"{x}_given" if x in own else x for x in epochs.names]
    return Table(
        [*names, *own],
        jobs(),
        epochs.size,
        is_directed=True,
        inputs=kernels.files,
        time=epochs.time,
        metadata={"from_frame": frames[0], "to_frame": frames[1], "kernels": kernels.files},
        remarks=kernels.remarks,
    )


def _decimals(et: Floats, step: float | None) -> int:
    """Enough to tell the epochs apart."""
    if step is None:
        steps = np.diff(np.sort(et))
        step = steps[steps > 0].min(initial=1)
    return next((decimals for decimals in (3, 6) if step > 0.999 * 10.0**-decimals), 9)


def _cells(letters: Array) -> Cells:
    """From a row of letters for each text, padded with zeros."""
    letters = letters.astype(np.uint8)
    if letters.all():
        return Cells.unpacked(
            np.arange(len(letters) + 1, dtype=np.int64) * letters.shape[1], letters.ravel()
        )
    return Cells([text.decode() for text in letters.view(f"S{letters.shape[1]}")[:, 0]])


def listing(
    stack: ExitStack, paths: Sequence[str], frames: tuple[str, str] | None
) -> tuple[list[str], list[str], list[str]]:
    """The lines that say what kernels hold, their files, and remarks on those."""
    kernels = Loaded(stack, paths)
    own, lines = kernels.own, ["Files, in the order loaded:", *(f"  {x}" for x in kernels.files)]
    for pair in [frames] if frames else [("J2000", name) for name in own.moving_frames()]:
        try:
            spans = kernels.call(lambda _: own.coverage(*pair)).tolist()  # noqa: B023
            covered = [own.shown(span) for span in spans] or ["no data"]
        except Problem as problem:
            if frames:
                raise
            covered = [str(problem)]
        lines += ["{} to {}, in UTC:".format(*pair), *(f"  {span}" for span in covered)]
    return lines, kernels.files, kernels.remarks

"""The epochs to sample kernels at, as ephemeris time: TDB seconds past J2000."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from pathlib import Path

import numpy as np

from ..._types import Floats
from ..common.decoding import Text
from ..common.lines import Lines
from ..common.source import Source
from ..common.table import Problem, Request, placing
from ..common.workers import Workers
from .loaded import Loaded

BATCH = 2**14
# TDB gains and loses up to this share of the time that passes on Earth.
_DRIFT = 4e-10

Batches = Generator[tuple[Floats, int], None, None]


def epochs(kernels: Loaded, request: Request) -> tuple[int | None, Batches]:
    """The work in all, and batches of epochs, each with the work that is then done."""
    assert request.epochs
    start, stop, step, path = request.epochs
    if path is not None:
        size = Path(path).stat().st_size if Path(path).is_file() else None
        return size, _listed(kernels, path, request.encoding, request.workers)
    assert start is not None
    first, count = kernels.epoch(start, "`start`"), 1
    last = first if stop is None else kernels.epoch(stop, "`stop`")
    if step is not None:
        if (span := last - first) < 0:
            raise Problem(f"`stop` {stop} is before `start` {start}")
        # A step that lands on the stop by the clock misses it a little in ephemeris time.
        slack = min(abs(span) * _DRIFT + 4 * math.ulp(abs(first) + span), 0.004, step / 2)
        if not (steps := (span + slack) / step) < 2**53:
            raise Problem(f"`step` {step} is too short to tell the epochs apart")
        count = math.floor(steps) + 1
    parts = (np.arange(k, min(k + BATCH, count)) for k in range(0, count, BATCH))
    return count, (
        (np.minimum(first + part * (step or 0.0), last), int(part[-1]) + 1) for part in parts
    )


def _listed(kernels: Loaded, path: str, encoding: str | None, workers: Workers) -> Batches:
    with Source(path) as source, placing(source.name, is_another_file=True):
        is_empty, workers.is_starved = True, source.is_starved
        for block in Lines(Text(source, encoding), Workers()).blocks():
            for et in _of_lines(kernels, block.data.split(b"\n"), block.first_line):
                is_empty = False
                yield et, block.done
        if is_empty:
            raise Problem("the file has no times")


def _of_lines(kernels: Loaded, lines: list[bytes], first_line: int) -> Iterator[Floats]:
    """The epochs on these lines. If one is bad, those before it come before its error."""
    et = kernels.epochs(lines)
    for row in np.flatnonzero(np.isnan(et)).tolist():
        text = lines[row].decode().strip().strip("\ufeff\x1a")
        try:
            if text and text[0] != "#":
                et[row] = kernels.epoch(text.strip('"'), f"line {first_line + row}", True)
        except Problem:
            yield et[:row][~np.isnan(et[:row])]
            raise
    if len(good := et[~np.isnan(et)]):
        yield good

"""The epochs to sample kernels at, as ephemeris time: TDB seconds past J2000."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ... import _core
from ..._spice import leap_seconds
from ..._types import Floats
from ..common.decoding import Text
from ..common.lines import Lines
from ..common.source import Source
from ..common.table import Problem, Request, placing
from ..common.workers import Workers
from .faults import spiceypy

BATCH = 2**14
# TDB gains and loses up to this share of the time that passes on Earth.
_DRIFT = 4e-10
# No time is longer, and an array of strings has room for its longest in every row.
_LONGEST = 200
_YEAR_1000 = np.datetime64("1000-01-01").astype(np.int64)

Batches = Generator[tuple[Floats, int], None, None]


def epochs(request: Request) -> tuple[int | None, Batches]:
    """The work in all, and batches of epochs, each with the work that is then done."""
    assert request.epochs
    start, stop, step, path = request.epochs
    if path is not None:
        size = Path(path).stat().st_size if Path(path).is_file() else None
        return size, _listed(path, request.encoding, request.workers)
    assert start is not None
    first, count = _parsed(start, "`start`"), 1
    if stop is not None and step is not None:
        span = _parsed(stop, "`stop`") - first
        if span < 0:
            raise Problem(f"`stop` {stop} is before `start` {start}")
        # A step that lands on the stop by the clock misses it a little in ephemeris time.
        slack = min(abs(span) * _DRIFT + 4 * math.ulp(abs(first) + span), 0.004, step / 2)
        if not (steps := (span + slack) / step) < 2**53:
            raise Problem(f"`step` {step} is too short to tell the epochs apart")
        count = math.floor(steps) + 1
    parts = (np.arange(k, min(k + BATCH, count)) for k in range(0, count, BATCH))
    return count, ((first + part * (step or 0.0), int(part[-1]) + 1) for part in parts)


def _parsed(time: str, where: str) -> float:
    with spiceypy(f"{where}: {time[:60]!r} is not a time") as spice:
        return float(spice.str2et(time))


def _listed(path: str, encoding: str | None, workers: Workers) -> Batches:
    with Source(path) as source, placing(source.name, is_another_file=True):
        is_empty, workers.is_starved = True, source.is_starved
        for block in Lines(Text(source, encoding, []), Workers()).blocks():
            for et in _of_lines(block.data.split(b"\n"), block.first_line):
                is_empty = False
                yield et, block.done
        if is_empty:
            raise Problem("the file has no times")


def _of_lines(lines: list[bytes], first_line: int) -> Iterator[Floats]:
    """The epochs on these lines. If one is bad, those before it come before its error."""
    days, nanoseconds = _core.read_dates(lines)
    et = np.empty(len(lines))
    leap_seconds().fill_from_dates(days, nanoseconds, et)
    # SPICE takes an early year for one of our own time that lacks its century.
    et[days < _YEAR_1000] = np.nan
    rows = np.flatnonzero(np.isnan(et)).tolist()
    texts = ((row, lines[row].decode().strip().strip("\ufeff\x1a")) for row in rows)
    others = {row: text.strip('"') for row, text in texts if text and text[0] != "#"}
    if others and all(0 < len(text) <= _LONGEST and text.isascii() for text in others.values()):
        with spiceypy() as spice, suppress(spice.SpiceyError):
            et[list(others)], others = spice.cyice.str2et_v(np.array(list(others.values()))), {}
    for row, text in others.items():
        try:
            et[row] = _parsed(text, f"line {first_line + row}")
        except Problem:
            yield et[:row][~np.isnan(et[:row])]
            raise
    if len(good := et[~np.isnan(et)]):
        yield good

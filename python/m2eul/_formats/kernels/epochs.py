"""The epochs to sample kernels at, as ephemeris time: TDB seconds past J2000."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ..._types import Floats
from ..decoding import decoded
from ..lines import Lines
from ..source import Source
from ..table import Problem, Request, placing
from .toolkit import plainly, spiceypy

_BATCH = 2**14
# TDB gains and loses up to this share of the time that passes on Earth.
_DRIFT = 4e-10


def epochs(request: Request) -> tuple[int | None, Iterator[tuple[Floats, int]]]:
    """The work in all, and batches of epochs, each with the work that is then done."""
    assert request.epochs
    start, stop, step, path = request.epochs
    if path is not None:
        return Path(path).stat().st_size if Path(path).is_file() else None, _listed(
            path, request.encoding
        )
    assert start is not None
    first, count = _parsed(start, "--start"), 1
    if stop is not None and step is not None:
        span = _parsed(stop, "--stop") - first
        if span < 0:
            raise Problem(f"--stop {stop} is before --start {start}")
        # A step that lands on the stop by the clock misses it a little in ephemeris time.
        slack = min(abs(span) * _DRIFT + 4 * math.ulp(abs(first) + span), 0.004, step / 2)
        if not (steps := (span + slack) / step) < 2**53:
            raise Problem(f"--step {step} is too short to tell the epochs apart")
        count = math.floor(steps) + 1
    parts = (np.arange(k, min(k + _BATCH, count)) for k in range(0, count, _BATCH))
    return count, ((first + part * (step or 0.0), int(part[-1]) + 1) for part in parts)


def _parsed(time: str, where: str) -> float:
    with plainly(f"{where}: {time[:60]!r} is not a time"):
        return float(spiceypy().str2et(time))


def _listed(path: str, encoding: str | None) -> Iterator[tuple[Floats, int]]:
    with Source(path) as source, placing(source.name):
        lines = Lines(decoded(source, encoding, []))

        def times() -> Iterator[float]:
            while (line := lines.peek()) is not None:
                if not line.startswith("#"):
                    yield _parsed(line.strip('"'), f"line {lines.number}")
                lines.skip()

        found, is_empty = times(), True
        while batch := list(islice(found, _BATCH)):
            yield np.array(batch), source.done
            is_empty = False
        if is_empty:
            raise Problem("the file has no times")


def utc(et: Floats) -> list[str]:
    """The epochs as ISO dates, to the millisecond.

    SPICE would take nearly as long over these as over the attitude. So they are worked out here,
    from the leap-second kernel's own model, except near a leap second and before the first.
    """
    spice = spiceypy()
    with plainly():
        keys = ("DELTA_T_A", "K", "EB", "M", "DELTA_AT")
        offset, k, eb, (m0, m1), table = (spice.gdpool(f"DELTET/{key}", 0, 1000) for key in keys)
    anomaly = m0 + m1 * et
    tai = et - offset - k * np.sin(anomaly + eb * np.sin(anomaly))
    leaps, changes = table[0::2], table[1::2] + table[0::2]
    era, later = np.searchsorted(changes, [tai - 2, tai + 2])
    is_plain = (era == later) & (era > 0) & (et < 2e11)
    milliseconds = np.round(1000 * np.where(is_plain, tai - leaps[era - 1], 0)).astype(np.int64)
    texts: list[str] = np.datetime_as_string(
        np.datetime64("2000-01-01T12", "ms") + milliseconds
    ).tolist()
    with plainly():
        for row in np.flatnonzero(~is_plain):
            texts[row] = spice.et2utc(et[row], "ISOC", 3)
    return texts

"""The epochs to sample kernels at, as ephemeris time: TDB seconds past J2000."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..._types import Floats
from ..common.carried import without
from ..common.source import Source
from ..common.table import Epochs, Job, Problem, Request, Table, placing
from .column import TimeColumn
from .loaded import Loaded

BATCH = 2**14
# TDB gains and loses up to this share of the time that passes on Earth.
_DRIFT = 4e-10

Reader = Callable[[Source, Request], Table]


class Sample(NamedTuple):
    """Some epochs, and the work that is then done."""

    et: Floats
    done: int
    # The other columns of the table that they are from.
    carried: list[Any]
    # For an epoch that is NaN: where its row is, and why it has no time.
    fault: Callable[[int], tuple[str, str]] = lambda _: ("", "")


class Schedule(NamedTuple):
    """What makes each sample, on any thread, and the work in all."""

    samples: Iterator[Callable[[], Sample]]
    size: int | None
    # The names of the carried columns. There are none, not even an empty list, without a table.
    names: list[str] | None = None
    remarks: Callable[[], list[str]] = list


def stepped(kernels: Loaded, asked: Epochs) -> Schedule:
    start, stop, step = asked.start, asked.stop, asked.step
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

    def sample(k: int) -> Sample:
        counts = np.arange(k, end := min(k + BATCH, count))
        return Sample(np.minimum(first + counts * (step or 0.0), last), end, [])

    return Schedule((partial(sample, k) for k in range(0, count, BATCH)), count)


def tabled(kernels: Loaded, request: Request, stack: ExitStack, read: Reader) -> Schedule:
    """The times of a table, which `read` opens."""
    asked = request.epochs
    assert asked
    assert asked.times
    source = stack.enter_context(Source(asked.times))
    blaming = partial(placing, source.name, is_another_file=True)
    request.workers.is_starved = source.is_starved

    def is_a_time(line: str) -> bool:
        return asked.time_system is None and kernels.is_a_time(line)

    with blaming():
        own = Request(
            delimiter=request.delimiter,
            skip_rows=request.skip_rows,
            encoding=request.encoding,
            array=request.array,
            workers=request.workers,
            is_a_time=is_a_time,
        )
        table = read(source, own)
        first = next((batch for job in table.jobs if len((batch := job()).r)), None)
        if first is None:
            raise Problem("the file has no times")
        column = TimeColumn(kernels, table, first, asked)

    def sample(job: Job) -> Sample:
        with blaming():
            batch = job()
            et, others = column.epochs(batch), without(batch.carried, column.place, len(batch.r))

        def fault(row: int) -> tuple[str, str]:
            return f"{source.name}: {batch.place(row)}", column.why_not(batch, row)

        return Sample(et, batch.done, others, fault)

    def samples() -> Iterator[Callable[[], Sample]]:
        with blaming():
            yield from (partial(sample, job) for job in chain([lambda: first], table.jobs))

    def remarks() -> list[str]:
        return [*table.remarks, *(f"{source.name}: {remark}" for remark in column.remarks)]

    names = [name for k, name in enumerate(table.names) if k != column.place]
    return Schedule(samples(), table.size, None if column.is_list else names, remarks)

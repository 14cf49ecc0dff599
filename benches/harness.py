"""Inputs and timing for the benchmarks."""

import math
import sys
import timeit
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import m2eul

Floats = NDArray[np.float64]
Key = TypeVar("Key")


def quaternions(count: int) -> Floats:
    q = np.random.default_rng(0).normal(size=(count, 4))
    return q / np.linalg.norm(q, axis=1, keepdims=True)


def rotations(count: int) -> Floats:
    """Uniformly random rotations."""
    return m2eul.q2m(quaternions(count))


def call(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> timeit.Timer:
    """A timer for the call as one would type it, with no frame or unpacking around it."""
    names = {f"_{place}": value for place, value in enumerate(args)}
    statement = f"f({', '.join([*names, *(f'{key}={key}' for key in kwargs)])})"
    return timeit.Timer(statement, globals={"f": function, **names, **kwargs})


def race(
    calls: Mapping[Key, Callable[[], Any] | timeit.Timer], rounds: int = 15
) -> dict[Key, float]:
    """The best seconds a call for each. They take turns, so that all meet the same noise."""
    timers = {k: c if isinstance(c, timeit.Timer) else timeit.Timer(c) for k, c in calls.items()}
    best = {key: min(timer.repeat(2, 1)) for key, timer in timers.items()}
    # A sample lasts at least 0.5 ms. Quick calls get more turns, since noise comes in bursts.
    numbers = {key: math.ceil(0.0005 / seconds) for key, seconds in best.items()}
    sample = max(best[key] * numbers[key] for key in timers)
    for _ in range(rounds * math.ceil(0.02 / sample)):
        for key, timer in timers.items():
            best[key] = min(best[key], min(timer.repeat(2, numbers[key])) / numbers[key])
    return best


def run(*tables: Callable[[], None]) -> None:
    """Print the tables that the command line names, or all of them."""
    print(m2eul.runtime_info())
    for table in tables:
        if table.__name__ in (sys.argv[1:] or [table.__name__]):
            table()


def heading(title: str) -> None:
    print(f"\n| {title} | its time | ours | ratio | target |\n| --- | --: | --: | --: | --- |")


def faster(name: str, theirs: float, ours: float, target: float, unit: str = "ns") -> None:
    """Print a row for something that we should beat `target` times over."""
    ratio = theirs / ours
    _row(name, theirs, ours, unit, f"{ratio:.3g}x faster", f"{target:g}x", ratio >= target)


def within(name: str, theirs: float, ours: float, target: float, unit: str = "ns") -> None:
    """Print a row for something that we should take at most `target` times as long as."""
    ratio = ours / theirs
    _row(name, theirs, ours, unit, f"{ratio:.2f}x as long", f"{target:g}x", ratio <= target)


def _row(
    name: str, theirs: float, ours: float, unit: str, ratio: str, goal: str, met: bool
) -> None:
    scale = {"ns": 1e9, "ms": 1e3, "s": 1}[unit]
    times = [
        f"{x:.0f} {unit}" if x >= 100 else f"{x:.3g} {unit}" for x in (theirs * scale, ours * scale)
    ]
    cells = [name, *times, ratio, goal if met else f"{goal}, **missed**"]
    print("|", " | ".join(cells), "|", flush=True)

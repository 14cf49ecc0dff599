"""Inputs and timing for the benchmarks."""

import compileall
import math
import os
import re
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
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


def seconds(*lines: list[str], rounds: int = 5) -> list[float]:
    """The best time of each whole process. They take turns, and each writes a new file."""

    def once(line: list[str]) -> float:
        for old in Path().glob("out.*"):
            old.unlink()
        if hasattr(os, "sync"):
            os.sync()
        start = time.perf_counter()
        subprocess.run(line, check=True, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start

    return np.min([list(map(once, lines)) for _ in range(rounds)], axis=0).tolist()


def peak_megabytes(line: list[str], **variables: str) -> float:
    """The most resident memory, mapped files included, from Linux's /proc."""
    peak = 0
    with subprocess.Popen(line, env=os.environ | variables) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.002)
    assert process.returncode == 0
    return peak * 1024 / 1e6


@contextmanager
def scratch_folder() -> Iterator[None]:
    """Work in a folder that is removed afterwards, with the package compiled as pip leaves it."""
    compileall.compile_dir(m2eul.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        yield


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
    scale = {"ns": 1e9, "us": 1e6, "ms": 1e3, "s": 1}[unit]
    times = [
        f"{x:.0f} {unit}" if x >= 100 else f"{x:.3g} {unit}" for x in (theirs * scale, ours * scale)
    ]
    cells = [name, *times, ratio, goal if met else f"{goal}, **missed**"]
    print("|", " | ".join(cells), "|", flush=True)

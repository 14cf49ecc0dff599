"""Made-up SPICE kernels, of the sizes that a mission's have."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import cspyce
import numpy as np
import spiceypy

from harness import Floats
from made_up_spice import CLOCK, FRAMES, LEAP_SECONDS, attitude_file, wobble

START, DAY = 946_728_000.0, 86_400.0
FRAME_PAIR = "J2000", "CAMERA"

# A clock on terrestrial time, as most are, with a new rate each day.
PIECES = [((START + k * DAY) * 1000, START + k * DAY, 1) for k in range(-500, 500)]
_ROWS = "\n".join(f"{tick:.0f} {time} {rate}" for tick, time, rate in PIECES)
_TEXT = LEAP_SECONDS + FRAMES.format(craft="CRAFT") + CLOCK
_TEXT += f"SCLK01_TIME_SYSTEM_9 = 2\nSCLK01_COEFFICIENTS_9 = (\n{_ROWS})\n"


def write(path: str, runs: Iterable[Floats], kind: int = 3, subtype: int = 1) -> str:
    """An attitude kernel with a segment for each run of seconds from START."""
    with attitude_file(path) as segments:
        for t in runs:
            ticks, q = 1000 * (START + t), wobble(t)
            if kind == 2:
                rates = np.full((len(t) - 1, 3), 0.01)
                segments.type2(-9000, "J2000", ticks[:-1], ticks[1:], q[:-1], rates, 1e-3)
            elif kind == 3:
                segments.type3(-9000, "J2000", ticks, q)
            elif kind == 5:
                segments.type5(-9000, "J2000", ticks, q, ticks[:1], 1e-3, subtype, 6)
            else:
                segments.type6(-9000, "J2000", ticks[[0, -1]], [(ticks, q, subtype, 6)], 1e-3)
    return path


def days(count: int, step: float) -> list[Floats]:
    return [np.arange(k * DAY, (k + 1) * DAY + 1, step) for k in range(count)]


@cache
def many_files() -> list[str]:
    """400 files, which share a day."""
    return [write(f"{k}.bc", [216 * np.linspace(k, k + 1, 55)]) for k in range(400)]


def epochs(count: int, seconds: float = DAY) -> Floats:
    """Evenly over so long from START."""
    return START + (np.arange(count) + 0.5) * (seconds / count)


def load(*paths: str) -> None:
    """The frames, the clock and these files, alone."""
    Path("text.tk").write_text(f"KPL/FK\n\\begindata{_TEXT}")
    for library in (spiceypy, cspyce):
        library.kclear()
        for path in ("text.tk", *paths):
            library.furnsh(path)

"""From SPICE kernels to a camera's pointing at a million epochs, some of which are in a gap.

The kernels are made up here with SpiceyPy, for a spacecraft that does not exist.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import spiceypy

import m2eul

DEFINITIONS = r"""KPL/FK
\begindata
FRAME_CRAFT = -9000
FRAME_-9000_NAME = 'CRAFT'
FRAME_-9000_CLASS = 3
FRAME_-9000_CLASS_ID = -9000
FRAME_-9000_CENTER = -9

FRAME_CAMERA = -9100
FRAME_-9100_NAME = 'CAMERA'
FRAME_-9100_CLASS = 4
FRAME_-9100_CLASS_ID = -9100
FRAME_-9100_CENTER = -9
TKFRAME_-9100_RELATIVE = 'CRAFT'
TKFRAME_-9100_SPEC = 'ANGLES'
TKFRAME_-9100_UNITS = 'DEGREES'
TKFRAME_-9100_ANGLES = (0 0 90)
TKFRAME_-9100_AXES = (1 2 3)

SCLK_DATA_TYPE_9 = 1
SCLK01_N_FIELDS_9 = 1
SCLK01_MODULI_9 = 4294967296
SCLK01_OFFSETS_9 = 0
SCLK01_OUTPUT_DELIM_9 = 1
SCLK_PARTITION_START_9 = 0
SCLK_PARTITION_END_9 = 4294967295
SCLK01_COEFFICIENTS_9 = (0 0 1)
"""


def make_kernels(folder: Path) -> list[str]:
    """A slew of a day, with no attitude from hour 10 to hour 12. The clock ticks in seconds."""
    frames, attitude = str(folder / "craft.tf"), str(folder / "craft.bc")
    Path(frames).write_text(DEFINITIONS)
    ticks = np.r_[0:36_001:10.0, 43_200:86_401:10.0]
    q = m2eul.m2q(m2eul.pointing2m(10 + ticks / 3600, 20, 100, degrees=True))
    rates, starts = np.zeros((len(q), 3)), [0.0, 43_200.0]
    handle = spiceypy.ckopn(attitude, "made up", 0)
    spiceypy.ckw03(handle, 0, 86_400, -9000, "J2000", 0, "slew", len(q), ticks, q, rates, 2, starts)
    spiceypy.ckcls(handle)
    return [frames, attitude]


with tempfile.TemporaryDirectory() as folder:
    kernels = m2eul.Kernels(make_kernels(Path(folder)))
    et = np.linspace(0, 86_400, 1_000_000)

    start = time.perf_counter()
    r = kernels.pxform("J2000", "CAMERA", et, on_invalid="nan")
    ra, dec, twist = m2eul.m2pointing(r, degrees=True, on_invalid="nan")
    seconds = time.perf_counter() - start
    del kernels  # Windows removes no file that is open.

print(f"{len(et):,} epochs took {1e3 * seconds:.0f} ms, and {np.isnan(ra).sum():,} are in a gap.")
print(f"The camera swept from ra {ra[0]:.3f} to {ra[-1]:.3f} at dec {dec[0]:.3f} degrees.")

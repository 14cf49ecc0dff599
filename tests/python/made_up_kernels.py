"""SPICE kernels for a spacecraft that does not exist."""

from pathlib import Path

import numpy as np
import spiceypy

LEAP_SECONDS = """
DELTET/DELTA_T_A = 32.184
DELTET/K = 1.657D-3
DELTET/EB = 1.671D-2
DELTET/M = (6.239996 1.99096871D-7)
DELTET/DELTA_AT = (10 @1972-JAN-1 36 @2015-JUL-1 37 @2017-JAN-1)
"""

# It ticks in milliseconds from J2000.
CLOCK = """
SCLK_KERNEL_ID = (@2030-01-01)
SCLK_DATA_TYPE_9 = 1
SCLK01_TIME_SYSTEM_9 = 1
SCLK01_N_FIELDS_9 = 2
SCLK01_MODULI_9 = (4294967296 1000)
SCLK01_OFFSETS_9 = (0 0)
SCLK01_OUTPUT_DELIM_9 = 1
SCLK_PARTITION_START_9 = 0
SCLK_PARTITION_END_9 = 4D12
SCLK01_COEFFICIENTS_9 = (0 0 1)
"""

FRAMES = """
FRAME_{craft} = -9000
FRAME_-9000_NAME = '{craft}'
FRAME_-9000_CLASS = 3
FRAME_-9000_CLASS_ID = -9000
FRAME_-9000_CENTER = -9
FRAME_CAMERA = -9100
FRAME_-9100_NAME = 'CAMERA'
FRAME_-9100_CLASS = 4
FRAME_-9100_CLASS_ID = -9100
FRAME_-9100_CENTER = -9
TKFRAME_-9100_RELATIVE = '{craft}'
TKFRAME_-9100_SPEC = 'ANGLES'
TKFRAME_-9100_UNITS = 'DEGREES'
TKFRAME_-9100_ANGLES = (-90.009796 -0.033 89.9148)
TKFRAME_-9100_AXES = (1 2 3)
"""


def camera_kernels(craft="CRAFT"):
    """Write kernels that cover minutes 0 to 10 and 20 to 30 of 2030, and return their names."""
    texts = {"a.tls": ("LSK", LEAP_SECONDS), "a.tsc": ("SCLK", CLOCK), "a.tf": ("FK", FRAMES)}
    for name, (kind, text) in texts.items():
        Path(name).write_text(f"KPL/{kind}\n\\begindata{text.format(craft=craft)}")
    spiceypy.furnsh("a.tls")
    seconds = np.r_[0:601:10, 1200:1801:10]
    ticks = 1000 * (spiceypy.str2et("2030-01-01") + seconds)
    spiceypy.kclear()
    q = [spiceypy.m2q(spiceypy.eul2m(t / 100, 0.5 + t / 2000, -t / 300, 3, 1, 3)) for t in seconds]
    handle = spiceypy.ckopn("a.bc", "made up", 0)
    span, rates, starts = ticks[[0, -1]], np.zeros((len(q), 3)), ticks[[0, 61]]
    spiceypy.ckw03(handle, *span, -9000, "J2000", False, "slew", len(q), ticks, q, rates, 2, starts)
    spiceypy.ckcls(handle)
    return [*texts, "a.bc"]

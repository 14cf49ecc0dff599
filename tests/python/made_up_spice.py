"""SPICE kernels for a spacecraft that does not exist."""

import ctypes
from contextlib import contextmanager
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


def load(text):
    spiceypy.lmpool(text.strip().splitlines())


def _define(prefix, values):
    for key, value in values.items():
        items = np.ravel(value)
        if items.dtype.kind == "U":
            spiceypy.pcpool(f"{prefix}{key}", items.tolist())
        else:
            spiceypy.pdpool(f"{prefix}{key}", items.astype(float))


def define_clock(code, pieces=(0, 0, 1), moduli=(2**32, 1000), last_tick=4e12, time_system=1):
    """By default it ticks in milliseconds from J2000."""
    values = {
        "_DATA_TYPE": 1,
        "01_TIME_SYSTEM": time_system,
        "01_N_FIELDS": len(moduli),
        "01_MODULI": moduli,
        "01_OFFSETS": [0] * len(moduli),
        "01_OUTPUT_DELIM": 1,
        "01_COEFFICIENTS": pieces,
        "_PARTITION_START": 0,
        "_PARTITION_END": last_tick,
    }
    _define("SCLK", {f"{key}_{-code}": value for key, value in values.items()})


def define_frame(name, code, kind, **more):
    _define("FRAME_", {name: code})
    _define(f"FRAME_{code}_", {"NAME": name, "CLASS": kind, "CLASS_ID": code, "CENTER": 0} | more)


def define_attitude(name, code, clock=-9):
    define_frame(name, code, 3)
    _define(f"CK_{code}_", {"SCLK": clock, "SPK": clock})


def define_fixed(name, code, base, degrees):
    define_frame(name, code, 4)
    values = {"RELATIVE": base, "SPEC": "ANGLES", "UNITS": "DEGREES", "ANGLES": degrees}
    _define(f"TKFRAME_{code}_", values | {"AXES": [1, 2, 3]})


def define_dynamic(name, code, base, family, **keys):
    define_frame(name, code, 5, RELATIVE=base, DEF_STYLE="PARAMETERIZED", FAMILY=family, **keys)


def define_euler(name, code, base, series, axes=(3, 1, 3), units="DEGREES", epoch=0.0, **keys):
    keys |= {f"ANGLE_{k}_COEFFS": x for k, x in enumerate(series, 1)}
    define_dynamic(name, code, base, "EULER", AXES=axes, UNITS=units, EPOCH=epoch, **keys)


def define_sight(name, code, **keys):
    """A two-vector frame that looks at the Earth from the barycentre."""
    primary = {"AXIS": "X", "VECTOR_DEF": "OBSERVER_TARGET_POSITION"}
    primary |= {"OBSERVER": "SSB", "TARGET": "EARTH", "ABCORR": "LT"}
    secondary = {"AXIS": "Z", "VECTOR_DEF": "CONSTANT", "SPEC": "RECTANGULAR"}
    secondary |= {"FRAME": "J2000", "VECTOR": [0, 0, 1]}
    vectors = {f"PRI_{k}": v for k, v in primary.items()}
    vectors |= {f"SEC_{k}": v for k, v in secondary.items()}
    define_dynamic(name, code, "J2000", "TWO-VECTOR", **vectors | keys)


def define_body(code, **values):
    pole = {"RA": "POLE_RA", "DEC": "POLE_DEC"}
    _define(f"BODY{code}_", {pole.get(key, key): value for key, value in values.items()})


def wobble(t):
    """Unit quaternions that change smoothly."""
    t = np.asarray(t) / 100
    q = np.c_[2 + np.cos(t), np.sin(t), np.cos(0.7 * t), np.sin(0.3 * t)]
    return q / np.linalg.norm(q, axis=1, keepdims=True)


class _Segments:
    def __init__(self, handle):
        self._handle = handle

    def type1(self, code, base, ticks, q):
        head = self._handle, ticks[0], ticks[-1], code, base, True, "1"
        spiceypy.ckw01(*head, len(q), ticks, q, _spins(q))

    def type2(self, code, base, starts, stops, q, rates, seconds_a_tick):
        head = self._handle, starts[0], stops[-1], code, base, "2"
        spiceypy.ckw02(*head, len(q), starts, stops, q, rates, np.full(len(q), seconds_a_tick))

    def type3(self, code, base, ticks, q, starts=None, ends=None, has_rates=True):
        starts = ticks[:1] if starts is None else starts
        first, last = (ticks[0], ticks[-1]) if ends is None else ends
        head = self._handle, first, last, code, base, bool(has_rates), "3"
        spiceypy.ckw03(*head, len(q), ticks, q, _spins(q), len(starts), starts)

    def type5(self, code, base, ticks, q, starts, seconds_a_tick, subtype=1, window=4):
        """`q` may hold whole packets. If not, they are filled up with zeros."""
        head = self._handle, subtype, _degree(subtype, window), ticks[0], ticks[-1], code, base
        body = ticks, _packets(q, subtype), seconds_a_tick, len(starts), starts
        spiceypy.ckw05(*head, True, "5", *body)

    def type6(self, code, base, bounds, minis, seconds_a_tick, prefers_later=True):
        """Each mini-segment is (ticks, q, subtype, window). SpiceyPy has no wrapper for CKW06."""
        ticks, qs, subtypes, windows = zip(*minis, strict=True)
        packets = np.concatenate([_packets(*x).ravel() for x in zip(qs, subtypes, strict=True)])

        def integers(*values):
            return (ctypes.c_int * len(values))(*values)

        def doubles(*values):
            return (ctypes.c_double * len(values))(*values)

        spiceypy.utils.libspicehelper.libspice.ckw06_(
            *(integers(self._handle), integers(code), base.encode(), integers(1)),
            *(doubles(bounds[0]), doubles(bounds[-1]), b"6", integers(len(minis))),
            *(integers(*map(len, ticks)), integers(*subtypes)),
            *(integers(*map(_degree, subtypes, windows)), doubles(*packets)),
            *(doubles(*[seconds_a_tick] * len(minis)), doubles(*np.concatenate(ticks))),
            *(doubles(*bounds), integers(int(prefers_later)), len(base), 1),
        )
        spiceypy.spiceypy.check_for_spice_error(None)


def _spins(q):
    """Angular velocities that have nothing to do with how the attitude turns, as SPICE allows."""
    return np.asarray(q)[:, 1:] / 100


def _degree(subtype, window):
    return int(window - 1 if subtype % 2 else 2 * window - 1)


def _packets(q, subtype):
    width = [8, 4, 14, 7][subtype]
    return np.c_[q, np.zeros((len(q), width))][:, :width].copy()


def body_file(path, *segments):
    """A binary PCK with a segment for each (body, base, start, step, (n, 3, terms) series)."""
    handle = spiceypy.pckopn(path, "made up", 0)
    for body, base, start, step, series in segments:
        n, _, terms = np.shape(series)
        span = start, start + n * step
        spiceypy.pckw02(handle, body, base, *span, "2", step, n, terms - 1, np.ravel(series), start)
    spiceypy.pckcls(handle)
    return path


def orbit_file(path, *spans):
    """An SPK of straight lines about the barycentre, for each (body, start, stop)."""
    handle = spiceypy.spkopn(path, "made up", 0)
    for body, start, stop in spans:
        states = [[3e6 + body + t, 5.0 * t, 1e5, 1, 5, 0] for t in (start, stop)]
        spiceypy.spkw09(handle, body, 0, "J2000", start, stop, "line", 1, 2, states, [start, stop])
    spiceypy.spkcls(handle)
    return path


def elements_file(path, body, start, stop):
    """An SPK of type 17, which only CSPICE reads. Light takes ten seconds from the barycentre."""
    handle, elements = spiceypy.spkopn(path, "made up", 0), [3e6, 0, 0, 0, 0, 0, 0, 1e-6, 0]
    spiceypy.spkw17(handle, body, 0, "J2000", start, stop, "17", start, elements, 0.0, 1.0)
    spiceypy.spkcls(handle)
    return path


@contextmanager
def attitude_file(path):
    """Yield what writes segments of each type into a new attitude kernel."""
    handle = spiceypy.ckopn(path, "made up", 0)
    try:
        yield _Segments(handle)
    finally:
        spiceypy.dafcls(handle)

"""Clocks and bodies, from the variables of the kernel pool."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .._types import Floats

J2000 = 1
_J2000_AS_JULIAN_DATE, _DAY = 2451545.0, 86400.0


class Unconfirmed(Exception):
    """Something is not as we know it, so CSPICE must answer for it."""


class Clock(NamedTuple):
    """See src/spice/clock.rs."""

    pieces: Floats
    ticks_per_count: float
    last_tick: float
    # K, EB, M0 and M1, if it goes by terrestrial time.
    terrestrial: list[float] | None


class Constants(NamedTuple):
    """See `Body` in src/kernels/models.rs."""

    epoch: float
    ra: list[float]
    dec: list[float]
    meridian: list[float]
    terms: list[tuple[list[float], list[float]]]


def numbers(spice: Any, name: str) -> Floats:
    """The values of a variable. There are none if it is not set."""
    try:
        count, kind = spice.dtpool(name)
    except spice.NotFoundError:
        return np.empty(0)
    if kind != "N":
        raise Unconfirmed
    return np.array(spice.gdpool(name, 0, count), np.float64)


def _one(spice: Any, default: float, *names: str) -> float:
    """The one value of a variable that may have several spellings."""
    values = [x for name in names if spice.expool(name) for x in numbers(spice, name)]
    if len(values) > 1:
        raise Unconfirmed
    return float(values[0]) if values else default


def clock(spice: Any, code: int) -> Clock | None:
    """The spacecraft clock with this code. `None` if its kernel is not loaded."""
    coefficients = numbers(spice, f"SCLK01_COEFFICIENTS_{-code}")
    try:
        # CSPICE checks the variables for us.
        spice.sce2c(code, coefficients[1] + 1 if len(coefficients) > 1 else 0.0)
    except spice.utils.exceptions.SpiceKERNELVARNOTFOUND:
        return None
    if len(coefficients) % 3:
        raise Unconfirmed
    pieces = coefficients.reshape(-1, 3)
    if (np.diff(pieces[:, 1]) < 0).any() or (pieces[:, 2] <= 0).any():
        raise Unconfirmed

    moduli = numbers(spice, f"SCLK01_MODULI_{-code}")
    starts, ends = (numbers(spice, f"SCLK_PARTITION_{end}_{-code}") for end in ("START", "END"))
    last_tick = float(np.floor(ends - starts + 0.5).sum())
    terrestrial = None
    if _one(spice, 1, f"SCLK01_TIME_SYSTEM_{-code}") == 2:
        terrestrial = [x for key in ("K", "EB", "M") for x in numbers(spice, f"DELTET/{key}")]
    return Clock(pieces, math.prod(moduli[:0:-1].tolist()), last_tick, terrestrial)


def constants(spice: Any, body: int) -> tuple[Constants | None, int]:
    """The rotation of a body, if a text kernel gives it, and the frame that it is against."""
    if not spice.expool(f"BODY{body}_PM"):
        return None, J2000
    ra, dec, meridian = (
        _padded(numbers(spice, f"BODY{body}_{key}"), 3) for key in ("POLE_RA", "POLE_DEC", "PM")
    )
    if not all(spice.expool(f"BODY{body}_POLE_{key}") for key in ("RA", "DEC")):
        raise Unconfirmed

    # A planet and its moons share what their barycentre has.
    shared = f"BODY{_barycentre(body)}"
    date, base = (
        _one(spice, default, f"{shared}_CONSTANTS_{key}", f"{shared}_CONSTS_{key}")
        for key, default in (("JED_EPOCH", _J2000_AS_JULIAN_DATE), ("REF_FRAME", J2000))
    )
    if not spice.frmnam(round(base)) or spice.frinfo(round(base))[1] != 1:
        raise Unconfirmed
    epoch = _DAY * (date - _J2000_AS_JULIAN_DATE)
    return Constants(epoch, ra, dec, meridian, _terms(spice, body, shared)), round(base)


def _terms(spice: Any, body: int, shared: str) -> list[tuple[list[float], list[float]]]:
    width = 1 + round(_one(spice, 1, f"{shared}_MAX_PHASE_DEGREE"))
    phases = numbers(spice, f"{shared}_NUT_PREC_ANGLES")
    if not 2 <= width <= 4 or len(phases) % width:
        raise Unconfirmed
    phases = phases.reshape(-1, width)
    amplitudes = [
        _padded(numbers(spice, f"BODY{body}_NUT_PREC_{key}"), len(phases))
        for key in ("RA", "DEC", "PM")
    ]
    terms = zip(phases, zip(*amplitudes, strict=True), strict=True)
    return [(_padded(phase, 4), list(sizes)) for phase, sizes in terms if any(sizes)]


def _barycentre(body: int) -> int:
    if 100 <= body <= 999:
        return body // 100
    if 10_000 <= body <= 99_999:
        return body // 10_000
    return body


def _padded(values: Floats, length: int) -> list[float]:
    if len(values) > length:
        raise Unconfirmed
    return [*values.tolist(), *[0.0] * (length - len(values))]

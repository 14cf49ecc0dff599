"""Takes the times that the extension does not, through the one reader and the one route.

Each `fill` holds the set itself, so that Dask can tell two sets apart and send them to workers.
"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import times
from .._arrays.fills import as_floats
from .._arrays.inputs import operand
from .._arrays.operands import Operand, Part, is_a, is_lazy
from .._types import Array, Floats
from .methods import Facade

if TYPE_CHECKING:
    from .methods import Methods

_EPOCH = Part("et", (), "number")
# In a second. A day has more than 2**63 of any finer unit.
_PICOSECONDS = 10**12
_DAY, _J2000_AS_JULIAN_DATE = 86_400, 2_451_545


def _epochs(et: Any) -> Operand:
    return _unless_coarse(operand(et, Part("et", (), "time")))


def _unless_coarse(x: Operand) -> Operand:
    if x.data.dtype.kind == "f" and x.data.dtype.itemsize < 8:
        name = x.part.name
        Facade.warn(
            f"{name} is {x.data.dtype.name}, which is too coarse for an epoch: keep it in float64"
        )
    return x


def _seconds(x: Operand) -> Any:
    is_plain = x.is_ordinary() and x.data.dtype == np.float64
    return x.data if is_plain else as_floats(x.data, x.scale, x.fills)


def transform(kernels: Methods, side: int, frames: Any, et: Any, out: Any, *policy: Any) -> Any:
    name, method = ("r", "pxform") if side == 3 else ("xform", "sxform")
    fill = partial(_transform, kernels, method, frames, policy)
    return times.at_each(_epochs(et), fill, [Part(name, (side, side), "number")], out)


def _transform(kernels: Methods, method: str, frames: Any, policy: Any, x: Operand, r: Any) -> None:
    getattr(kernels._set, method)(frames, _seconds(x), r, *policy)


def spkezr(kernels: Methods, words: Any, et: Any, out: Any, *policy: Any) -> Any:
    gives = [Part("state", (6,), "number"), Part("lt", (), "number")]
    return times.at_each(_epochs(et), partial(_spkezr, kernels, words, policy), gives, out)


def _spkezr(kernels: Methods, words: Any, policy: Any, x: Operand, *out: Floats) -> None:
    kernels._set.spkezr(words, _seconds(x), out, *policy)


def utc2et(kernels: Methods, dates: Any, out: Any, *policy: Any) -> Any:
    if is_a(dates, "astropy.time", "Time"):
        if dates.scale != "utc":
            scale = "tdb" if dates.scale in ("tdb", "tcb") else "tt"
            time = getattr(dates, scale)
            seconds = (time.jd1 - _J2000_AS_JULIAN_DATE) * _DAY + time.jd2 * _DAY
            return unitim(kernels, seconds, (scale, "ET"), out, *policy)
        # By its date, so that the leap seconds are the kernel's.
        dates = dates.replicate()
        dates.precision, dates.format, dates.out_subfmt = 9, "isot", "*"
        dates = dates.isot
    x = times.read(dates, "utcstr")
    if x.unit.kind in ("numbers", "durations"):
        raise TypeError(f"utcstr must hold dates or strings, not {x.unit.kind}: unitim takes those")
    return times.at_each(x, partial(_convert, kernels, (), policy), [_EPOCH], out)


def unitim(kernels: Methods, epoch: Any, systems: tuple[str, str], out: Any, *policy: Any) -> Any:
    x, insys = _unless_coarse(times.read(epoch, "epoch")), systems[0].strip().upper()
    if x.unit.is_zoned:
        raise ValueError("epoch has a time zone, so it is in UTC: utc2et takes that")
    sizes = {"TT2000": times.SECOND // 10**9, "JED": None, "JDTDB": None, "JDTDT": None}
    if x.unit.kind != "dates" and x.unit.size not in (None, sizes.get(insys, x.unit.size)):
        raise TypeError(f"epoch has a unit that is not that of {insys}")
    return times.at_each(x, partial(_convert, kernels, systems, policy), [_EPOCH], out)


def _convert(kernels: Methods, systems: Any, policy: Any, x: Operand, out: Floats) -> None:
    if x.unit.kind == "dates" or not x.unit.kind:
        given: tuple[Any, int | None] = _counts(x)
    elif x.unit.kind == "texts":
        given = times.letters(x.data), None
    elif not systems:
        raise TypeError(f"utcstr must hold dates or strings, not {x.unit.kind}: unitim takes those")
    else:
        is_scaled = x.unit.size and systems[0].strip().upper() != "TT2000"
        given = _numbers(x.data, x.unit.size / times.SECOND if is_scaled else 1), None
    kernels._set.convert(given, systems, out, *policy)


def _counts(x: Operand) -> tuple[Array, int]:
    """Dates as counts, and how many make a second."""
    size = math.gcd(x.unit.size or 0, times.SECOND)
    try:
        counts, per_second = times.in_unit(x, size), times.SECOND // size
    except OverflowError:
        raise ValueError(
            f"{x.part.name} has a date that is too far off to count its seconds"
        ) from None
    if (step := per_second // math.gcd(per_second, _PICOSECONDS)) > 1:
        counts = np.where(counts == times.NO_TIME, counts, counts // step)
    return counts, per_second // step


def _numbers(ticks: Array, scale: float = 1) -> Any:
    is_plain = scale == 1 and ticks.dtype in (np.int64, np.float64)
    return ticks if is_plain else as_floats(ticks, scale, (times.gap_in(ticks),))


def of_clock(kernels: Methods, sc: int, value: Any, name: str, out: Any, *policy: Any) -> Any:
    x = _unless_coarse(times.read(value, name))
    _check_clock_times(x)
    return times.at_each(x, partial(_of_clock, kernels, sc, policy), [_EPOCH], out)


def _check_clock_times(x: Operand) -> None:
    kind, wanted = {
        "sclkdp": ("numbers", "plain numbers of ticks: scs2e takes strings"),
        "sclkch": ("texts", "strings: sct2e takes ticks"),
    }[x.part.name]
    if x.unit.kind not in (kind, None) or x.unit.size:
        raise TypeError(f"{x.part.name} must hold {wanted}")


def _of_clock(kernels: Methods, sc: int, policy: Any, x: Operand, et: Floats) -> None:
    _check_clock_times(x)
    if are_texts := x.part.name == "sclkch":
        given = times.letters(x.data) if x.unit.kind else [""] * len(et)
    else:
        given = _numbers(x.data)
    kernels._set.of_clock((sc, given, are_texts), et, *policy)


def et2utc(kernels: Methods, et: Any, form: str, prec: int, *policy: Any) -> Any:
    x = _epochs(et)
    # The width follows from the year, which may not be known yet.
    latest = 1e14 if is_lazy(x.data) or np.any(_seconds(x) > 2.5e11) else 0.0
    dtype = kernels.et2utc(np.array([latest]), form, prec).dtype.str
    fill = partial(_dates, kernels, "et2utc", (form, prec), policy)
    return times.at_each(x, fill, [Part("utc", (), "text", dtype)], None)


def et2datetime(kernels: Methods, et: Any, on_invalid: Any, threads: int | None) -> Any:
    x = _epochs(et)
    if not (x.data.ndim or is_lazy(x.data) or x.mask):
        return kernels.et2datetime(float(_seconds(x)), on_invalid=on_invalid)
    fill = partial(_dates, kernels, "et2datetime", (), (on_invalid, threads))
    return times.at_each(x, fill, [Part("utc", (), "date", "M8[us]")], None)


def _dates(kernels: Methods, method: str, form: Any, policy: Any, x: Operand, out: Array) -> None:
    out[:] = getattr(kernels, method)(_seconds(x), *form, on_invalid=policy[0], threads=policy[1])

"""Takes the times that the extension does not, through the one reader and the one route."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._arrays import times
from .._arrays.fills import as_floats
from .._arrays.inputs import operand
from .._arrays.operands import Operand, Part, is_a, is_lazy
from .._errors import warn
from .._types import Array
from .methods import Methods

# The parameter that holds a method's times, unless they are ephemeris time.
_TAKES = {"utc2et": "utcstr", "unitim": "epoch", "sct2e": "sclkdp", "scs2e": "sclkch"}
_GIVES = {
    "pxform": [Part("r", (3, 3), "number")],
    "sxform": [Part("xform", (6, 6), "number")],
    "spkezr": [Part("state", (6,), "number"), Part("lt", (), "number")],
    "et2datetime": [Part("utc", (), "date", "M8[us]")],
} | {method: [Part("et", (), "number")] for method in _TAKES}

# In a second. A day has more than 2**63 of any finer unit.
_PICOSECONDS = 10**12
_DAY, _J2000_AS_JULIAN_DATE = 86_400, 2_451_545


class Call(NamedTuple):
    """It holds the set itself, so that Dask can tell two sets apart and send them to workers."""

    kernels: Methods
    method: str
    words: tuple[Any, ...]
    # `on_invalid` and `threads`.
    policy: tuple[Any, ...]

    def adapt(self, value: Any, out: Any) -> Any:
        if self.method == "utc2et" and is_a(value, "astropy.time", "Time"):
            return self._of_astropy(value, out)
        if name := _TAKES.get(self.method):
            x = times.read(value, name)
            self._check(x)
        else:
            x = operand(value, Part("et", (), "time"))
        if x.data.dtype.kind == "f" and x.data.dtype.itemsize < 8:
            coarse = "which is too coarse for an epoch: keep it in float64"
            warn(f"{x.part.name} is {x.data.dtype.name}, {coarse}")
        fill = partial(Call._fill, self)  # An older Dask would not look into a bound method.
        if self.method == "et2utc":
            # The width follows from the year, which may not be known yet.
            latest = 1e14 if is_lazy(x.data) or np.any(_seconds(x) > 2.5e11) else 0.0
            dtype = self.kernels.et2utc(np.array([latest]), *self.words).dtype.str
            return times.at_each(x, fill, [Part("utc", (), "text", dtype)], None)
        if self.method == "et2datetime" and not (x.data.ndim or is_lazy(x.data) or x.mask):
            return self.kernels.et2datetime(float(_seconds(x)), on_invalid=self.policy[0])
        return times.at_each(x, fill, _GIVES[self.method], out)

    def _of_astropy(self, dates: Any, out: Any) -> Any:
        if dates.scale != "utc":
            scale = "tdb" if dates.scale in ("tdb", "tcb") else "tt"
            time = getattr(dates, scale)
            seconds = (time.jd1 - _J2000_AS_JULIAN_DATE) * _DAY + time.jd2 * _DAY
            return self._replace(method="unitim", words=(scale, "ET")).adapt(seconds, out)
        # By its date, so that the leap seconds are the kernel's.
        dates = dates.replicate()
        dates.precision, dates.format, dates.out_subfmt = 9, "isot", "*"
        return self.adapt(dates.isot, out)

    def _check(self, x: Operand) -> None:
        kind, size, is_zoned = x.unit
        if self.method == "utc2et" and kind in ("numbers", "durations"):
            raise TypeError(f"utcstr must hold dates or strings, not {kind}: unitim takes those")
        if self.method == "sct2e" and (kind not in ("numbers", None) or size):
            raise TypeError("sclkdp must hold plain numbers of ticks: scs2e takes strings")
        if self.method == "scs2e" and (kind not in ("texts", None) or size):
            raise TypeError("sclkch must hold strings: sct2e takes ticks")
        if self.method == "unitim":
            if is_zoned:
                raise ValueError("epoch has a time zone, so it is in UTC: utc2et takes that")
            sizes = {"TT2000": times.SECOND // 10**9, "JED": None, "JDTDB": None, "JDTDT": None}
            if kind != "dates" and size not in (None, sizes.get(self._insys, size)):
                raise TypeError(f"epoch has a unit that is not that of {self._insys}")

    @property
    def _insys(self) -> str:
        return str(self.words[0]).strip().upper()

    def _fill(self, x: Operand, *out: Array) -> None:
        """A chunk of Dask's may only now show what kind of times it has."""
        kernels, method, words, policy = self
        if method in ("et2utc", "et2datetime"):
            options = dict(zip(("on_invalid", "threads"), policy, strict=True))
            out[0][:] = getattr(kernels, method)(_seconds(x), *words, **options)
            return
        if method not in _TAKES:
            given = _seconds(x)
        else:
            self._check(x)
            if x.unit.kind == "texts" or method == "scs2e":
                given = times.letters(x.data) if x.unit.kind else [""] * len(x.data)
            elif x.unit.kind in ("dates", None) and method != "sct2e":
                given, per_second = _counts(x)
                words = (*words, per_second)
            else:
                is_scaled = x.unit.size and self._insys != "TT2000"
                given = _numbers(x.data, x.unit.size / times.SECOND if is_scaled else 1)
        kernels._set.answer((method, *words), given, out, *policy)


def _seconds(x: Operand) -> Any:
    is_plain = x.is_ordinary() and x.data.dtype == np.float64
    return x.data if is_plain else as_floats(x.data, x.scale, x.fills)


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

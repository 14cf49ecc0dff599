"""What a set of SPICE kernels answers. The work is in src/spice/.

Each method asks the extension, which hands back to `_adapt` only the times that it cannot take.
An adapter takes longer than a hundred plain times do.
"""

from __future__ import annotations

import sys
from datetime import datetime, timedelta, timezone
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .. import _types as t
from .._errors import spice_error, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

_1970 = datetime(1970, 1, 1, tzinfo=timezone.utc)
# In microseconds from 1970.
_YEAR_10000 = 253_402_300_800 * 10**6


class Facade:
    """What the extension tells the user by."""

    spice_error = staticmethod(spice_error)
    warn = staticmethod(warn)

    @staticmethod
    def log(message: str) -> None:
        # A program that has not imported it has not asked to hear.
        if logging := sys.modules.get("logging"):
            logging.getLogger("m2eul").info("%s", message)


@cache
def _adapters() -> ModuleType:
    from . import adapters

    return adapters


class Methods:
    __slots__ = ()
    _set: _core.Kernels

    def _adapt(self, question: t.Question, times: Any, out: Any, *policy: Any) -> Any:
        return _adapters().Call(self, question[0], question[1:], policy).adapt(times, out)

    def pxform(
        self,
        fromstr: str,
        tostr: str,
        et: ArrayLike,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: t.Out = None,
        threads: int | None = None,
    ) -> t.Floats:
        """Return the (..., 3, 3) matrices that take coordinates in `fromstr` to those in `tostr`.

        This is SPICE's PXFORM, for epochs of any shape and order, in ephemeris seconds. It answers
        at exactly the epochs at which CSPICE does.

        Raises:
            SpiceNOFRAMECONNECT: An epoch is not finite, or the kernels hold no data for it.
            SpiceError: A frame is unknown, a clock kernel is missing, or a file is corrupt,
                whatever `on_invalid` says.

        Warns:
            UserWarning: The epochs are narrower than float64 or beyond 1e13, or every row is NaN
                because no file has data for a frame.

        >>> r = pxform("J2000", "ECLIPJ2000", [0.0, 86400.0])
        >>> m2eul(r, 3, 1, 3, degrees=True)[1].round(4)  # the obliquity of the ecliptic
        array([23.4393, 23.4393])
        """
        question = "pxform", fromstr, tostr
        r: t.Floats = self._set.ask(self, question, et, out, on_invalid, threads)
        return r

    def sxform(
        self,
        instring: str,
        tostring: str,
        et: ArrayLike,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: t.Out = None,
        threads: int | None = None,
    ) -> t.Floats:
        """Return the (..., 6, 6) matrices that take states in `instring` to those in `tostring`.

        This is SPICE's SXFORM, with the rules of `pxform`. An attitude kernel's rate is the stored
        one, and a segment that has none is passed over. So there may be more gaps than `pxform`
        has, and an older segment may give another rotation.

        >>> xf2rav(sxform("J2000", "ECLIPJ2000", 0.0))[1]
        array([0., 0., 0.])
        """
        question = "sxform", instring, tostring
        xform: t.Floats = self._set.ask(self, question, et, out, on_invalid, threads)
        return xform

    def spkezr(
        self,
        targ: str | int,
        et: ArrayLike,
        ref: str,
        abcorr: str,
        obs: str | int,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: tuple[t.Out, t.Out] | None = None,
        threads: int | None = None,
    ) -> tuple[t.Floats, Any]:
        """Return the (..., 6) states of `targ` from `obs` in the frame `ref`, and the light times.

        This is SPICE's SPKEZR, in km and seconds, with the rules of `pxform`. Bodies are names or
        codes. `abcorr` is NONE, LT, LT+S, CN or CN+S, or one of those four after X.

        Raises:
            SpiceError: SPKINSUFFDATA if an epoch is not finite, or a body has no ephemeris then.

        >>> spkezr("EARTH", 0.0, "J2000", "NONE", 399)
        (array([0., 0., 0., 0., 0., 0.]), 0.0)
        """
        question = "spkezr", targ, ref, abcorr, obs
        found: tuple[t.Floats, Any] = self._set.ask(self, question, et, out, on_invalid, threads)
        return found

    @overload
    def utc2et(self, utcstr: t.Date, **options: Unpack[t.CheckedOptions]) -> float: ...
    @overload
    def utc2et(self, utcstr: t.Instants, **options: Unpack[t.CheckedOptions]) -> t.Floats: ...
    def utc2et(
        self,
        utcstr: Any,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: t.Out = None,
        threads: int | None = None,
    ) -> Any:
        """Return the ephemeris seconds of UTC dates of any shape, by the leap-seconds kernel.

        It takes datetime64, datetime, the dates of pandas, Polars and Arrow, astropy's Time, and
        strings that have one meaning. A date with a zone is converted. The module's function leaves
        any other string to SpiceyPy, and warns if it could mean two dates.

        Raises:
            SpiceError: BADTIMESTRING for NaT, for a string that is no time, and for a day or a
                second that there was not. NOLEAPSECONDS, whatever `on_invalid` says.
            TypeError: The times are numbers, which `unitim` takes.

        >>> utc2et(["2016-12-31T23:59:60", "2017 Jan 1"]).round(3).tolist()
        [536500868.184, 536500869.184]
        """
        return self._set.ask(self, ("utc2et",), utcstr, out, on_invalid, threads)

    @overload
    def sct2e(self, sc: int, sclkdp: float, **options: Unpack[t.CheckedOptions]) -> float: ...
    @overload
    def sct2e(
        self, sc: int, sclkdp: t.Instants, **options: Unpack[t.CheckedOptions]
    ) -> t.Floats: ...
    def sct2e(
        self,
        sc: int,
        sclkdp: Any,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: t.Out = None,
        threads: int | None = None,
    ) -> Any:
        """Return the ephemeris seconds of ticks of the clock of the spacecraft with the code `sc`.

        The ticks count from the clock's start, across its partitions. Integers keep every digit.

        Raises:
            SpiceVALUEOUTOFRANGE: The ticks are missing, or outside the clock.
            SpiceError: The clock's kernel is missing, whatever `on_invalid` says.

        >>> sct2e(-9, [0, 1500])  # This clock counts milliseconds from J2000.
        array([0. , 1.5])
        """
        return self._set.ask(self, ("sct2e", sc), sclkdp, out, on_invalid, threads)

    @overload
    def scs2e(self, sc: int, sclkch: str, **options: Unpack[t.CheckedOptions]) -> float: ...
    @overload
    def scs2e(
        self, sc: int, sclkch: t.Instants, **options: Unpack[t.CheckedOptions]
    ) -> t.Floats: ...
    def scs2e(
        self,
        sc: int,
        sclkch: Any,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: t.Out = None,
        threads: int | None = None,
    ) -> Any:
        """Return the ephemeris seconds of that clock's readings: strings of `[partition/]fields`.

        Each field is a whole count, so "100.5" and "100.50" differ.

        Raises:
            SpiceError: INVALIDSCLKSTRING, BADPARTNUMBER, NOTINPART or NOPARTITION, for a bad row.

        >>> scs2e(-9, ["1/100.5", "100.500"])
        array([100.005, 100.5  ])
        """
        return self._set.ask(self, ("scs2e", sc), sclkch, out, on_invalid, threads)

    @overload
    def unitim(
        self, epoch: float | t.Date, insys: str, outsys: str, **options: Unpack[t.CheckedOptions]
    ) -> float: ...
    @overload
    def unitim(
        self, epoch: t.Instants, insys: str, outsys: str, **options: Unpack[t.CheckedOptions]
    ) -> t.Floats: ...
    def unitim(
        self,
        epoch: Any,
        insys: str,
        outsys: str,
        *,
        on_invalid: t.OnInvalid = "raise",
        out: t.Out = None,
        threads: int | None = None,
    ) -> Any:
        """Return the seconds past J2000 in one uniform time scale, from times in another.

        The scales are TAI, TT (or TDT), GPS and TDB (or ET), and the Julian dates JDTDT and JDTDB
        (or JED). `insys` may also be TT2000, for CDF's nanoseconds. `epoch` may also be dates or
        strings, which are read in `insys`.

        Raises:
            SpiceError: A time is missing or no time. BADTIMETYPE for UTC, which `utc2et` takes.

        >>> unitim(["2000-01-01T12:00:00", "2000-01-01T12:01:00"], "TAI", "TT")
        array([32.184, 92.184])
        """
        return self._set.ask(self, ("unitim", insys, outsys), epoch, out, on_invalid, threads)

    @overload
    def et2utc(
        self, et: float, format_str: str, prec: int, **options: Unpack[t.DateOptions]
    ) -> str: ...
    @overload
    def et2utc(
        self, et: ArrayLike, format_str: str, prec: int, **options: Unpack[t.DateOptions]
    ) -> NDArray[np.str_]: ...
    def et2utc(
        self,
        et: Any,
        format_str: str,
        prec: int,
        *,
        on_invalid: t.OnInvalid = "raise",
        threads: int | None = None,
    ) -> Any:
        """Return the UTC dates of epochs, in the format ISOC or ISOD, with `prec` decimals.

        Raises:
            SpiceError: An epoch is not finite, or before the year 1. With "nan" it gives "".

        >>> et2utc(0.0, "ISOC", 3), et2utc([0.0], "ISOD", 0).tolist()
        ('2000-01-01T11:59:17.816', ['2000-001T11:59:18'])
        """
        question = "et2utc", format_str, prec
        if (found := self._set.answer(question, et, None, on_invalid, threads)) is None:
            return self._adapt(question, et, None, on_invalid, threads)
        return found if isinstance(found, str) else found.view(f"U{found.shape[1]}")[:, 0]

    @overload
    def et2datetime(self, et: float, **options: Unpack[t.DateOptions]) -> datetime: ...
    @overload
    def et2datetime(
        self, et: ArrayLike, **options: Unpack[t.DateOptions]
    ) -> NDArray[np.datetime64]: ...
    def et2datetime(
        self, et: Any, *, on_invalid: t.OnInvalid = "raise", threads: int | None = None
    ) -> Any:
        """Return the UTC dates of epochs: datetime64[us], or for one epoch a datetime with a zone.

        Raises:
            SpiceError: An epoch is not finite, or is within a leap second, which has no such date.
                With "nan" it gives NaT.

        >>> et2datetime([0.0])
        array(['2000-01-01T11:59:17.816073'], dtype='datetime64[us]')
        """
        question = ("et2datetime",)
        if (found := self._set.answer(question, et, None, on_invalid, threads)) is None:
            return self._adapt(question, et, None, on_invalid, threads)
        if not isinstance(found, int):
            return found.view("M8[us]")
        if abs(found) < _YEAR_10000:
            return _1970 + timedelta(0, 0, found)
        if on_invalid == "raise":
            raise spice_error("YEAROUTOFRANGE", "a datetime has no year after 9999", None)
        return np.datetime64("NaT", "us")

"""What a set of SPICE kernels answers. The work is in src/spice/.

Each method first offers its times to the extension as they are. Plain ones need no adapter, which
would take longer than a hundred of them do.
"""

from __future__ import annotations

import math
import sys
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .. import _types as t
from .._errors import spice_error

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .._arrays.operands import Operand

# In a second. A day has more than 2**63 of any finer unit.
_PICOSECONDS = 10**12


class Facade:
    """What the extension tells the user by."""

    spice_error = staticmethod(spice_error)

    @staticmethod
    def warn(message: str) -> None:
        """Warn at the line that called this package."""
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("m2eul._"):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, UserWarning, stacklevel=level)

    @staticmethod
    def log(message: str) -> None:
        # A program that has not imported it has not asked to hear.
        if logging := sys.modules.get("logging"):
            logging.getLogger("m2eul").info("%s", message)


class Methods:
    _set: _core.Kernels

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

        This is SPICE's PXFORM, for epochs of any shape and order, in ephemeris seconds. It uses the
        kernels that SpiceyPy has loaded, and answers at exactly the epochs at which CSPICE does. Any
        number of threads may call it at once, while none loads kernels. The work for each epoch is in
        src/spice/.

        Raises:
            SpiceNOFRAMECONNECT: An epoch is not finite, or the kernels hold no data for it.
            SpiceError: A frame is unknown, a clock kernel is missing, or a file is corrupt, whatever
                `on_invalid` says.

        Warns:
            UserWarning: The epochs are narrower than float64, or every row is NaN because no loaded
                file has data for a frame. The logger `m2eul` says at INFO what is left to CSPICE.

        >>> r = pxform("J2000", "ECLIPJ2000", [0.0, 86400.0])
        >>> m2eul(r, 3, 1, 3, degrees=True)[1].round(4)  # the obliquity of the ecliptic
        array([23.4393, 23.4393])
        """
        r = self._set.pxform(fromstr, tostr, et, None, on_invalid, threads) if out is None else None
        if r is not None:
            return r
        from .._arrays import operands, times

        _core.check_settings(on_invalid, threads)
        fill = partial(_pxform, self, fromstr, tostr, on_invalid, threads)
        return cast(
            "t.Floats",
            times.at_each(_epochs(et), fill, [operands.Part("r", (3, 3), "number")], out),
        )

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
        """Return the ephemeris seconds of UTC dates of any shape, by SpiceyPy's leap-second kernel.

        It takes datetime64, datetime, the dates of pandas, Polars and Arrow, and strings. A date with a
        zone is converted. ISO strings are quick, and any other is read by SpiceyPy. The work is in
        src/spice/leap_seconds.rs.

        Raises:
            SpiceError: BADTIMESTRING for NaT, for a string that is no time, and for a day or a second
                that there was not. NOLEAPSECONDS if no such kernel is loaded, whatever `on_invalid`.
            TypeError: The times are numbers, or have a time scale of their own.

        >>> utc2et(["2016-12-31T23:59:60", "2017-001"]).round(3).tolist()
        [536500868.184, 536500869.184]
        """
        if out is None and isinstance(utcstr, str):
            return self._set.utc2et(utcstr, True, None, on_invalid, threads)
        from .._arrays import operands, times

        _core.check_settings(on_invalid, threads)
        x = times.read(utcstr, "utcstr")
        if x.unit.kind in ("numbers", "durations"):
            raise TypeError(f"utcstr must hold dates or strings, not {x.unit.kind}")
        fill = partial(_utc2et, self, on_invalid, threads)
        return times.at_each(x, fill, [operands.Part("et", (), "number")], out)


def _epochs(et: Any) -> Operand:
    from .._arrays.inputs import operand
    from .._arrays.operands import Part

    x = operand(et, Part("et", (), "time"))
    if x.data.dtype.kind == "f" and x.data.dtype.itemsize < 8:
        Facade.warn(
            f"et is {x.data.dtype.name}, which is too coarse for an epoch: keep it in float64"
        )
    return x


def _pxform(
    kernels: Methods,
    fromstr: str,
    tostr: str,
    on_invalid: str,
    threads: int | None,
    x: Operand,
    r: t.Floats,
) -> None:
    from .._arrays.fills import as_floats

    et = (
        x.data
        if x.is_ordinary() and x.data.dtype == np.float64
        else as_floats(x.data, x.scale, x.fills)
    )
    kernels._set.pxform(fromstr, tostr, et, r, on_invalid, threads)


def _utc2et(
    kernels: Methods, on_invalid: str, threads: int | None, x: Operand, et: t.Floats
) -> None:
    from .._arrays import times

    if x.unit.kind == "texts":
        kernels._set.utc2et(times.letters(x.data), True, et, on_invalid, threads)
        return
    size = math.gcd(x.unit.size or 0, times.SECOND)
    try:
        counts, per_second = times.in_unit(x, size), times.SECOND // size
    except OverflowError:
        raise ValueError("utcstr has a date that is too far off to count its seconds") from None
    if (step := per_second // math.gcd(per_second, _PICOSECONDS)) > 1:
        counts = np.where(counts == times.NO_TIME, counts, counts // step)
    kernels._set.counts2et(counts, per_second // step, et, on_invalid, threads)

"""What needs SPICE kernels: attitude at any epochs, and the epochs of dates."""

from __future__ import annotations

import math
import sys
import warnings
from functools import cache, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from . import _types as t
from ._errors import spice_error

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._arrays.operands import Operand
    from ._spice import Connection

_DOUBLE = np.dtype(np.float64)


@cache
def _spice_package() -> ModuleType:
    from . import _spice

    return _spice


def pxform(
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
    _core.check_settings(on_invalid, threads)
    if not (isinstance(fromstr, str) and isinstance(tostr, str)):
        given = f"{type(fromstr).__name__} and {type(tostr).__name__}"
        raise TypeError(f"fromstr and tostr must be the names of frames, not {given}")
    connection: Connection = _spice_package().Connection(fromstr, tostr)
    # Plain epochs need no adapter, which would take longer than a hundred of them do.
    if out is None and isinstance(et, float):
        epochs, matrices = np.array((et,)), np.empty((1, 3, 3))
        connection.fill_few(epochs, matrices)
        if connection.has_gaps:
            _answer_for_gaps(connection, on_invalid, epochs, matrices, is_stack=False)
        return matrices.reshape(3, 3)
    if out is None and type(et) is np.ndarray and et.ndim == 1 and et.dtype == _DOUBLE:
        matrices = np.empty((len(et), 3, 3))
        _connect(connection, on_invalid, threads, et, matrices)
        return matrices

    from ._arrays import sampled
    from ._arrays.inputs import operand
    from ._arrays.operands import Part

    x = operand(et, Part("et", (), "time"))
    if x.data.dtype.kind == "f" and x.data.dtype.itemsize < 8:
        _warn(f"et is {x.data.dtype.name}, which is too coarse for an epoch: keep it in float64")
    fill = partial(_of_operand, (fromstr, tostr), on_invalid, threads)
    return cast("t.Floats", sampled.at_each(x, fill, sampled.MATRIX, out))


def _of_operand(
    frames: tuple[str, str], on_invalid: t.OnInvalid, threads: int | None, x: Operand, r: t.Floats
) -> None:
    from ._arrays.fills import as_floats

    et = as_floats(x.data, x.scale, x.fills) if x.scale or x.fills else x.data
    _connect(_spice_package().Connection(*frames), on_invalid, threads, et, r)


def _connect(
    connection: Connection,
    on_invalid: t.OnInvalid,
    threads: int | None,
    et: t.Array,
    matrices: t.Floats,
) -> None:
    """Fill (n, 3, 3) from (n,)."""
    if et.dtype != _DOUBLE or not et.flags.carray:
        et = np.require(et, np.float64, ["C", "A"])
    connection.fill(et, matrices, threads)
    if connection.has_gaps:
        _answer_for_gaps(connection, on_invalid, et, matrices, is_stack=True)


def _answer_for_gaps(
    connection: Connection, on_invalid: t.OnInvalid, et: t.Array, matrices: t.Floats, is_stack: bool
) -> None:
    is_bad = np.isnan(matrices[:, 0, 0])
    if on_invalid == "raise":
        row = int(is_bad.argmax())
        gap = connection.gap(float(et[row]))
        raise spice_error("NOFRAMECONNECT", gap.message, [row] if is_stack else None)
    if is_bad.all() and (missing := connection.missing_kernels()):
        _warn(f"every matrix is NaN, for a frame has no data in any file: add {missing[0]}")


def _warn(message: str) -> None:
    """Warn at the line that called this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("m2eul._"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


@overload
def utc2et(utcstr: t.Date, **options: Unpack[t.CheckedOptions]) -> float: ...
@overload
def utc2et(utcstr: t.Instants, **options: Unpack[t.CheckedOptions]) -> t.Floats: ...
def utc2et(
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
    _core.check_settings(on_invalid, threads)
    # One string needs no adapter, which would take ten times as long as it does.
    if out is None and isinstance(utcstr, str):
        et = _spice_package().leap_seconds().epoch(utcstr)
        if not math.isnan(et):
            return et

    from ._arrays import sampled, times
    from ._arrays.inputs import operand
    from ._spice import utc

    x = operand(utcstr, times.part("utcstr"))
    if x.data.dtype.kind not in "MOSUT":
        raise TypeError(f"utcstr must hold dates or strings, not {x.data.dtype}")
    result = sampled.at_each(x, partial(utc.fill, on_invalid, threads), sampled.EPOCH, out)
    return (
        result.item() if out is None and type(result) is np.ndarray and not x.data.ndim else result
    )

"""Attitude at any times: from SPICE kernels, or between samples."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from functools import cache, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from . import _types as t
from ._errors import faults, spice_error
from ._euler import rotate
from ._quaternion import m2q

if TYPE_CHECKING:
    from ._spice import Connection

_DOUBLE = np.dtype(np.float64)

# What takes a number and gives a matrix, as these functions do.
_ROTATE = cast("_core.Function", rotate)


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

    from ._arrays import sampled, times
    from ._arrays.inputs import operand
    from ._arrays.operands import Part, is_lazy

    x = operand(et, Part("et", (), "time"))
    if x.data.dtype.kind in "Mm":
        raise TypeError(f"et must be ephemeris seconds, not {x.data.dtype}: see spiceypy.str2et")
    if x.data.dtype.kind == "f" and x.data.dtype.itemsize < 8:
        _warn(f"et is {x.data.dtype.name}, which is too coarse for an epoch: keep it in float64")
    if is_lazy(x.data):
        chunk = partial(_of_chunk, fromstr, tostr, on_invalid=on_invalid, threads=threads)
        return cast("t.Floats", sampled.deferred(chunk, x, out))
    fill = partial(_connect, connection, on_invalid, threads)
    return cast("t.Floats", sampled.filled(fill, times.seconds(x), x.mask, out, _ROTATE))


def _of_chunk(fromstr: str, tostr: str, et: t.Array, **settings: Any) -> t.Floats:
    """`pxform`, once it has warned of narrow epochs."""
    return pxform(fromstr, tostr, et.astype(np.float64), **settings)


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


def interpolate(
    time: ArrayLike,
    r: ArrayLike,
    at: ArrayLike,
    *,
    max_gap: float | np.timedelta64 | None = None,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 3, 3) attitudes at the times `at`, from (n, 3, 3) samples at (n,) times.

    They turn at a constant rate along the shorter arc between neighbouring samples. `time` and
    `at` are both numbers or both datetime64, and integers and dates keep every digit. A time that
    repeats is a jump, and the later sample holds from that instant. `at` may be in any order. The
    work is in src/interpolation.rs.

    Raises:
        ValueError: `time` goes back, or is not finite.
        SpiceVALUEOUTOFRANGE: A time is outside the samples, or strictly inside a step that is
            longer than `max_gap`.
        SpiceNOTAROTATION: A sample, which `index` names, fails `isrot(r, 0.1, 0.1)`. With
            `on_invalid="nan"`, the steps on both sides of it are NaN.

    >>> r = rotate([10, 50], 3, degrees=True)
    >>> m2eul(interpolate([0, 4], r, [1, 3]), 1, 2, 3, degrees=True)[2].round(9)
    array([20., 40.])
    """
    from ._arrays import sampled, times
    from ._arrays.inputs import operand
    from ._arrays.labels import check_alignment
    from ._arrays.operands import Part, is_lazy

    _core.check_settings(on_invalid, threads)
    parts = [Part("time", (), "time"), sampled.MATRIX]
    known, samples, wanted = *map(operand, (time, r), parts), operand(at, Part("at", (), "time"))
    if known.data.ndim != 1 or samples.data.shape != (*known.data.shape, 3, 3):
        given = f"{known.data.shape} and {samples.data.shape}"
        raise ValueError(f"time and r must have shapes (n,) and (n, 3, 3), not {given}")
    check_alignment([time, r], parts)
    longest = times.gap_beside(max_gap, known, wanted)
    ticks = times.complete(known)
    quaternions: Any = m2q(r, on_invalid=on_invalid, threads=threads)
    if is_lazy(quaternions):
        quaternions = quaternions.compute()

    between = partial(_between, ticks, quaternions, longest, on_invalid, threads)
    if is_lazy(wanted.data):
        return cast("t.Floats", sampled.deferred(between, wanted, out))
    inputs = [x.data for x in (known, samples) if not is_lazy(x.data)]
    return cast("t.Floats", between(wanted, out, inputs))


def _between(
    ticks: t.Array,
    quaternions: t.Array,
    max_gap: Any,
    on_invalid: t.OnInvalid,
    threads: int | None,
    at: Any,
    out: t.Out = None,
    inputs: Sequence[t.Array] = (),
) -> Any:
    """`interpolate`, once the samples are ready. `at` is unwrapped, or is one of Dask's chunks."""
    from ._arrays import sampled, times
    from ._arrays.inputs import operand
    from ._arrays.operands import Operand, Part

    def fill(flat: t.Array, target: t.Floats) -> None:
        own, asked, gap = times.comparable(ticks, flat, max_gap)
        with faults():
            _core.interpolate(
                (own, asked), np.asarray(quaternions), gap, target, on_invalid, threads
            )

    x = at if isinstance(at, Operand) else operand(at, Part("at", (), "time"))
    result = sampled.filled(fill, times.plain(x), x.mask, out, _ROTATE, inputs)
    return result if type(quaternions) is np.ndarray else sampled.masked_where_nan(result)

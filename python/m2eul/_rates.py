"""Between state transformations and Euler angles with their rates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from . import _core
from ._arrays import Call, apply

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from . import _types as t


@overload
def xf2eul(
    xform: t.Unshaped,
    axisa: t.Axis,
    axisb: t.Axis,
    axisc: t.Axis,
    **options: Unpack[t.AngleOptions],
) -> tuple[t.Floats, Any]: ...
@overload
def xf2eul(
    xform: t.Matrix, axisa: t.Axis, axisb: t.Axis, axisc: t.Axis, **options: Unpack[t.AngleOptions]
) -> tuple[t.Floats, bool]: ...
@overload
def xf2eul(
    xform: ArrayLike,
    axisa: t.Axis,
    axisb: t.Axis,
    axisc: t.Axis,
    **options: Unpack[t.AngleOptions],
) -> tuple[t.Floats, t.Flags]: ...
def xf2eul(
    xform: Any,
    axisa: t.Axis,
    axisb: t.Axis,
    axisc: t.Axis,
    *,
    degrees: bool = False,
    lock_tol: float = 2**-48,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> Any:
    """Return (eulang, unique) for state transformations [[r, 0], [dr/dt, r]] of shape (..., 6, 6).

    eulang, of shape (..., 6), holds the angles of `m2eul(r, axisa, axisb, axisc)` and then their
    rates. At gimbal lock unique is False, and the first angle and its rate are 0. Only the left
    half of `xform` is used.

    Raises what `m2eul` raises for r.
    """
    call = Call(_core.xf2eul, ((axisa, axisb, axisc), degrees, lock_tol), on_invalid, threads)
    return apply(call, (xform,), out)


def eul2xf(
    eulang: ArrayLike,
    axisa: t.Axis,
    axisb: t.Axis,
    axisc: t.Axis,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 6, 6) state transformations of (..., 6) angles and rates.

    This is the inverse of `xf2eul`. Axes may repeat.

    Raises:
        SpiceBADAXISNUMBERS: An axis is not 1, 2 or 3.
    """
    call = Call(_core.eul2xf, ((axisa, axisb, axisc), degrees), threads=threads, degrees=degrees)
    return apply(call, (eulang,), out)

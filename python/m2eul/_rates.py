"""Between state transformations and Euler angles with their rates or angular velocities."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from . import _types as t
from ._native import in_rust, native

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
@native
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

    >>> xf2eul(rav2xf(rotate(0, 3), [0, 0, 2]), 1, 2, 3)
    (array([0., 0., 0., 0., 0., 2.]), True)
    """
    raise in_rust()


@native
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

    >>> eul2xf([0, 0, 0, 0, 0, 2], 1, 2, 3)[3:, :3].tolist()  # dr/dt
    [[0.0, 2.0, 0.0], [-2.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    """
    raise in_rust()


@native
def rav2xf(
    rot: ArrayLike,
    av: ArrayLike,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 6, 6) state transformations of rotations and angular velocities.

    `rot`, of shape (..., 3, 3), takes coordinates in one frame to those in another. `av`, of shape
    (..., 3), is the angular velocity of the second frame, in the coordinates of the first: for
    body rates w, it is `mtxv(rot, w)`. The stacks broadcast, and neither is validated.

    >>> rav2xf(rotate(0, 3), [0, 0, 2])[3:, :3].tolist()  # dr/dt
    [[0.0, 2.0, 0.0], [-2.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    """
    raise in_rust()


@native
def xf2rav(
    xform: ArrayLike, *, degrees: bool = False, out: t.Out = None, threads: int | None = None
) -> tuple[t.Floats, t.Floats]:
    """Return (rot, av) for state transformations of shape (..., 6, 6): the inverse of `rav2xf`.

    Only the left half of `xform` is used, and it is not validated.

    >>> rot, av = xf2rav(eul2xf([0, 0, 0, 0, 0, 2], 1, 2, 3))
    >>> av
    array([0., 0., 2.])
    """
    raise in_rust()

"""Between matrices and three angles: SPICE's, SciPy's, and an instrument's pointing."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from . import _types as t
from ._native import in_rust, native

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def m2eul(
    r: t.Unshaped, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.SeriesOptions]
) -> tuple[Any, Any, Any]: ...
@overload
def m2eul(
    r: t.Matrix, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.SeriesOptions]
) -> t.ThreeFloats: ...
@overload
def m2eul(
    r: ArrayLike, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.SeriesOptions]
) -> t.ThreeArrays: ...
@native
def m2eul(
    r: Any,
    axis3: t.Axis,
    axis2: t.Axis,
    axis1: t.Axis,
    *,
    degrees: bool = False,
    lock_tol: float = 2**-48,
    continuous: bool = False,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> Any:
    """Factor rotations as r = [angle3]_axis3 [angle2]_axis2 [angle1]_axis1.

    Takes shape (..., 3, 3), and returns (angle3, angle2, angle1): floats for one matrix, and
    otherwise arrays of shape `...`. [x]_i is `rotate(x, i)`.

    angle3 and angle1 are in (-pi, pi]. angle2 is in [0, pi] if axis3 == axis1, and otherwise in
    [-pi/2, pi/2]. Within `lock_tol` of either end is gimbal lock: there angle2 is that end,
    angle3 is 0, and angle1 carries the turn.

    With `continuous`, the angles leave those ranges as far as it takes to have no jumps along the
    last axis of the stack.

    Raises:
        SpiceBADAXISNUMBERS: An axis is not 1, 2 or 3, or axis2 equals a neighbour.
        SpiceNOTAROTATION: A matrix fails `isrot(r, 0.1, 0.1)`.
        SpiceVALUEOUTOFRANGE: `lock_tol` is negative or NaN.

    >>> m2eul([[0, 1, 0], [-1, 0, 0], [0, 0, 1]], 3, 1, 3, degrees=True)
    (0.0, 0.0, 90.0)
    """
    raise in_rust()


@native
def eul2m(
    angle3: ArrayLike,
    angle2: ArrayLike,
    angle1: ArrayLike,
    axis3: t.Axis,
    axis2: t.Axis,
    axis1: t.Axis,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Multiply out [angle3]_axis3 [angle2]_axis2 [angle1]_axis1: the inverse of `m2eul`.

    The angles broadcast to shape `...`, and the result has shape (..., 3, 3). They may have any
    size; if one is not finite, its matrix is all NaN. Axes may repeat.

    Raises:
        SpiceBADAXISNUMBERS: An axis is not 1, 2 or 3.

    >>> eul2m(0, 0, 90, 1, 2, 3, degrees=True).tolist()
    [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    raise in_rust()


@native
def rotate(
    angle: ArrayLike,
    iaxis: t.Axis,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return [angle]_iaxis, which turns the coordinate frame by `angle`, and vectors by `-angle`.

    `iaxis` is taken modulo 3. The result has shape (..., 3, 3). With c and s the cosine and sine::

        1:  1  0  0     2:  c  0 -s     3:  c  s  0
            0  c  s         0  1  0        -s  c  0
            0 -s  c         s  0  c         0  0  1

    >>> rotate(90, 3, degrees=True) @ [1, 0, 0]
    array([ 0., -1.,  0.])
    """
    raise in_rust()


@overload
def isrot(
    m: t.Unshaped, ntol: float = ..., dtol: float = ..., **options: Unpack[t.BulkOptions]
) -> Any: ...
@overload
def isrot(
    m: t.Matrix, ntol: float = ..., dtol: float = ..., **options: Unpack[t.BulkOptions]
) -> bool: ...
@overload
def isrot(
    m: ArrayLike, ntol: float = ..., dtol: float = ..., **options: Unpack[t.BulkOptions]
) -> t.Flags: ...
@native
def isrot(
    m: Any, ntol: float = 0.1, dtol: float = 0.1, *, out: t.Out = None, threads: int | None = None
) -> Any:
    """Tell which matrices of shape (..., 3, 3) are rotations.

    Each column's norm must be within `ntol` of 1, and the determinant of the unitized columns
    within `dtol` of 1. A matrix with a non-finite entry is never a rotation.

    Raises:
        SpiceVALUEOUTOFRANGE: A tolerance is negative or NaN.

    >>> isrot([rotate(1, 3), 2 * rotate(1, 3)])
    array([ True, False])
    """
    raise in_rust()


@overload
def gimbal_locked(
    r: t.Unshaped, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.LockOptions]
) -> Any: ...
@overload
def gimbal_locked(
    r: t.Matrix, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.LockOptions]
) -> bool: ...
@overload
def gimbal_locked(
    r: ArrayLike, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.LockOptions]
) -> t.Flags: ...
@native
def gimbal_locked(
    r: Any,
    axis3: t.Axis,
    axis2: t.Axis,
    axis1: t.Axis,
    *,
    lock_tol: float = 2**-48,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> Any:
    """Tell which matrices of shape (..., 3, 3) `m2eul` finds at gimbal lock.

    Raises what `m2eul` raises.

    >>> gimbal_locked(rotate([0, 90], 2, degrees=True), 1, 2, 3)
    array([False,  True])
    """
    raise in_rust()


@native
def as_euler(
    r: ArrayLike,
    seq: str,
    *,
    degrees: bool = False,
    lock_tol: float = 2**-48,
    continuous: bool = False,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 3) angles of SciPy's `Rotation.from_matrix(r).as_euler(seq)`.

    `seq` names three axes in the order of their turns: in upper case ("ZYX") if they move with
    the body, and in lower case if they stay fixed. Ranges and `continuous` are as for `m2eul`. At
    gimbal lock the third angle is 0.

    Raises:
        SpiceNOTAROTATION: A matrix fails `isrot(r, 0.1, 0.1)`.
        SpiceVALUEOUTOFRANGE: `lock_tol` is negative or NaN.

    >>> as_euler([[0, -1, 0], [1, 0, 0], [0, 0, 1]], "ZYX", degrees=True)
    array([90.,  0.,  0.])
    """
    raise in_rust()


@native
def from_euler(
    seq: str,
    angles: ArrayLike,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 3, 3) matrices of (..., 3) angles: the inverse of `as_euler`.

    >>> from_euler("ZYX", [90, 0, 0], degrees=True) @ [1, 0, 0]
    array([0., 1., 0.])
    """
    raise in_rust()


@overload
def m2pointing(r: t.Unshaped, **options: Unpack[t.SeriesOptions]) -> tuple[Any, Any, Any]: ...
@overload
def m2pointing(r: t.Matrix, **options: Unpack[t.SeriesOptions]) -> t.ThreeFloats: ...
@overload
def m2pointing(r: ArrayLike, **options: Unpack[t.SeriesOptions]) -> t.ThreeArrays: ...
@native
def m2pointing(
    r: Any,
    *,
    degrees: bool = False,
    lock_tol: float = 2**-48,
    continuous: bool = False,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> Any:
    """Return (ra, dec, twist), where r = [twist]_3 [pi/2 - dec]_1 [pi/2 + ra]_3.

    `r`, of shape (..., 3, 3), takes inertial coordinates to those of an instrument whose z axis
    is its boresight. ra and twist are in [0, 2 pi), and dec is in [-pi/2, pi/2]. Within
    `lock_tol` of a pole, dec is that pole and twist is 0. `continuous` is as for `m2eul`.

    Raises:
        SpiceNOTAROTATION: A matrix fails `isrot(r, 0.1, 0.1)`.
        SpiceVALUEOUTOFRANGE: `lock_tol` is negative or NaN.

    >>> m2pointing([[0, 1, 0], [0, 0, 1], [1, 0, 0]], degrees=True)  # looking along x
    (0.0, 0.0, 0.0)
    """
    raise in_rust()


@native
def pointing2m(
    ra: ArrayLike,
    dec: ArrayLike,
    twist: ArrayLike,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return [twist]_3 [pi/2 - dec]_1 [pi/2 + ra]_3: the inverse of `m2pointing`.

    The angles broadcast to shape `...`, and the result has shape (..., 3, 3).

    >>> pointing2m(90, 0, 0, degrees=True)[2]  # the boresight
    array([0., 1., 0.])
    """
    raise in_rust()

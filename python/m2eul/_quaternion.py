"""Between quaternions and matrices or Euler angles."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from . import _types as t
from ._native import in_rust, native

if TYPE_CHECKING:
    from typing_extensions import Unpack


@native
def q2m(
    q: ArrayLike,
    *,
    style: t.Style = "wxyz",
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 3, 3) matrices of (..., 4) quaternions, which are normalised first.

    For a matrix that turns vectors by x about the axis n, `style` is one of::

        "wxyz"         (cos x/2, n sin x/2)     SPICE
        "xyzw"         (n sin x/2, cos x/2)     SciPy, ROS
        "engineering"  (-n sin x/2, cos x/2)    much attitude telemetry

    Raises:
        SpiceZEROQUATERNION: A quaternion is zero or not finite.

    >>> q2m([1, 0, 0, 1]) @ [1, 0, 0]  # a quarter turn about z
    array([0., 1., 0.])
    """
    raise in_rust()


@native
def m2q(
    r: ArrayLike,
    *,
    style: t.Style = "wxyz",
    continuous: bool = False,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 4) unit quaternions of (..., 3, 3) rotations: the inverse of `q2m`.

    The scalar part is never negative, unless `continuous` picks signs so that each quaternion is
    close to the last valid one along the last axis of the stack.

    Raises:
        SpiceNOTAROTATION: A matrix fails `isrot(r, 0.1, 0.1)`.

    >>> m2q([[0, 0, 1], [1, 0, 0], [0, 1, 0]], style="engineering")
    array([-0.5, -0.5, -0.5,  0.5])
    """
    raise in_rust()


@overload
def q2eul(
    q: t.Unshaped,
    axis3: t.Axis,
    axis2: t.Axis,
    axis1: t.Axis,
    **options: Unpack[t.QuaternionOptions],
) -> tuple[Any, Any, Any]: ...
@overload
def q2eul(
    q: t.Vector, axis3: t.Axis, axis2: t.Axis, axis1: t.Axis, **options: Unpack[t.QuaternionOptions]
) -> t.ThreeFloats: ...
@overload
def q2eul(
    q: ArrayLike,
    axis3: t.Axis,
    axis2: t.Axis,
    axis1: t.Axis,
    **options: Unpack[t.QuaternionOptions],
) -> t.ThreeArrays: ...
@native
def q2eul(
    q: Any,
    axis3: t.Axis,
    axis2: t.Axis,
    axis1: t.Axis,
    *,
    style: t.Style = "wxyz",
    degrees: bool = False,
    lock_tol: float = 2**-48,
    continuous: bool = False,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> Any:
    """Return `m2eul(q2m(q), axis3, axis2, axis1)`, with no matrices in memory.

    Ranges, gimbal lock and `continuous` are as for `m2eul`, and styles as for `q2m`.

    Raises:
        SpiceBADAXISNUMBERS: An axis is not 1, 2 or 3, or axis2 equals a neighbour.
        SpiceVALUEOUTOFRANGE: `lock_tol` is negative or NaN.
        SpiceZEROQUATERNION: A quaternion is zero or not finite.

    >>> q2eul([1, 0, 0, 1], 1, 2, 3, degrees=True)
    (0.0, 0.0, -90.0)
    """
    raise in_rust()

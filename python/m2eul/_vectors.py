"""Between matrices and vectors: products, an axis with an angle, and two-vector frames."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from . import _types as t
from ._native import in_rust, native

if TYPE_CHECKING:
    from typing_extensions import Unpack


@native
def mxv(
    m1: ArrayLike, vin: ArrayLike, *, out: t.Out = None, threads: int | None = None
) -> t.Floats:
    """Return m1 vin, for any matrices (..., 3, 3) and vectors (..., 3). The stacks broadcast.

    A quantity gives a quantity in the same unit.

    >>> mxv(rotate([0, 90], 3, degrees=True), [1, 0, 0]).tolist()
    [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]
    """
    raise in_rust()


@native
def mtxv(
    m1: ArrayLike, vin: ArrayLike, *, out: t.Out = None, threads: int | None = None
) -> t.Floats:
    """Return m1^T vin, for any matrices (..., 3, 3) and vectors (..., 3). The stacks broadcast.

    A quantity gives a quantity in the same unit.

    >>> mtxv(pointing2m(90, 0, 0, degrees=True), [0, 0, 1])  # the boresight, in inertial axes
    array([0., 1., 0.])
    """
    raise in_rust()


@overload
def raxisa(matrix: t.Unshaped, **options: Unpack[t.TurnOptions]) -> tuple[t.Floats, Any]: ...
@overload
def raxisa(matrix: t.Matrix, **options: Unpack[t.TurnOptions]) -> tuple[t.Floats, float]: ...
@overload
def raxisa(matrix: ArrayLike, **options: Unpack[t.TurnOptions]) -> tuple[t.Floats, t.Floats]: ...
@native
def raxisa(
    matrix: Any,
    *,
    degrees: bool = False,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> Any:
    """Return (axis, angle), where rotations of shape (..., 3, 3) turn vectors by angle about axis.

    axis, of shape (..., 3), is a unit vector, and (0, 0, 1) for the identity. angle is in [0, pi].
    Small angles keep their digits.

    Raises:
        SpiceNOTAROTATION: A matrix fails `isrot(matrix, 0.1, 0.1)`.

    >>> raxisa(rotate(90, 1, degrees=True), degrees=True)
    (array([-1.,  0.,  0.]), 90.0)
    """
    raise in_rust()


@native
def axisar(
    axis: ArrayLike,
    angle: ArrayLike,
    *,
    degrees: bool = False,
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the matrices that turn vectors by `angle` about `axis`: the inverse of `raxisa`.

    `axis`, of shape (..., 3), may have any length and unit, and a zero one gives the identity. The
    stacks broadcast. If a number is not finite, its matrix is all NaN.

    >>> axisar([0, 0, 2], 90, degrees=True) @ [1, 0, 0]
    array([0., 1., 0.])
    """
    raise in_rust()


@native
def twovec(
    axdef: ArrayLike,
    indexa: t.Axis,
    plndef: ArrayLike,
    indexp: t.Axis,
    *,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the matrices that take coordinates to the frames that two vectors define.

    Axis `indexa` is along `axdef`. Axis `indexp` is in the plane of the two, on the side of
    `plndef`. The vectors, of shape (..., 3), may have any scale and unit. Their stacks broadcast.

    Raises:
        SpiceBADINDEX: An index is not 1, 2 or 3.
        SpiceUNDEFINEDFRAME: The indices are equal.
        SpiceDEPENDENTVECTORS: The vectors are not finite, or zero, or parallel to within round-off.

    >>> twovec([0, 5, 0], 1, [0, 1, 1], 3).tolist()
    [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    raise in_rust()

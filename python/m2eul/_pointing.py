"""Between matrices and an instrument's right ascension, declination and twist."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from . import _types as t
from ._native import native, written_in

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    raise written_in("src/python/operations.rs", "M2POINTING")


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
    raise written_in("src/python/operations.rs", "POINTING2M")

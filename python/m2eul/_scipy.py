"""Between matrices and Euler angles, in SciPy's convention."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _types as t
from ._native import native, written_in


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
    raise written_in("src/python/operations.rs", "AS_EULER")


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
    raise written_in("src/python/operations.rs", "FROM_EULER")

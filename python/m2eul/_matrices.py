"""Products of matrices, and their repair."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _types as t
from ._native import in_rust, native


@native
def mxm(m1: ArrayLike, m2: ArrayLike, *, out: t.Out = None, threads: int | None = None) -> t.Floats:
    """Return m1 m2, for any matrices of shape (..., 3, 3). The stacks broadcast.

    >>> m2eul(mxm(rotate(90, 1, degrees=True), rotate(90, 3, degrees=True)), 1, 2, 3, degrees=True)
    (90.0, 0.0, 90.0)
    """
    raise in_rust()


@native
def mtxm(
    m1: ArrayLike, m2: ArrayLike, *, out: t.Out = None, threads: int | None = None
) -> t.Floats:
    """Return m1^T m2, for any matrices of shape (..., 3, 3). The stacks broadcast.

    >>> mtxm([[1, 2, 3], [0, 0, 0], [0, 0, 0]], rotate(0, 1))[:, 0]
    array([1., 2., 3.])
    """
    raise in_rust()


@native
def mxmt(
    m1: ArrayLike, m2: ArrayLike, *, out: t.Out = None, threads: int | None = None
) -> t.Floats:
    """Return m1 m2^T, for any matrices of shape (..., 3, 3). The stacks broadcast.

    >>> before, after = rotate([90, 180], 3, degrees=True)
    >>> m2eul(mxmt(after, before), 1, 2, 3, degrees=True)
    (0.0, 0.0, 90.0)
    """
    raise in_rust()


@native
def nearest_rotation(
    m: ArrayLike,
    *,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the rotations nearest to matrices of shape (..., 3, 3), in the Frobenius norm.

    That is U V^T of the singular value decomposition. A matrix may have any scale.

    Raises:
        SpiceNOTAROTATION: An entry is not finite, the determinant is not positive, or the rank is
            1 to within round-off.

    >>> nearest_rotation([[0, 2, 0], [-2, 0, 0], [0, 0, 2]]).tolist()
    [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    raise in_rust()

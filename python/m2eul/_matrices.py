"""Products of matrices, and their repair."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _types as t
from ._native import native


@native
def mxm(m1: ArrayLike, m2: ArrayLike, *, out: t.Out = None, threads: int | None = None) -> t.Floats:
    """Return m1 m2, for any matrices of shape (..., 3, 3). The stacks broadcast."""


@native
def mtxm(
    m1: ArrayLike, m2: ArrayLike, *, out: t.Out = None, threads: int | None = None
) -> t.Floats:
    """Return m1^T m2, for any matrices of shape (..., 3, 3). The stacks broadcast."""


@native
def mxmt(
    m1: ArrayLike, m2: ArrayLike, *, out: t.Out = None, threads: int | None = None
) -> t.Floats:
    """Return m1 m2^T, for any matrices of shape (..., 3, 3). The stacks broadcast."""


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
        SpiceNOTAROTATION: An entry is not finite, or the determinant is not positive.
    """

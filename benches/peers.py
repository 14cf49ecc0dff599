"""The other ways to do the job, each at its best."""

import math
import os
from collections.abc import Callable

# Numba's idle threads would otherwise spin, and take the cores from whatever is timed next.
os.environ["OMP_WAIT_POLICY"] = "passive"

import numba
import numpy as np
from scipy.spatial.transform import Rotation

import m2eul
from harness import Floats

numba.set_num_threads(m2eul.runtime_info()["threads"])


def scipy_angles(r: Floats) -> Floats:
    return Rotation.from_matrix(r, assume_valid=True).as_euler("ZXZ")


@numba.njit(parallel=True, fastmath=True)
def numba_angles(r: Floats) -> tuple[Floats, Floats, Floats]:
    """The textbook formulas, with no validation and no care near lock."""
    a, b, c = np.empty(len(r)), np.empty(len(r)), np.empty(len(r))
    for i in numba.prange(len(r)):
        a[i] = math.atan2(r[i, 0, 2], r[i, 1, 2])
        b[i] = math.acos(r[i, 2, 2])
        c[i] = math.atan2(r[i, 2, 0], -r[i, 2, 1])
    return a, b, c


def memory_only(reads: int, writes: int) -> Callable[[Floats, Floats], None]:
    """A loop that moves flat rows of these many numbers, and does next to nothing else."""

    @numba.njit(parallel=True)
    def loop(source: Floats, target: Floats) -> None:
        for row in numba.prange(len(target) // writes):
            # One number from each cache line brings in all of it.
            total = 0.0
            for k in range(0, reads, 8):
                total += source[reads * row + k]
            for k in range(writes):
                target[writes * row + k] = total

    return loop

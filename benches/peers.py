"""The other ways to do the job, each at its best."""

import math
import os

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


@numba.njit(parallel=True)
def memory_only(flat: Floats, a: Floats, b: Floats, c: Floats) -> None:
    """Read 72 bytes and write 24 for each matrix, and do next to nothing else."""
    for i in numba.prange(len(a)):
        a[i] = flat[9 * i] + flat[9 * i + 1] + flat[9 * i + 2]
        b[i] = flat[9 * i + 3] + flat[9 * i + 4] + flat[9 * i + 5]
        c[i] = flat[9 * i + 6] + flat[9 * i + 7] + flat[9 * i + 8]

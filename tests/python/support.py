"""Inputs and comparisons that the tests share. No comparison here lets NaN pass."""

import io
import itertools
import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import m2eul

SEQUENCES = [s for s in itertools.product((1, 2, 3), repeat=3) if s[0] != s[1] != s[2]]
SCIPY_SEQUENCES = ["".join(xyz[i - 1] for i in s) for xyz in ("xyz", "XYZ") for s in SEQUENCES]


def rng(seed=0):
    return np.random.default_rng(seed)


def turn(angle, axis):
    """[angle]_axis from its definition, with NumPy's sine and cosine."""
    i, j, k = axis - 1, axis % 3, (axis + 1) % 3
    r = np.zeros((*np.shape(angle), 3, 3))
    r[..., i, i] = 1
    r[..., j, j] = r[..., k, k] = np.cos(angle)
    r[..., j, k], r[..., k, j] = np.sin(angle), -np.sin(angle)
    return r


def product(angles, axes):
    left, middle, right = map(turn, angles, axes)
    return left @ middle @ right


def rotations(*shape, seed=0):
    """Uniformly random rotations."""
    a, b, c = rng(seed).uniform(-1, 1, (3, *shape))
    return product((np.pi * a, np.arccos(b), np.pi * c), (3, 1, 3))


def cube():
    """The 24 rotations of a cube, with zeros of both signs."""
    signs = list(itertools.product((1.0, -1.0), repeat=3))
    every = [np.eye(3)[list(p)] * s for p in itertools.permutations(range(3)) for s in signs]
    proper = np.array([m for m in every if np.linalg.det(m) > 0])
    return np.concatenate([proper, proper + 0.0, np.where(proper == 0, -0.0, proper)])


def poles(axes):
    """The two ends of the middle angle's range."""
    return (0, np.pi) if axes[0] == axes[2] else (-np.pi / 2, np.pi / 2)


def near_lock(axes, distances, each=8):
    """Rotations at these distances from both poles, with random outer angles."""
    low, high = poles(axes)
    middle = np.repeat(np.concatenate([np.add(low, distances), np.subtract(high, distances)]), each)
    left, right = rng(1).uniform(-np.pi, np.pi, (2, len(middle)))
    return product((left, middle, right), axes)


def at_lock(axes):
    """Rotations exactly at lock: the entries that vanish there are zero."""
    r = near_lock(axes, [0])
    return np.where(abs(r) < 1e-15, 0.0, r)


def assert_close(actual, expected, bound):
    assert np.shape(actual) == np.shape(expected)
    assert np.max(np.abs(np.subtract(actual, expected))) <= bound


def assert_same_angles(actual, expected, bound):
    assert np.shape(actual) == np.shape(expected)
    difference = np.subtract(actual, expected)
    assert np.max(np.abs(difference - 2 * np.pi * np.round(difference / (2 * np.pi)))) <= bound


def assert_same_bits(actual, expected, has_gaps=False):
    """Only with `has_gaps` may there be NaN, and then not everywhere."""
    if isinstance(expected, tuple):
        for one, other in zip(actual, expected, strict=True):
            assert_same_bits(one, other, has_gaps)
        return
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert (actual.shape, actual.dtype.type) == (expected.shape, expected.dtype.type)
    is_nan = expected != expected
    assert is_nan.any() == has_gaps
    assert not (has_gaps and is_nan.all())
    assert actual.astype(expected.dtype).tobytes() == expected.tobytes()


def assert_round_trip(r, rebuilt):
    """Accuracy rule 1."""
    defect = np.abs(r.swapaxes(-1, -2) @ r - np.eye(3)).max(axis=(-1, -2))
    assert np.all(np.abs(rebuilt - r).max(axis=(-1, -2)) <= 1e-14 + 16 * defect)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def as_tuple(results):
    return results if isinstance(results, tuple) else (results,)


def _angles(*core):
    return lambda *shape: rng(2).uniform(-3, 3, shape + core)


def _transforms(*shape):
    return m2eul.eul2xf(_angles(6)(*shape), 3, 1, 3)


# Every operation as a function of one array, with a maker of valid stacks for it.
OPERATIONS = {
    "m2eul": (lambda r, **k: m2eul.m2eul(r, 3, 2, 1, **k), rotations),
    "eul2m": (lambda x, **k: m2eul.eul2m(0.5, x, x, 3, 1, 3, **k), _angles()),
    "rotate": (lambda x, **k: m2eul.rotate(x, 2, **k), _angles()),
    "isrot": (m2eul.isrot, rotations),
    "gimbal_locked": (lambda r, **k: m2eul.gimbal_locked(r, 3, 1, 3, lock_tol=1, **k), rotations),
    "m2pointing": (m2eul.m2pointing, rotations),
    "pointing2m": (lambda x, **k: m2eul.pointing2m(x, 0.5, x, **k), _angles()),
    "q2m": (m2eul.q2m, _angles(4)),
    "m2q": (m2eul.m2q, rotations),
    "q2eul": (lambda q, **k: m2eul.q2eul(q, 1, 2, 3, **k), _angles(4)),
    "xf2eul": (lambda x, **k: m2eul.xf2eul(x, 3, 2, 1, **k), _transforms),
    "eul2xf": (lambda x, **k: m2eul.eul2xf(x, 3, 2, 1, **k), _angles(6)),
    "as_euler": (lambda r, **k: m2eul.as_euler(r, "ZYX", **k), rotations),
    "from_euler": (lambda x, **k: m2eul.from_euler("xyz", x, **k), _angles(3)),
    "mxm": (lambda r, **k: m2eul.mxm(r, rotations(), **k), rotations),
    "mtxm": (lambda r, **k: m2eul.mtxm(rotations(), r, **k), rotations),
    "mxmt": (lambda r, **k: m2eul.mxmt(r, r, **k), rotations),
    "rav2xf": (lambda av, **k: m2eul.rav2xf(rotations(), av, **k), _angles(3)),
    "xf2rav": (m2eul.xf2rav, _transforms),
    "nearest_rotation": (m2eul.nearest_rotation, rotations),
    "mxv": (lambda r, **k: m2eul.mxv(r, [1, 2, 3], **k), rotations),
    "mtxv": (lambda v, **k: m2eul.mtxv(rotations(), v, **k), _angles(3)),
    "raxisa": (m2eul.raxisa, rotations),
    "axisar": (lambda v, **k: m2eul.axisar(v, 0.5, **k), _angles(3)),
    "twovec": (lambda v, **k: m2eul.twovec(v, 3, [1, 1, 1], 2, **k), _angles(3)),
}

every_operation = pytest.mark.parametrize(("convert", "make"), OPERATIONS.values(), ids=OPERATIONS)
every_sequence = pytest.mark.parametrize("axes", SEQUENCES, ids=str)


def run_python(program, **variables):
    """The output of a program in a new interpreter that has only these thread settings."""
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(program)],
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()

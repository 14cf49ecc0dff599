"""Every public operation: its arguments for a stack of any shape, and its best peer."""

from collections.abc import Callable
from functools import cache
from timeit import Timer
from typing import Any, NamedTuple

import cspyce
import numpy as np
from scipy.spatial.transform import Rotation

import m2eul
from harness import Floats, call, quaternions, rotations


class Operation(NamedTuple):
    # The kinds of its arguments, and then any others.
    arguments: tuple[Any, ...]
    # If cspyce lacks it: the nearest operation that cspyce has, and a closer peer, if any.
    relative: str = ""
    peer_name: str = ""
    peer: Callable[..., Any] | None = None


def _svd(m: Floats) -> Floats:
    u, _, vt = np.linalg.svd(m)
    return u @ vt


def _scipy_angles(r: Floats, seq: str) -> Floats:
    return Rotation.from_matrix(r, assume_valid=True).as_euler(seq)


OPERATIONS = {
    "m2eul": Operation(("r", 3, 1, 3)),
    "eul2m": Operation(("angle", "angle", "angle", 3, 1, 3)),
    "rotate": Operation(("angle", 3)),
    "isrot": Operation(("r", 0.1, 0.1)),
    "q2m": Operation(("q",)),
    "m2q": Operation(("r",)),
    "xf2eul": Operation(("xform", 3, 1, 3)),
    "eul2xf": Operation(("eulang", 3, 1, 3)),
    "mxm": Operation(("r", "r")),
    "mtxm": Operation(("r", "r")),
    "mxmt": Operation(("r", "r")),
    "rav2xf": Operation(("r", "triple")),
    "xf2rav": Operation(("xform",)),
    "mxv": Operation(("r", "triple")),
    "mtxv": Operation(("r", "triple")),
    "raxisa": Operation(("r",)),
    "axisar": Operation(("triple", "angle")),
    "twovec": Operation(("triple", 1, "triple", 2)),
    "gimbal_locked": Operation(("r", 3, 1, 3), "m2eul"),
    "m2pointing": Operation(("r",), "m2eul"),
    "pointing2m": Operation(("angle",) * 3, "eul2m"),
    "q2eul": Operation(
        ("q", 3, 1, 3), "m2eul", "SciPy", lambda q, *_: Rotation.from_quat(q).as_euler("ZXZ")
    ),
    "as_euler": Operation(("r", "ZYX"), "m2eul", "SciPy", _scipy_angles),
    "from_euler": Operation(
        ("ZYX", "triple"), "eul2m", "SciPy", lambda *x: Rotation.from_euler(*x).as_matrix()
    ),
    "nearest_rotation": Operation(("r",), "", "NumPy's SVD", _svd),
}


@cache
def _stack(kind: str, rows: int, seed: int) -> Floats:
    angles = np.random.default_rng(seed).uniform(-3, 3, (rows, 6))
    makers = {
        "r": lambda: rotations(rows),
        "q": lambda: quaternions(rows),
        "angle": lambda: angles[:, 0].copy(),
        "triple": lambda: angles[:, :3].copy(),
        "eulang": lambda: angles,
        "xform": lambda: m2eul.eul2xf(angles, 3, 1, 3),
    }
    return makers[kind]()


def arguments(name: str, rows: int | None) -> list[Any]:
    """Arguments with this many rows. With `None` they are one row, and angles are floats."""

    def value(place: int, kind: Any) -> Any:
        if not (isinstance(kind, str) and kind.islower()):
            return kind
        stack = _stack(kind, rows or 1, place)
        return stack if rows else stack.item() if stack.size == 1 else stack[0]

    return [value(*item) for item in enumerate(OPERATIONS[name].arguments)]


def ours(name: str, rows: int | None) -> Timer:
    return call(getattr(m2eul, name), *arguments(name, rows))


def theirs(name: str, rows: int | None) -> Timer:
    """The same call of its peer. Where only cspyce's relative comes near, a call of that."""
    _, relative, _, peer = OPERATIONS[name]
    if peer:
        return call(peer, *arguments(name, rows))
    return call(in_cspyce(relative or name, bool(rows)), *arguments(relative or name, rows))


def peer_name(name: str) -> str:
    _, relative, other, _ = OPERATIONS[name]
    return other or (f"cspyce's `{relative}`" if relative else "cspyce")


def in_cspyce(name: str, is_stack: bool) -> Callable[..., Any]:
    return getattr(cspyce, f"{name}_vector" if is_stack else name)


def forget() -> None:
    """Free the stacks that have been made."""
    _stack.cache_clear()

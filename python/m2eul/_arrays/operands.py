"""What the adapters know of an argument."""

from __future__ import annotations

import sys
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np


class Part(NamedTuple):
    """One array that an operation takes or gives."""

    name: str
    # Of one row's worth.
    shape: tuple[int, ...]
    # "number", "vector", "quaternion", "angle", "rate", "flag", "time" (seconds) or "instant" (any
    # kind of time).
    kind: str
    # That of a result, unless it is float64.
    dtype: str | None = None


class Operand(NamedTuple):
    """The numbers `data * scale`. Those under `mask` are missing, and `fills` stand for NaN."""

    part: Part
    data: Any
    mask: Any = None
    # `None` if there is no unit. That of an angle is in degrees, until `units.unify`.
    scale: float | None = None
    fills: tuple[Any, ...] = ()
    # That of a vector, which is kept and not converted: a `str` if it is only a label. That of
    # times is a `times.Tick`.
    unit: Any = None

    def is_ordinary(self) -> bool:
        """Whether it can be used where it lies."""
        is_read = self.part.kind == "instant" or self.data.dtype in (np.float64, np.float32)
        return is_read and self.scale in (None, 1) and not self.fills

    def masked(self) -> Any:
        return self.data if self.mask is None else np.ma.MaskedArray(self.data, self.mask)


def is_a(value: object, module: str, *names: str) -> bool:
    """Whether `value` is of one of these classes, of a module that the caller has imported."""
    return isinstance(value, tuple(getattr(sys.modules.get(module), name, ()) for name in names))


def is_lazy(value: object) -> bool:
    return is_a(value, "dask.array", "Array")


def holds_datetimes(value: object) -> bool:
    return isinstance(value, np.ndarray) and isinstance(next(value.flat, None), datetime)

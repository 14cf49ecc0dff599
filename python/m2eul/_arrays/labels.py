"""Refuses labels that say something other than what the positions of the numbers do."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .._names import groups
from . import attributes
from .operands import Part

_TIME = re.compile(r"times?|epochs?|utc", re.IGNORECASE)


class _Axis(NamedTuple):
    """An axis of a labelled array. Either field may be `None`."""

    name: Any
    labels: Any

    @property
    def is_time(self) -> bool:
        has_dates = self.labels is not None and self.labels.dtype.kind == "M"
        return has_dates or bool(_TIME.fullmatch(str(self.name)))

    @property
    def is_named(self) -> bool:
        """xarray makes up names like dim_0, which match any other name."""
        return self.name is not None and not re.fullmatch(r"dim_\d+", str(self.name))


def _axes(value: Any) -> list[_Axis]:
    if hasattr(type(value), "iloc") and hasattr(type(value), "axes"):
        return [_Axis(None, index) for index in value.axes]
    if hasattr(type(value), "dims") and isinstance(value.dims, tuple):
        return [_Axis(name, getattr(value, "indexes", {}).get(name)) for name in value.dims]
    return []


def _fields(value: Any) -> Any:
    """The names along the last axis of a named tuple, a table or a column of structs."""
    for attribute in ("_fields", "column_names", "columns"):
        if hasattr(type(value), attribute):
            return getattr(value, attribute)
    fields = getattr(getattr(value, "dtype", None), "fields", None)
    return [field.name for field in fields] if isinstance(fields, list) else None


def _order(names: Any) -> str | None:
    """The order of the quaternion that `names` spell, such as "xyzw", if they give one."""
    return _order_of(tuple(map(str, names))) if names is not None and len(names) == 4 else None


@lru_cache(64)
def _order_of(names: tuple[str, ...]) -> str | None:
    return next((group.order for group in groups(names) if group.order), None)


def check_parts(value: Any, part: Part, style: str) -> None:
    """Refuse rows whose numbers lie along another axis, or in another order, than is assumed."""
    axes = _axes(value)
    if not axes and hasattr(value, "dtype") and not isinstance(value, (np.ndarray, np.generic)):
        axes = [_Axis(name, None) for name in attributes.dimensions(value)]
    leading, own = axes[: -len(part.shape)], axes[-len(part.shape) :]
    if leading and any(axis.is_time for axis in own) and not any(x.is_time for x in leading):
        raise ValueError(f"{part.name} has its time among its last axes: transpose it first")
    if part.kind != "quaternion":
        return
    names = axes[-1].labels if axes else _fields(value)
    order = _order(names)
    if order is None and any(_order(axis.labels) for axis in leading):
        raise ValueError("the parts of q are not along its last axis: transpose it first")
    if order not in (None, "wxyz" if style == "wxyz" else "xyzw"):
        remedy = {"wxyz": 'style="wxyz"', "xyzw": 'style="xyzw" (or "engineering")'}
        raise ValueError(
            f'the parts of q are named {", ".join(map(str, names))}, but style is "{style}": '
            f"pass {remedy.get(order or '', 'them in that order')}, "
            "or numpy.asarray(q) if the names are wrong"
        )


def check_alignment(values: Sequence[Any], parts: Sequence[Part]) -> None:
    """Refuse stacks that would pair up differently by label than they do by position."""
    # Stacks broadcast from their last leading axes, so places count from there.
    axes = [
        (part.name, place, axis)
        for value, part in zip(values, parts, strict=True)
        for place, axis in enumerate(_axes(value)[::-1][len(part.shape) :])
    ]
    for (a, here, one), (b, there, other) in combinations(axes, 2):
        if clash := _clash(one, other, are_paired=here == there):
            raise ValueError(
                f"{a} and {b} differ in {clash}: align them first, "
                "or pass them through numpy.asarray to pair them by position"
            )


def _clash(one: _Axis, other: _Axis, are_paired: bool) -> str | None:
    if not are_paired:
        is_same = one.name is not None and one.name == other.name
        return "the order of their dimensions" if is_same else None
    if one.is_named and other.is_named and one.name != other.name:
        return f"their dimensions, {one.name!r} and {other.name!r}"
    if one.labels is None or other.labels is None or len(one.labels) != len(other.labels):
        return None
    return None if one.labels.equals(other.labels) else "their indexes"

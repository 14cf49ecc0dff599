"""Refuses labels that say something other than what the positions of the numbers do."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

from .._names import groups

if TYPE_CHECKING:
    from .inputs import Part


def _axes(value: Any) -> list[tuple[Any, Any]]:
    """The name and the index of each axis of an xarray or pandas object. Either may be `None`."""
    if hasattr(type(value), "dims"):
        return [(name, getattr(value, "indexes", {}).get(name)) for name in value.dims]
    return [(None, index) for index in value.axes] if hasattr(type(value), "iloc") else []


def check_style(q: Any, style: str) -> None:
    """Refuse a quaternion whose parts are named in another order than that of `style`."""
    names: Any = None
    if axes := _axes(q):
        names = axes[-1][1]
    elif hasattr(type(q), "columns"):
        names = getattr(q, "column_names", q.columns)
    for group in groups(names) if names is not None and len(names) == 4 else []:
        if group.order not in (None, "wxyz" if style == "wxyz" else "xyzw"):
            remedy = {"wxyz": 'style="wxyz"', "xyzw": 'style="xyzw" (or "engineering")'}
            raise ValueError(
                f'the parts of q are named {", ".join(map(str, names))}, but style is "{style}": '
                f"pass {remedy.get(group.order or '', 'them in that order')}, "
                "or numpy.asarray(q) if the names are wrong"
            )


def check_alignment(values: Sequence[Any], parts: Sequence[Part]) -> None:
    """Refuse stacks that would pair up differently by label than they do by position."""
    axes = [
        (part.name, place, *axis)
        for value, part in zip(values, parts, strict=True)
        for place, axis in enumerate(_axes(value)[::-1][len(part.shape) :])
    ]
    for (a, here, name, index), (b, there, other_name, other) in combinations(axes, 2):
        # xarray makes up names like dim_0, which match any other name.
        chosen = all(
            n is not None and not re.fullmatch(r"dim_\d+", str(n)) for n in (name, other_name)
        )
        if here != there:
            clash = name is not None and name == other_name and "the order of their dimensions"
        elif chosen and name != other_name:
            clash = f"their dimensions, {name!r} and {other_name!r}"
        else:
            comparable = index is not None and other is not None and len(index) == len(other)
            clash = comparable and not index.equals(other) and "their indexes"
        if clash:
            raise ValueError(
                f"{a} and {b} differ in {clash}: align them first, "
                "or pass them through numpy.asarray to pair them by position"
            )

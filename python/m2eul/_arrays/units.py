"""Units: astropy's, pint's and unyt's, which convert themselves, and those that are just a name."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from .operands import Operand, Part

_RADIAN = 180 / math.pi
_SECOND = r"(?:s|secs?|seconds?)"
_PER_SECOND = rf"(?:\s*/\s*|[ _]per[ _]){_SECOND}|[ .*]+{_SECOND}(?:\^|\*\*)?-1"
_NAMED = re.compile(rf"(?:(rads?|radians?)|degs?|degrees?(?:_north|_east)?|°)({_PER_SECOND})?")
_NO_UNIT = ("", "1", "-", "dimensionless", "unitless", "none", "n/a")

# The units that each kind of argument may be converted to, and the words for that.
_WANTED = {
    "angle": (["deg"], "plain numbers, radians or degrees"),
    "rate": (["deg/s", "deg"], "plain numbers, or an angle per time"),
    "time": (["s"], "plain numbers, or seconds"),
}


def has_unit(part: Part) -> bool:
    """Whether the numbers of this part measure something."""
    return part.kind in _WANTED


def scales(value: Any, part: Part) -> list[float]:
    """The size of each unit that `value` itself declares. That of an angle is in degrees."""
    if _is_dated(value):
        return []
    if isinstance(attrs := getattr(value, "attrs", None), Mapping):
        labels = [unit for key, unit in attrs.items() if str(key).lower() in ("unit", "units")]
        found = [unit for label in labels for unit in _of_columns(label, value)]
    else:
        found = [getattr(value, "unit", None), getattr(value, "units", None)]
        # What has a length and is no text is a table's column of that name.
        found = [u for u in found if isinstance(u, (str, bytes)) or not hasattr(u, "__len__")]
    return [_size(unit, part) for unit in found if unit is not None]


def _is_dated(value: Any) -> bool:
    """The `unit` of pandas's dates is only their resolution."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    return kind in ("M", "m") or isinstance(value, (datetime.date, datetime.timedelta))


def _of_columns(label: Any, value: Any) -> list[Any]:
    """A label may give a unit for each column, in order or by name."""
    if isinstance(label, Mapping):
        return [label.get(name) for name in getattr(value, "columns", [getattr(value, "name", "")])]
    if isinstance(label, (list, tuple, np.ndarray)):
        return list(np.ravel(np.array(label, object)))
    return [label]


def _size(unit: Any, part: Part) -> float:
    targets, allowed = _WANTED.get(part.kind, ([""], "plain numbers"))
    name = unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)
    for target in targets:
        # Each library has its own errors for units that do not convert.
        with suppress(Exception):
            if size := _converted(unit, name.strip().lower(), target):
                # A whole number of degrees stays whole, whatever round-off its library has.
                return next((x for x in (round(size), _RADIAN) if abs(size - x) < 1e-15 * x), size)
    raise TypeError(f"{part.name} must hold {allowed}, not values in {name!r}")


def _converted(unit: Any, name: str, target: str) -> float | None:
    if hasattr(unit, "is_equivalent"):
        return float(unit.to(target))
    if hasattr(unit, "get_conversion_factor"):
        factor, offset = unit.get_conversion_factor(type(unit)(target, registry=unit.registry))
        return None if offset else float(factor)
    if hasattr(unit, "dimensionality"):
        # To pint an angle is a pure number, so the root units must be compared.
        one, converted = 1.0 * unit, (1.0 * unit).to(target)
        same = one.to_root_units().units == converted.to_root_units().units
        return float(converted.magnitude) if same else None
    if not target:
        return float(name in _NO_UNIT)
    if target == "s":
        return 1.0 if re.fullmatch(_SECOND, name) else None
    named = _NAMED.fullmatch(name)
    if not named or bool(named[2]) != ("/" in target):
        return None
    return _RADIAN if named[1] else 1.0


def agreed(sizes: list[float], part: Part) -> float | None:
    """The size that the layers of an argument all declare, if any does."""
    if not all(math.isclose(size, sizes[0]) for size in sizes):
        raise TypeError(f"{part.name} has several units, or a label with another: make them one")
    return sizes[0] if sizes else None


def unify(operands: list[Operand], settings: dict[str, Any]) -> list[Operand]:
    """Scale all angles to one unit, and set "degrees" to it. Degrees keep right angles exact."""
    default = 1.0 if settings.get("degrees") else _RADIAN
    sizes = {x.part: x.scale or default for x in operands if x.part.kind in _WANTED}
    if sizes:
        settings["degrees"] = set(sizes.values()) != {_RADIAN}
    unit = 1.0 if settings.get("degrees") else _RADIAN
    return [x._replace(scale=sizes[x.part] / unit) if x.part in sizes else x for x in operands]

"""Units: astropy's, pint's and unyt's, which convert themselves, and those that are just a name."""

from __future__ import annotations

import datetime
import math
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._errors import warn
from . import attributes
from .operands import Operand, Part, is_a, is_lazy

_RADIAN = 180 / math.pi
_SECOND = r"(?:s|secs?|seconds?)"
_PER_SECOND = rf"(?:\s*/\s*|[ _]per[ _]){_SECOND}|[ .*]+{_SECOND}(?:\^|\*\*)?-1"
_NAMED = re.compile(rf"(?:(rads?|radians?)|degs?|degrees?(?:_north|_east)?|°)({_PER_SECOND})?")
_PARTS_OF_A_SECOND = {
    prefix + word: size
    for size, prefixes in {1e-3: "m milli", 1e-6: "u µ micro", 1e-9: "n nano"}.items()
    for prefix in prefixes.split()
    for word in ("s", "sec", "second", "seconds")
}
_NO_UNIT = ("", "1", "-", "dimensionless", "unitless", "none", "n/a")
_COUNTS = (*_NO_UNIT, "tick", "ticks", "count", "counts")

# The units that each kind of argument may be converted to, and the words for that.
_WANTED = {
    "angle": (["deg"], "plain numbers, radians or degrees"),
    "rate": (["deg/s", "deg"], "plain numbers, or an angle per time"),
    "time": (["s"], "plain numbers, or seconds"),
    "instant": (["s"], "plain numbers, seconds or parts of a second"),
}
_PURE = ([""], "plain numbers")


class Declared(NamedTuple):
    unit: Any
    # Whether it is an attribute, and not the unit of a quantity.
    is_label: bool


def has_unit(part: Part) -> bool:
    """Whether the numbers of this part measure something."""
    return part.kind in _WANTED


def declared(value: Any, part: Part) -> list[Declared]:
    """The units that `value` itself declares."""
    if _is_dated(value):
        return []
    if (attrs := attributes.of(value)) is not None:
        labels = [unit for key, unit in attrs.items() if str(key).lower() in ("unit", "units")]
        if not labels and has_unit(part):
            labels = _pointed_at(str(attrs.get("UNIT_PTR", "")).strip(), value, part)
        found = [unit for label in labels for unit in _of_columns(label, value)]
        return [Declared(unit, is_label=True) for unit in found if unit is not None]
    found = [getattr(value, "unit", None), getattr(value, "units", None)]
    # What has a length and is no text is a table's column of that name.
    return [
        Declared(unit, is_label=isinstance(unit, (str, bytes)))
        for unit in found
        if isinstance(unit, (str, bytes)) or not (unit is None or hasattr(unit, "__len__"))
    ]


def meaning(found: list[Declared], part: Part) -> tuple[float | None, Any]:
    """The `scale` and the `unit` of an `Operand`, from all that its layers declare."""
    if part.kind == "instant":
        found = [x for x in found if _name(x.unit).strip().lower() not in _COUNTS]
    if not found:
        return None, None
    several = TypeError(f"{part.name} has several units, or a label with another: make them one")
    sizes = [_size(x.unit, part) for x in found]
    if part.kind == "vector" and None in sizes:
        labels = {_name(x.unit) for x in found if x.is_label}
        if len(labels) > 1:
            raise several
        return None, next((x.unit for x in found if not x.is_label), min(labels, default=""))
    if None in sizes:
        allowed, name = _WANTED.get(part.kind, _PURE)[1], _name(found[sizes.index(None)].unit)
        raise TypeError(f"{part.name} must hold {allowed}, not values in {name!r}")
    if not all(size and sizes[0] and math.isclose(size, sizes[0]) for size in sizes):
        raise several
    return sizes[0], None


def _is_dated(value: Any) -> bool:
    """The `unit` of pandas's dates is only their resolution."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    return kind in ("M", "m") or isinstance(value, (datetime.date, datetime.timedelta))


def _pointed_at(name: str, value: Any, part: Part) -> list[Any]:
    """A CDF may keep a variable's units in another, which only pycdf's own leads to."""
    if not name:
        return []
    if is_a(value, "spacepy.pycdf", "Var") and name in value.cdf_file:
        return [value.cdf_file[name][...]]
    warn(
        f"{part.name} is taken for plain numbers, since its units are in the variable {name!r}: "
        "copy them to its UNITS attribute"
    )
    return []


def _of_columns(label: Any, value: Any) -> list[Any]:
    """A label may give a unit for each column, in order or by name."""
    if isinstance(label, Mapping):
        return [label.get(name) for name in getattr(value, "columns", [getattr(value, "name", "")])]
    if isinstance(label, (list, tuple, np.ndarray)):
        return list(np.ravel(np.array(label, object)))
    return [label]


def _name(unit: Any) -> str:
    return unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)


def _size(unit: Any, part: Part) -> float | None:
    """That of an angle is in degrees, and that of a time in seconds."""
    name = _name(unit).strip().lower()
    if part.kind == "instant" and isinstance(unit, (str, bytes)) and name in _PARTS_OF_A_SECOND:
        return _PARTS_OF_A_SECOND[name]
    for target in _WANTED.get(part.kind, _PURE)[0]:
        # Each library has its own errors for units that do not convert.
        with suppress(Exception):
            if size := _converted(unit, name, target):
                # A whole number of degrees stays whole, whatever round-off its library has.
                return next((x for x in (round(size), _RADIAN) if abs(size - x) < 1e-15 * x), size)
    return None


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


def attached(vectors: Any, unit: Any) -> Any:
    """A result as a quantity of the library that `unit` is from, on the same memory."""
    if hasattr(unit, "dimensionality"):
        return type(1.0 * unit)(vectors, unit)
    if is_lazy(vectors):
        return vectors.map_blocks(
            attached, unit, meta=attached(np.empty(vectors._meta.shape), unit)
        )
    mask = getattr(vectors, "mask", None)
    if not hasattr(unit, "is_equivalent"):
        quantity = sys.modules["unyt"].unyt_array(np.asarray(vectors), unit)
        return quantity if mask is None else np.ma.MaskedArray(quantity, mask)
    if mask is None:
        return vectors << unit
    from astropy.utils.masked import Masked

    return Masked(np.asarray(vectors) << unit, mask)


def unify(operands: list[Operand], settings: dict[str, Any]) -> list[Operand]:
    """Scale all angles to one unit, and set "degrees" to it. Degrees keep right angles exact."""
    default = 1.0 if settings.get("degrees") else _RADIAN
    sizes = {x.part: x.scale or default for x in operands if x.part.kind in _WANTED}
    if sizes:
        settings["degrees"] = set(sizes.values()) != {_RADIAN}
    unit = 1.0 if settings.get("degrees") else _RADIAN
    return [x._replace(scale=sizes[x.part] / unit) if x.part in sizes else x for x in operands]

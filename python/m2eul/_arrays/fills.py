"""Fill values and packing, as the attributes of CDF, netCDF and HDF5 variables declare them."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import attributes
from .operands import Part, holds_datetimes

_FILLS = ("fillval", "_fillvalue", "fill_value", "missing_value")
# With the value at which each changes nothing.
_PACKING = {"scale_factor": 1, "add_offset": 0}


def declared(value: Any, part: Part) -> list[Any]:
    """The fill values that `value` itself declares. Numbers that are still packed are refused."""
    if (attrs := attributes.of(value)) is None:
        return []
    pad = attributes.cdf_pad(value, attrs)
    found = [] if pad is None else _numbers(pad, "pad", part)
    for key in attrs:
        name = str(key).lower()
        if name in _FILLS:
            found += _numbers(attrs[key], key, part)
        elif name in _PACKING and set(_numbers(attrs[key], key, part)) - {_PACKING[name]}:
            raise TypeError(
                f"{part.name} is packed, with {key} {attrs[key]}: "
                "decode it first, as xarray.decode_cf does"
            )
    return found


def _numbers(attribute: Any, key: str, part: Part) -> list[Any]:
    values = np.ravel([] if attribute is None else attribute)
    if holds_datetimes(values):
        return list(values.astype("M8[us]"))
    try:
        return list(values if values.dtype.kind in "fiuMm" else values.astype(float))
    except (TypeError, ValueError):
        raise TypeError(f"{part.name} has {key} {attribute!r}, which is no number") from None


def are_filled(data: Any, fills: tuple[Any, ...]) -> Any:
    """Where `data` holds one of `fills`."""
    found = np.zeros(np.shape(data), np.bool_)
    for fill in fills:
        if data.dtype.kind != "f":
            found |= np.asarray(data) == fill
            continue
        # The data or the attribute may have passed through float32, where -1e31 is another number.
        with np.errstate(over="ignore"):
            single = np.float32(fill)
            for spelling in set(map(data.dtype.type, (fill, single, float(str(single))))):
                found |= np.asarray(data) == spelling
    return found


def as_floats(data: Any, scale: float | None, fills: tuple[Any, ...]) -> Any:
    """A scaled copy in float64, with NaN for each fill value."""
    with np.errstate(all="ignore"):
        numbers = np.asanyarray(np.multiply(data, scale or 1, dtype=np.float64))
    if fills:
        np.asarray(numbers)[are_filled(data, fills)] = np.nan
    return numbers

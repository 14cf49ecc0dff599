"""What a variable of a file says of its numbers, whichever library has read it."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np

from .operands import is_a

# Every HDF5 and Zarr array has a value for what was never written. One below this may be data, as
# in `zarr.ones`. Marks for missing data are larger.
_LEAST_MARK = 999
# CDF's own values for that, by the kind of number. The second is TT2000's.
_CDF_PADS = {"f": -1e30, "i": 1 - 2**63}


def of(value: Any) -> Mapping[Any, Any] | None:
    """Its attributes, as far as they still apply to what it gives. `None` if it is no variable."""
    # Each number of a list may come here, and none is worth asking every library about.
    if not np.isscalar(value) and (found := _of_library(value)) is not None:
        return found
    attrs = getattr(value, "attrs", None)
    return attrs if isinstance(attrs, Mapping) else None


def _of_library(value: Any) -> dict[str, Any] | None:
    """For the libraries that have no `attrs`, or leave something out of them."""
    if is_netcdf4(value):
        return _of_netcdf4(getattr(value, "_mastervar", value))
    if is_a(value, "astropy.table", "Row"):
        return {"units": [getattr(column, "unit", None) for column in value.columns.values()]}
    if is_a(value, "zarr", "Array"):
        return _of_zarr(value)
    if is_a(value, "h5py", "Dataset") or is_a(value, "h5netcdf.core", "BaseVariable"):
        return _unwritten(getattr(value, "_h5ds", value).fillvalue) | dict(value.attrs)
    return None


def is_netcdf4(value: Any) -> bool:
    """Whether it is a variable of that library's, in one file or across several."""
    return is_a(value, "netCDF4._netCDF4", "Variable", "_Variable")


def _of_netcdf4(variable: Any) -> dict[str, Any]:
    """Unless it is told not to, netCDF4 unpacks and masks as it reads."""
    found = {name: variable.getncattr(name) for name in variable.ncattrs()}
    applied = ["scale_factor", "add_offset"] if variable.scale else []
    if variable.mask:
        applied += ["_FillValue", "missing_value"]
    elif hasattr(variable, "get_fill_value"):
        found |= _unwritten(variable.get_fill_value())
    return {name: value for name, value in found.items() if name not in applied}


def _of_zarr(array: Any) -> dict[str, Any]:
    """xarray keeps `_FillValue` as the array's own in format 2, and a float in base 64 in 3."""
    from base64 import b64decode

    found = _unwritten(array.fill_value) | dict(array.attrs)
    if "_ARRAY_DIMENSIONS" in found:
        found.setdefault("_FillValue", array.fill_value)
    elif isinstance(text := found.get("_FillValue"), str) and text[11:] == "=":
        found["_FillValue"] = np.frombuffer(b64decode(text), "<f8")
    return found


def _unwritten(fill: Any) -> dict[str, Any]:
    is_mark = np.asarray(fill).dtype.kind in "fiu" and abs(float(fill)) >= _LEAST_MARK
    return {"fill_value": fill} if is_mark else {}


def cdf_pad(value: Any, attrs: Mapping[Any, Any]) -> Any:
    """What a CDF gives for a record that was never written, unless that may be data."""
    if not is_a(value, "spacepy.pycdf", "Var", "VarCopy"):
        # cdflib keeps no pad value, and only these attributes tell where a variable came from.
        is_cdf = "FILLVAL" in attrs or "VAR_TYPE" in attrs
        kind = getattr(getattr(value, "dtype", None), "kind", "f")
        return _CDF_PADS.get(kind) if is_cdf else None
    with suppress(KeyError):  # An array that was only viewed as a copy has none.
        pad = value.pad()
        # A short integer's is the end of its range, which a part of a quaternion can reach.
        least = 2**32 if isinstance(pad, int) else _LEAST_MARK
        if isinstance(pad, (int, float)) and abs(pad) >= least:
            return pad
        if isinstance(pad, datetime) and pad.year == datetime.max.year:
            return pad
    return None


def dimensions(value: Any) -> list[Any]:
    """The names of its axes, with `None` for one that has none. Empty if it is no variable."""
    if is_netcdf4(value) or is_a(value, "h5netcdf.core", "BaseVariable"):
        return list(value.dimensions)
    if is_a(value, "zarr", "Array"):
        in_format_3 = getattr(getattr(value, "metadata", None), "dimension_names", None)
        return list(in_format_3 or value.attrs.get("_ARRAY_DIMENSIONS", []))
    if is_a(value, "h5py", "Dataset"):
        return [axis.label or _scale_of(axis) for axis in value.dims]
    return []


def _scale_of(axis: Any) -> str | None:
    """To HDF5, a dimension of netCDF's is a scale: another dataset, which has its name."""
    # A dataset that was copied to another file still refers to the scales of the first.
    with suppress(RuntimeError, LookupError, ValueError):
        return str(axis[0].name).rpartition("/")[2]
    return None

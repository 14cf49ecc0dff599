"""The leap seconds that are in the kernel pool."""

from __future__ import annotations

from functools import lru_cache

from .._core import LeapSeconds
from .._errors import spice_error
from .toolkit import LOCK, kernels, toolkit

# With the count of the numbers in each.
_CONSTANTS = {"DELTA_T_A": 1, "K": 1, "EB": 1, "M": 2}
_REMEDY = "add one, such as naif0012.tls"


def leap_seconds() -> LeapSeconds:
    with LOCK:
        view = kernels()
        found = _read((view, view.pool_version()) if view else object())
    if isinstance(found, tuple):
        raise spice_error(*found, None)
    return found


@lru_cache(maxsize=1)
def _read(state_of_pool: object) -> LeapSeconds | tuple[str, str]:
    """They, or else the name and the words of an error."""
    table = _numbers("DELTA_AT")
    if not table:
        return "NOLEAPSECONDS", f"no leap-second kernel is loaded: {_REMEDY}"
    constants = []
    for key, count in _CONSTANTS.items():
        if len(values := _numbers(key)) != count:
            return "MISSINGTIMEINFO", f"no leap-second kernel gives DELTET/{key}: {_REMEDY}"
        constants += values
    try:
        return LeapSeconds(list(zip(table[::2], table[1::2], strict=True)), constants)
    except ValueError:
        return "BADLEAPSECONDS", "DELTET/DELTA_AT must hold pairs of seconds and dates, in order"


def _numbers(key: str) -> list[float]:
    with toolkit() as spice:
        if not spice.expool(name := f"DELTET/{key}"):
            return []
        return list(spice.gdpool(name, 0, spice.dtpool(name)[0]))

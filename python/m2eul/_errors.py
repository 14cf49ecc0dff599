"""SPICE's exceptions, and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any


class SpiceError(ValueError):
    """An error that SPICE would signal.

    Attributes:
        short: SPICE's name for it, such as "SPICE(NOTAROTATION)".
        long: The test that failed, with the value and the limit.
        index: The first bad row of a stack, in C order. None for a single input.
    """

    __module__ = "m2eul"
    short = "SPICE(ERROR)"

    def __init__(self, long: str = "", index: tuple[int, ...] | None = None) -> None:
        self.args, self.long, self.index = (long,), long, index

    def __str__(self) -> str:
        place = "" if self.index is None else f" at index {self.index}"
        return f"{self.short}{place}: {self.long}"

    def __reduce__(self) -> Any:
        # Rebuilt by name, it is also SpiceyPy's wherever that is imported, whatever raised it.
        name, long = type(self).__name__.removeprefix("Spice"), self.long
        if type(self).__module__ != "m2eul" or name not in _CLASSES:
            return type(self), self.args, vars(self)
        return spice_error, (name, long, self.index), vars(self)


class SpiceBADAXISNUMBERS(SpiceError):
    """An axis is not 1, 2 or 3, or the middle axis equals a neighbour."""

    __module__ = "m2eul"
    short = "SPICE(BADAXISNUMBERS)"


class SpiceNOTAROTATION(SpiceError):
    """A matrix fails `isrot(r, 0.1, 0.1)`, or is beyond the repair of `nearest_rotation`."""

    __module__ = "m2eul"
    short = "SPICE(NOTAROTATION)"


class SpiceVALUEOUTOFRANGE(SpiceError):
    """A tolerance is negative or NaN, or a time has no samples to interpolate between."""

    __module__ = "m2eul"
    short = "SPICE(VALUEOUTOFRANGE)"


class SpiceZEROQUATERNION(SpiceError):
    """A quaternion is zero or not finite."""

    __module__ = "m2eul"
    short = "SPICE(ZEROQUATERNION)"


class SpiceBADINDEX(SpiceError):
    """An index of `twovec` is not 1, 2 or 3."""

    __module__ = "m2eul"
    short = "SPICE(BADINDEX)"


class SpiceUNDEFINEDFRAME(SpiceError):
    """The two indices of `twovec` are equal."""

    __module__ = "m2eul"
    short = "SPICE(UNDEFINEDFRAME)"


class SpiceDEPENDENTVECTORS(SpiceError):
    """Two vectors define no plane."""

    __module__ = "m2eul"
    short = "SPICE(DEPENDENTVECTORS)"


class SpiceNOFRAMECONNECT(SpiceError):
    """An epoch is not finite, or the loaded kernels hold no data for it."""

    __module__ = "m2eul"
    short = "SPICE(NOFRAMECONNECT)"


_CLASSES = {kind.__name__.removeprefix("Spice"): kind for kind in SpiceError.__subclasses__()}


def spice_error(name: str, long: str, index: Sequence[int] | None) -> SpiceError:
    """Build the error SPICE(`name`). If the program has imported SpiceyPy, it is theirs too."""
    if name not in _CLASSES:  # Any of SPICE's own errors can come through `pxform`.
        body = {"__module__": "m2eul", "short": f"SPICE({name})"}
        _CLASSES.setdefault(name, type(f"Spice{name}", (SpiceError,), body))
    ours = _CLASSES[name]
    module = sys.modules.get("spiceypy.utils.exceptions")
    theirs = getattr(module, ours.__name__, None) or getattr(module, "SpiceyError", None)
    kind = ours if theirs is None else _hybrid(name, theirs)
    return kind(long, tuple(index) if index else None)


@cache
def _hybrid(name: str, theirs: type) -> type[SpiceError]:
    ours = _CLASSES[name]
    # SpiceyPy's other attributes, for handlers that read them.
    attributes = {"explain": "", "traceback": "", "tkvsn": "", "found": False}
    body = {"__module__": "m2eul", "message": property(str), **attributes}
    return type(ours.__name__, (ours, theirs), body)


def warn(message: str) -> None:
    """Warn at the line that called this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("m2eul._"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)

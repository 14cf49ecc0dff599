"""The binary kernels that are loaded, if we can be sure of reading what CSPICE reads."""

from __future__ import annotations

import ctypes
import os
import stat
from contextlib import suppress
from typing import Any

from .pool import Unconfirmed

_KINDS = ("CK", "PCK", "SPK")
# The most binary files that CSPICE can hold, and the numbers that come before those of a set.
_MOST_FILES, _CONTROL = 5000, 6


def count(spice: Any) -> int:
    return int(spice.ktotal(" ".join(_KINDS)))


def loaded(spice: Any) -> dict[str, list[str]]:
    """The files of each kind, in the order of their loading."""
    paths: dict[str, list[str]] = {kind: [] for kind in _KINDS}
    handles = set()
    for kind in _KINDS:
        for k in range(spice.ktotal(kind)):
            path, _, _, handle = spice.kdata(k, kind)
            paths[kind].append(path)
            handles.add(handle)
    # `cklpf` and its kin load and unload files that `kdata` never hears of.
    if handles != _open_handles(spice):
        raise Unconfirmed
    return paths


def _open_handles(spice: Any) -> set[int]:
    """SpiceyPy has no wrapper for DAFHOF, which fills a set: its size, its count, its members."""
    dafhof = getattr(spice.utils.libspicehelper.libspice, "dafhof_", None)
    if dafhof is None:
        raise Unconfirmed
    cell = (ctypes.c_int * (_CONTROL + _MOST_FILES))()
    cell[_CONTROL - 2] = _MOST_FILES
    dafhof(cell)
    return set(cell[_CONTROL : _CONTROL + cell[_CONTROL - 1]])


def check_names(paths: list[str], others: list[str]) -> None:
    """Make sure that `paths` still name the files that were loaded, beside the `others`.

    One may have been replaced, or the working directory changed. CSPICE keeps its latest files
    open, so that shows as a binary kernel that is open under none of these names.
    """
    try:
        named = {_identity(os.stat(path)) for path in paths}  # noqa: PTH116
    except OSError:
        raise Unconfirmed from None
    descriptors = _open_files() if named else {}
    if named.issubset(descriptors):
        return
    for path in others:
        with suppress(OSError):
            named.add(_identity(os.stat(path)))  # noqa: PTH116
    for identity, descriptor in descriptors.items():
        with suppress(OSError):
            if identity not in named and os.pread(descriptor, 4, 0) in (b"DAF/", b"NAIF"):
                raise Unconfirmed


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def _open_files() -> dict[tuple[int, int], int]:
    """This process's open files. Windows does not list them, but lets none be replaced."""
    found = {}
    with suppress(OSError):
        for name in os.listdir("/dev/fd"):  # noqa: PTH208
            with suppress(OSError):
                status = os.fstat(int(name))
                if stat.S_ISREG(status.st_mode):
                    found[_identity(status)] = int(name)
    return found

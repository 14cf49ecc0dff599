"""A set of SPICE kernels that stands by itself."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from .. import _core
from .. import _types as t
from .._errors import spice_error, warn
from .methods import Facade, Methods

if TYPE_CHECKING:
    from pathlib import Path


class Kernels(Methods):
    """A set of SPICE kernels, loaded in order as `furnsh` would, which then never changes.

    It needs no SpiceyPy, and shares nothing with that or with another set. Any threads may use it
    at once. A pickle holds its paths and a hash of each file, which the receiver checks.

    Raises:
        SpiceError: A file is missing, damaged or no kernel. The message names it, and the line of
            a text kernel.

    >>> kernels = Kernels()
    >>> kernels.coverage("J2000", "GALACTIC")
    array([[-inf,  inf]])
    """

    __module__ = "m2eul"
    __slots__ = ("__weakref__", "_hashes", "_set")

    def __init__(self, *paths: t.File | Iterable[t.File]) -> None:
        given: Any = paths
        if len(paths) == 1 and not isinstance(paths[0], (str, bytes, os.PathLike)):
            given = paths[0]
        if isinstance(given, (set, frozenset)):
            raise TypeError("the order of kernels matters, so give a list of them, not a set")
        self._set = _core.Kernels(list(map(os.fsdecode, given)), True, Facade)
        self._hashes: tuple[object, ...] | None = None
        for warning in self._set.contents()[2]:
            warn(warning)

    @property
    def files(self) -> tuple[Path, ...]:
        """The absolute paths of its files, in the order in which they were loaded."""
        return tuple(self._set.contents()[0])

    @property
    def frames(self) -> tuple[str, ...]:
        """The names of the frames that its files define, sorted."""
        return tuple(self._set.contents()[1])

    def coverage(self, fromstr: str, tostr: str) -> t.Floats:
        """Return the (n, 2) separate intervals of ephemeris time in which `pxform` answers.

        They are in order, and hold both their ends. An end with no limit is infinite.
        """
        return self._set.coverage(fromstr, tostr)

    def __repr__(self) -> str:
        return f"<m2eul.Kernels of {len(self.files)} files>"

    def _identity(self) -> tuple[tuple[str, ...], tuple[object, ...]]:
        """The files are read through the first time. One that has changed matches nothing."""
        if self._hashes is None:
            self._hashes = tuple(os.urandom(16) if x is None else x for x in self._set.marks())
        return tuple(map(str, self.files)), self._hashes

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Kernels):
            return NotImplemented
        return self is other or (
            self.files == other.files and self._identity() == other._identity()
        )

    def __hash__(self) -> int:
        return hash(self.files)

    def __dask_tokenize__(self) -> object:
        return "m2eul.Kernels", self._identity()

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, self._identity()


_RECEIVING = threading.Lock()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: globals().update(_RECEIVING=threading.Lock()))


def _received(paths: tuple[str, ...], hashes: tuple[object, ...]) -> Kernels:
    """A worker is sent the set with each task, and loads it once while its files stay the same."""
    try:
        states = tuple((x.st_size, x.st_mtime_ns) for x in map(os.stat, paths))
    except OSError:
        states = ()
    with _RECEIVING:
        return _loaded(paths, hashes, states)


@lru_cache(maxsize=8)
def _loaded(paths: tuple[str, ...], hashes: tuple[object, ...], _states: object) -> Kernels:
    kernels = Kernels()
    kernels._set = _core.Kernels(paths, False, Facade)
    for path, ours, theirs in zip(paths, kernels._identity()[1], hashes, strict=True):
        if ours != theirs:
            raise spice_error(
                "FILEREADFAILED", f"{path} differs from the file that the sender loaded", None
            )
    return kernels

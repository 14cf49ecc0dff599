"""The command's kernels: a set of our own, and SpiceyPy's for whatever that cannot do."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

from ..._core import Kernels
from ..._errors import SpiceError, spice_error
from ..._spice import state
from ..._types import Floats
from ..common.table import Problem

Result = TypeVar("Result")

# A type of segment that we do not read, and a spelling of a time that we do not.
_BEYOND_US = ("SPICE(NOTSUPPORTED)", "SPICE(BADTIMESTRING)")


class Loaded:
    spice_error = staticmethod(spice_error)

    def __init__(self, stack: ExitStack, paths: Sequence[str]) -> None:
        self._stack, self._paths, self._lock = stack, paths, threading.Lock()
        self._theirs: Kernels | None = None
        try:
            self.own = Kernels(paths, True, self)
        except SpiceError as error:
            raise Problem(error.long, names_its_file=True) from None
        files, _, self.remarks = self.own.contents()
        self.files = list(map(str, files))

    def warn(self, message: str) -> None:
        """The extension calls this. Rows with no answer are reported in their turn."""
        if self._theirs and message not in self.remarks and len(self.remarks) < 10:
            self.remarks.append(message)

    def log(self, message: str) -> None:
        self.warn(f"with SpiceyPy, {message}")

    def call(
        self, method: Callable[[Kernels], Result], place: str = "", is_in_a_file: bool = False
    ) -> Result:
        """A fault names its own file if it has one, and is none of the first kernel's."""
        try:
            try:
                return method(self.own)
            except SpiceError as error:
                if error.short not in _BEYOND_US or not (theirs := self._spiceypys()):
                    raise
            return method(theirs)
        except SpiceError as error:
            is_file = error.short == "SPICE(FILEREADFAILED)"
            words = error.long if is_file else f"{place or error.short}: {error.long}"
            raise Problem(words, names_its_file=not is_in_a_file) from None

    def _spiceypys(self) -> Kernels | None:
        with self._lock:
            if self._theirs is None:
                try:
                    spice = state.spiceypy()
                except ImportError:
                    return None
                self._stack.callback(spice.kclear)
                try:
                    spice.furnsh(list(self._paths))
                except spice.SpiceyError:
                    return None
                self._theirs = state.view(self)
            return self._theirs

    def epoch(self, time: str, place: str, is_in_a_file: bool = False) -> float:
        return float(
            self.call(
                lambda x: x.convert((time, None), ["any"], None, "raise", 1), place, is_in_a_file
            )
        )

    def epochs(self, times: Any) -> Floats:
        """NaN for any that is not quick to read."""
        et: Floats = self.call(lambda x: x.convert((times, None), ["any"], None, "nan", 1))
        return et

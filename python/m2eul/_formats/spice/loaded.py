"""The command's kernels: a set of our own, and SpiceyPy's for whatever that cannot do."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TypeVar

from ..._core import Kernels
from ..._errors import SpiceError, spice_error
from ..._spice import state
from ..._spice.methods import Methods
from ..common.table import Problem

Result = TypeVar("Result")

# A type of segment that we do not read, and a spelling of a time that we do not.
_BEYOND_US = ("SPICE(NOTSUPPORTED)", "SPICE(BADTIMESTRING)")


class _Own(Methods):
    def __init__(self, kernels: Kernels) -> None:
        self._set = kernels


class Loaded:
    spice_error = staticmethod(spice_error)

    def __init__(self, stack: ExitStack, paths: Sequence[str]) -> None:
        self._stack, self._paths, self._lock = stack, paths, threading.Lock()
        self._theirs: Kernels | None = None
        self._has_asked = False
        try:
            self.own = Kernels(paths, True, self)
        except SpiceError as error:
            raise Problem(error.long, names_its_file=True) from None
        self.methods = _Own(self.own)
        files, _, self.remarks = self.own.contents()
        self.files = list(map(str, files))

    def warn(self, message: str) -> None:
        """The extension calls this. Rows with no answer are reported in their turn."""
        if self._theirs and message not in self.remarks and len(self.remarks) < 10:
            self.remarks.append(message)

    def log(self, message: str) -> None:
        self.warn(f"with SpiceyPy, {message}")

    def call(
        self, method: Callable[[Kernels], Result], place: str = "", may_fall_back: bool = True
    ) -> Result:
        """A fault names its own file if it has one, and is none of the first kernel's."""
        try:
            try:
                return method(self.own)
            except SpiceError as error:
                is_beyond_us = may_fall_back and error.short in _BEYOND_US
                if not (is_beyond_us and (theirs := self._spiceypys())):
                    raise
            return method(theirs)
        except SpiceError as error:
            is_file = error.short == "SPICE(FILEREADFAILED)"
            words = error.long if is_file else f"{place or error.short}: {error.long}"
            raise Problem(words, names_its_file=True) from None

    def _spiceypys(self) -> Kernels | None:
        with self._lock:
            if not self._has_asked:
                self._has_asked = True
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

    def epoch(self, time: str, place: str) -> float:
        return float(self.call(lambda x: x.answer(("str2et",), time, None, "raise", 1), place))

    def is_a_time(self, text: str) -> bool:
        if not re.search(r"\d\d", text):  # A header is not worth SpiceyPy's import.
            return False
        try:
            self.epoch(text, "")
        except Problem:
            return False
        return True

"""The matrices between two frames. The work is in src/spice/."""

from __future__ import annotations

import logging
from collections.abc import Iterator

import numpy as np

from .._core import Fault
from .._errors import SpiceError, faults, spice_error
from .._types import Floats
from . import plain
from .gaps import Gap
from .leap_seconds import leap_seconds
from .toolkit import LOCK, LOG, kernels

# From this many epochs on, files are mapped and threads share the work. A map lasts for so many.
_LONG, _MAPPED = 2**14, 2**20
# Other epochs hold the lock on CSPICE, and keep Python from hearing Ctrl-C, for so many at a time.
_LOCKED = 2**13


class Connection:
    """Two frames. It says each thing to the log once, and notes the frames that lack data."""

    __slots__ = ("_lacking", "_names", "_said", "has_gaps")

    def __init__(self, from_frame: str, to_frame: str) -> None:
        self._names = from_frame, to_frame
        if not (from_frame.isascii() and to_frame.isascii()):
            self._names = ascii(from_frame)[1:-1], ascii(to_frame)[1:-1]
        self._lacking: tuple[int, ...] = ()
        self._said: tuple[str, ...] = ()
        # Whether any epoch has had no answer, but NaN.
        self.has_gaps = False

    def fill(self, et: Floats, out: Floats, threads: int | None) -> None:
        """Fill (n, 3, 3) from (n,), both packed."""
        if len(et) <= _LOCKED:
            self.fill_few(et, out)
            return
        for some, matrices in _parts(et, out, _MAPPED):
            if len(some) < _LONG or not self._fill_mapped(some, matrices, threads):
                for few, part in _parts(some, matrices, _LOCKED):
                    self.fill_few(few, part)

    def fill_few(self, et: Floats, out: Floats) -> None:
        """The same on this thread, which holds the lock on CSPICE meanwhile."""
        try:
            with LOCK:
                if (view := kernels()) is None:
                    self._say("every link is left to CSPICE: it lacks a function that we need")
                    self.has_gaps |= plain.fill(self._names, et, out)
                    return
                lacking, foreign = view.fill(self._names[0], self._names[1], et, out)
        except Fault as fault:
            raise spice_error(*fault.args) from None
        if lacking is not None:
            self._note(lacking)
        for name, why in foreign:
            self._say(f"the link of {name} is left to CSPICE: {why}")

    def _fill_mapped(self, et: Floats, out: Floats, threads: int | None) -> bool:
        try:
            with faults(), LOCK:
                view = kernels()
                plan = view.plan(*self._names, et) if view else None
        except OSError as error:
            self._say(f"a file cannot be mapped, so it is read through CSPICE: {error}")
            return False
        is_filled, lacking = plan.fill(et, out, threads) if plan else (False, None)
        if lacking is not None:
            self._note(lacking)
        return is_filled

    def _note(self, lacking: list[int]) -> None:
        self._lacking, self.has_gaps = tuple(sorted({*self._lacking, *lacking})), True

    def _say(self, words: str) -> None:
        if LOG.isEnabledFor(logging.INFO) and words not in self._said:
            self._said += (words,)
            LOG.info("%s to %s: %s", *self._names, words)

    def gap(self, et: float) -> Gap:
        """Why there is no answer at this epoch."""
        alone = Connection(*self._names)
        alone._said = self._said
        with faults(), LOCK:
            if view := kernels():
                alone.fill_few(np.array([et]), np.empty((1, 3, 3)))
                lacks = [lack for frame in alone._lacking for lack in view.lacks(frame, et)]
            else:
                lacks = (
                    [(f"SPICE says: {plain.at(self._names, et)}", [])] if np.isfinite(et) else []
                )
            try:
                return Gap(self._names, et, lacks, leap_seconds())
            except SpiceError:
                return Gap(self._names, et, lacks, None)

    def missing_kernels(self) -> list[str]:
        """What to add for the frames that have lacked data, and have none in any loaded file."""
        return self._kernels_for(self._lacking)

    def why_never(self) -> str | None:
        """Why there is no answer at any epoch, if a kernel is missing."""
        with faults(), LOCK:
            view = kernels()
            missing = self._kernels_for(tuple(view.dead_ends(*self._names))) if view else []
        if not missing:
            return None
        return "the kernels never connect {} to {}: add {}".format(*self._names, missing[0])

    @staticmethod
    def _kernels_for(frames: tuple[int, ...]) -> list[str]:
        with faults(), LOCK:
            view = kernels()
            return [kernel for x in frames if view and (kernel := view.missing_kernel(x))]


def _parts(et: Floats, out: Floats, size: int) -> Iterator[tuple[Floats, Floats]]:
    return ((et[k : k + size], out[k : k + size]) for k in range(0, len(et), size))

"""Finds every frame that two chains may pass through, and tells the extension of its link."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from .._core import Chain
from .._errors import SpiceError, faults, spice_error
from . import files, pool
from .pool import J2000, Unconfirmed

# The epochs that CSPICE converts in about five times as long as we take over one loaded file.
_EPOCHS_A_FILE = 64


class TooFewEpochs(Exception):
    """CSPICE would have answered before the loaded files had been looked through."""


class Kind(IntEnum):
    """SPICE's classes of frame."""

    UNKNOWN = 0
    INERTIAL = 1
    BODY = 2
    ATTITUDE = 3
    FIXED = 4
    DYNAMIC = 5
    SWITCH = 6


@dataclass
class Frame:
    code: int
    name: str
    kind: int = Kind.UNKNOWN
    # Its code in the files, and that of its clock.
    class_id: int = 0
    clock: int = 0
    # The frames that its link may lead to. `None` if only CSPICE knows.
    bases: set[int] | None = field(default_factory=set)
    lacks_clock: bool = False


class Links:
    """The state of the kernels, as far as it matters to two frames. Make it inside `toolkit`."""

    def __init__(self, spice: Any, from_frame: str, to_frame: str, epochs: float) -> None:
        self._spice, self._epochs = spice, epochs
        self._loaded: dict[str, list[str]] | None = None
        # The kinds of file whose summaries the chain has.
        self.paths: dict[str, list[str]] = {}
        self.frames: dict[int, Frame] = {}
        self.ends = self._code(from_frame), self._code(to_frame)
        self.chain = Chain(*self.ends)

        waiting = list(self.ends)
        while waiting:
            code = waiting.pop()
            if code not in self.frames:
                frame = self.frames[code] = self._describe(code)
                waiting += frame.bases or ()

    def _code(self, name: str) -> int:
        code = int(self._spice.namfrm(name))
        if not code:
            remedy = "check its name, or add the frame kernel (.tf) that defines it"
            raise spice_error("UNKNOWNFRAME", f"the frame {name} is unknown: {remedy}", None)
        return code

    def _describe(self, code: int) -> Frame:
        if code == J2000:
            return Frame(code, "J2000", Kind.INERTIAL)
        spice = self._spice
        frame = Frame(code, spice.frmnam(code))
        adders = {
            Kind.INERTIAL: self._add_inertial,
            Kind.BODY: self._add_body,
            Kind.ATTITUDE: self._add_attitude,
            Kind.FIXED: self._add_fixed,
            Kind.DYNAMIC: self._add_dynamic,
        }
        try:
            _, frame.kind, frame.class_id = spice.frinfo(code)
            if frame.kind not in adders:
                raise Unconfirmed
            adders[Kind(frame.kind)](frame)
        except (Unconfirmed, spice.SpiceyError) as error:
            if isinstance(error, SpiceError):
                raise
            # Whatever is wrong with it only matters at epochs that get this far. CSPICE says then.
            frame.bases = None
            self.chain.add_foreign(code)
        return frame

    def _add_inertial(self, frame: Frame) -> None:
        matrix = self._spice.cyice.pxform_s("J2000", frame.name, 0.0)
        frame.bases = {J2000}
        self.chain.add_fixed(frame.code, J2000, np.asarray(matrix).tolist())

    def _add_fixed(self, frame: Frame) -> None:
        to_base, base = self._spice.tkfram(frame.class_id)
        frame.bases = {base}
        self.chain.add_fixed(frame.code, base, to_base.T.tolist())

    def _add_attitude(self, frame: Frame) -> None:
        frame.clock = self._spice.ckmeta(frame.class_id, "SCLK")
        self._read_files("CK")
        clock = pool.clock(self._spice, frame.clock)
        frame.lacks_clock = clock is None
        # With no attitude kernel at all, CSPICE does not look at the clock.
        if clock is not None and self.paths["CK"]:
            frame.bases = self.chain.bases("CK", frame.class_id)
            self.chain.add_attitude(frame.code, frame.class_id, clock)

    def _add_body(self, frame: Frame) -> None:
        self._read_files("PCK")
        constants, base = pool.constants(self._spice, frame.class_id)
        if constants or self.chain.bases("PCK", frame.class_id):
            frame.bases = {base}
        self.chain.add_body(frame.code, frame.class_id, base, constants)

    def _add_dynamic(self, frame: Frame) -> None:
        for key in (frame.code, frame.name):
            try:
                base = self._spice.namfrm(self._spice.gcpool(f"FRAME_{key}_RELATIVE", 0, 1)[0])
            except self._spice.NotFoundError:
                continue
            if base:
                frame.bases = {base}
                self.chain.add_foreign(frame.code)
                return
        raise Unconfirmed

    def _read_files(self, kind: str) -> None:
        if kind in self.paths:
            return
        if self._loaded is None:
            if self._epochs < _EPOCHS_A_FILE * files.count(self._spice):
                raise TooFewEpochs
            self._loaded = files.loaded(self._spice)
        others = [path for other in self._loaded if other != kind for path in self._loaded[other]]
        files.check_names(self._loaded[kind], others)
        with faults():
            if not self.chain.read_files(kind, self._loaded[kind]):
                raise Unconfirmed
        self.paths[kind] = self._loaded[kind]

    def above(self, code: int) -> list[Frame]:
        """The frame, and all that its chain may reach."""
        reached = [code]
        for lower in reached:
            reached += sorted((self.frames[lower].bases or set()).difference(reached))
        return [self.frames[code] for code in reached]

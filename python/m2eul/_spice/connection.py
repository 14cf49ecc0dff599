"""The matrices between two frames: from the extension, with CSPICE's help where it needs any."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from .._errors import SpiceError, faults, spice_error
from .._types import Array, Floats
from . import gaps
from .foreign import Answer, Question, no_clock
from .links import Links, TooFewEpochs
from .toolkit import directly, toolkit

# For fewer epochs than this, CSPICE may be done before we have found the links.
SHORT = 768

# The epochs for which files stay mapped, and for which CSPICE's answers are kept.
_MAPPED, _ANSWERED = 2**20, 2**14


class Connection:
    """Two frames, for about so many `epochs` in all, while the loaded kernels stay as they are."""

    def __init__(self, from_frame: str, to_frame: str, epochs: float) -> None:
        self._names = from_frame, to_frame
        self._known_links: Links | None = None
        if epochs >= SHORT or not epochs:
            with toolkit() as spice, suppress(TooFewEpochs):
                self._known_links = Links(spice, from_frame, to_frame, epochs)
        self._asks_cspice_first = self._known_links is None

    @property
    def _links(self) -> Links:
        with toolkit() as spice:
            if self._known_links is None:
                self._known_links = Links(spice, *self._names, math.inf)
            return self._known_links

    def fill(self, et: Floats, out: Floats, threads: int | None) -> int:
        """Fill (n, 3, 3) from (n,), both packed. Return how many epochs have no answer, but NaN."""
        if not len(et):
            return 0
        if self._asks_cspice_first and np.isfinite(et).all():
            # If this fails, our own walk tells a gap from a fault, and gets past gaps sooner.
            matrices = directly(*self._names, et.copy())
            if matrices is not None:
                out[:] = matrices
                return 0
        parts = (slice(first, first + _MAPPED) for first in range(0, len(et), _MAPPED))
        return sum(self._walk(et[part], out[part], threads)[0] for part in parts)

    def _walk(self, et: Floats, out: Floats, threads: int | None) -> tuple[int, set[int]]:
        """Return the count of bad epochs, and the frames that lack data for them."""
        links = self._links
        with faults():
            bad, lacking, waiting = links.chain.fill(et, {}, out, threads)
        rows = np.concatenate([np.empty(0, np.uintp), *(rows for *_, rows in waiting)])
        # In order, CSPICE reads least, and the epochs of a gap come together.
        rows = rows[np.argsort(et[rows], kind="stable")]
        for first in range(0, len(rows), _ANSWERED):
            more, others = self._walk_with_help(et, rows[first : first + _ANSWERED], out)
            bad, lacking = bad + more, lacking | others
        for code in lacking:
            if links.frames[code].lacks_clock:
                raise no_clock(links.frames[code].clock)
        return bad, lacking

    def _walk_with_help(self, et: Floats, rows: Array, out: Floats) -> tuple[int, set[int]]:
        """Walk as far as it goes, ask CSPICE for the links that stopped it, and walk again."""
        links, et, matrices = self._links, et[rows], np.empty((len(rows), 3, 3))
        answers: dict[int, Answer] = {}
        while True:
            with faults():
                bad, lacking, waiting = links.chain.fill(et, answers, matrices, 1)
            if not waiting:
                out[rows] = matrices
                return bad, lacking
            for code, is_second_chain, asked in waiting:
                if code not in answers:
                    answers[code] = Answer.unasked(len(et))
                Question(links, links.frames[code], is_second_chain).ask(et, asked, answers[code])

    def why_not(self, et: float) -> str:
        """Why there is no answer at this epoch."""
        if not math.isfinite(et):
            return "the epoch is not finite"
        links, (_, lacking) = self._links, self._walk(np.array([et]), np.empty((1, 3, 3)), 1)
        with toolkit() as spice:
            reasons = [gaps.why(spice, links, links.frames[code], et) for code in sorted(lacking)]
        return "the kernels do not connect {} to {} then: {}".format(
            *self._names, "; ".join(reasons)
        )

    def error(self, et: float, row: int) -> SpiceError:
        with toolkit() as spice:
            time = gaps.when(spice, et)
        return spice_error("NOFRAMECONNECT", f"{time}: {self.why_not(et)}", [row])

    def why_never(self) -> str | None:
        """Why there is no answer at any epoch, if a kernel is missing."""
        links = self._links
        first, second = map(links.above, links.ends)
        if any(frame in second for frame in first) or any(x.bases is None for x in first + second):
            return None
        stuck = next(x for x in second + first if not x.bases and x.name != "J2000")
        return "the kernels never connect {} to {}: add {}".format(
            *self._names, gaps.missing_kernel(stuck)
        )

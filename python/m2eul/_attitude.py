"""Reads the attitude files that name their frames."""

from __future__ import annotations

import os
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._euler import isrot


@dataclass(frozen=True, eq=False)
class Segment:
    """A run of attitudes between two frames.

    Attributes:
        time: The (n,) times, as they were typed, in the file's own scale. `utc2et` reads UTC, and
            `unitim` TAI, GPS and TT: see "Times" in docs/kernels.md.
        r: The (n, 3, 3) matrices that take coordinates in `from_frame` to those in `to_frame`,
            as SPICE's `pxform(from_frame, to_frame, et)` does.
        metadata: The keywords of the file's header and of the segment, as text.
    """

    __module__ = "m2eul"

    time: NDArray[np.str_]
    r: NDArray[np.float64]
    from_frame: str
    to_frame: str
    metadata: dict[str, str]


def read_attitude(
    path: str | os.PathLike[str], *, on_invalid: Literal["raise", "nan"] = "raise"
) -> list[Segment]:
    """Return the segments of a CCSDS AEM (keywords or XML) or of an STK attitude file.

    The file is known by its content, and may be compressed with gzip, bzip2 or xz. With
    `on_invalid="nan"`, a row that is not a rotation gives a matrix of NaN.

    Raises:
        ValueError: The file is neither kind, is cut off, lacks a keyword that decides the
            rotation, or has a bad row. The message names the file and the line.

    >>> [segment] = read_attitude("examples/slew.aem")
    >>> segment.from_frame, segment.to_frame, segment.r.shape
    ('EME2000', 'SC_BODY_1', (3, 3, 3))
    """
    from ._formats import DIRECTED, unread
    from ._formats.common import forms
    from ._formats.common.source import Source
    from ._formats.common.table import Batch, Problem, Request, placing

    if on_invalid not in ("raise", "nan"):
        raise ValueError(f"on_invalid must be 'raise' or 'nan', not {on_invalid!r}")

    def checked(batch: Batch) -> Any:
        bad = ~np.asarray(isrot(batch.r))
        if bad.any() and on_invalid == "raise":
            raise Problem(forms.why_invalid(batch, int(bad.argmax()), batch.r[bad.argmax()]).words)
        return np.where(bad[:, None, None], np.nan, batch.r)

    name, request, segments = os.fsdecode(path), Request(), []
    try:
        # Only the command takes "-" for standard input.
        with Source("./-" if name == "-" else name) as source, placing(name):
            readers = (unread, *DIRECTED)
            reader = next((x for x in readers if x.recognises(source, request)), None)
            if reader is None:
                raise Problem("the file is neither a CCSDS AEM nor an STK attitude file")
            batches = (job() for job in reader.read(source, request).jobs)
            for heading, run in groupby(batches, lambda batch: batch.heading):
                times, r = zip(
                    *((np.array(b.carried[0].column(0), str), checked(b)) for b in run), strict=True
                )
                segments.append(
                    Segment(
                        np.concatenate(times),
                        np.ascontiguousarray(np.concatenate(r)),
                        heading.from_frame,
                        heading.to_frame,
                        heading.metadata,
                    )
                )
    except Problem as problem:
        raise ValueError(str(problem)) from None
    return segments

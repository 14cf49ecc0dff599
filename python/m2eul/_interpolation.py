"""Attitude between samples."""

from __future__ import annotations

from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from . import _types as t
from ._errors import spice_error
from ._quaternion import m2q

if TYPE_CHECKING:
    from ._arrays.operands import Operand


def interpolate(
    time: t.Instants,
    r: ArrayLike,
    at: t.Instants,
    *,
    max_gap: float | np.timedelta64 | timedelta | None = None,
    on_invalid: t.OnInvalid = "raise",
    out: t.Out = None,
    threads: int | None = None,
) -> t.Floats:
    """Return the (..., 3, 3) attitudes at the times `at`, from (n, 3, 3) samples at (n,) times.

    They turn at a constant rate along the shorter arc between neighbouring samples. `time` and
    `at` are both numbers, or both dates or ISO strings in one time scale. Integers and dates keep
    every digit. A time that repeats is a jump, and the later sample holds from that instant. `at`
    may be in any order. The work is in src/interpolation.rs.

    Raises:
        TypeError: Only one of `time` and `at` has a time zone.
        ValueError: `time` goes back or is not finite, or a string is in a leap second.
        SpiceVALUEOUTOFRANGE: A time is outside the samples, or strictly inside a step that is
            longer than `max_gap`.
        SpiceNOTAROTATION: A sample, which `index` names, fails `isrot(r, 0.1, 0.1)`. With
            `on_invalid="nan"`, the steps on both sides of it are NaN.

    >>> r = rotate([10, 50], 3, degrees=True)
    >>> m2eul(interpolate([0, 4], r, [1, 3]), 1, 2, 3, degrees=True)[2].round(9)
    array([20., 40.])
    """
    from ._arrays import timeline, times
    from ._arrays.inputs import operand
    from ._arrays.labels import check_alignment
    from ._arrays.operands import Part, is_lazy
    from ._arrays.results import with_mask

    _core.check_settings(on_invalid, threads)
    matrix = Part("r", (3, 3), "number")
    known, samples, wanted = times.read(time, "time"), operand(r, matrix), times.read(at, "at")
    if known.data.ndim != 1 or samples.data.shape != (*known.data.shape, 3, 3):
        given = f"{known.data.shape} and {samples.data.shape}"
        raise ValueError(f"time and r must have shapes (n,) and (n, 3, 3), not {given}")
    check_alignment([time, r], [known.part, matrix])
    inputs = [x.data for x in (known, samples) if not is_lazy(x.data)]
    given_time = times.read(known.data.compute(), "time", known) if is_lazy(known.data) else known
    known = times.counted(given_time)
    if given_time.unit.kind == "texts":
        for row in np.flatnonzero(known.data == times.NO_TIME)[:1]:
            if why := timeline.misspelling(given_time, row):
                raise ValueError(f"time holds no date at index {row}{why}")
    known = known._replace(data=np.require(times.marked(known.data, known.mask), None, ["C", "A"]))
    if is_lazy(wanted.data):
        # What can be refused now is not left to a worker.
        none = times.read(np.empty(0, wanted.data.dtype), "at", wanted)
        timeline.shared(known, times.counted(none), max_gap)
    quaternions: Any = m2q(r, on_invalid=on_invalid, threads=threads)
    if is_lazy(quaternions):
        quaternions = quaternions.compute()

    fill = partial(_between, known, np.asarray(quaternions), max_gap, on_invalid, threads)
    result: Any = times.at_each(wanted, fill, [matrix], out, inputs)
    if type(quaternions) is np.ndarray:
        return cast("t.Floats", result)
    # The steps beside a masked sample are masked.
    if is_lazy(result):
        return cast("t.Floats", result.map_blocks(np.ma.masked_invalid, meta=result._meta))
    return cast("t.Floats", with_mask(result, np.asarray(np.isnan(np.asarray(result)[..., 0, 0]))))


def _between(
    time: Operand,
    quaternions: t.Floats,
    max_gap: Any,
    on_invalid: t.OnInvalid,
    threads: int | None,
    at: Operand,
    out: t.Floats,
) -> None:
    from ._arrays import timeline, times

    known, wanted, longest, size = timeline.shared(time, times.counted(at), max_gap)
    try:
        _core.interpolate((known, wanted), quaternions, longest, out, on_invalid, threads)
    except _core.Fault as fault:
        name, words, index = fault.args
        if index:
            why = timeline.misspelling(at, index[0])
            words += why or timeline.remark(known, wanted[index[0]].item(), size)
        raise spice_error(name, words, index) from None

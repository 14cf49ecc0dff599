"""What the keywords of a CCSDS Attitude Ephemeris Message (504.0-B-1 and B-2) mean."""

from __future__ import annotations

import re

import numpy as np

from ..._euler import pointing2m
from ..._types import Floats
from ..common import directed
from ..common.directed import Kind, folded, required
from ..common.forms import Matrices
from ..common.rows import Rows
from ..common.table import Heading, Problem, Request

VERSION = "CCSDS_AEM_VERS"
# CNES's variant has the keywords of version 1, whatever its own version.
CIC_VERSION = "CIC_AEM_VERS"
# MMS's rows have the elapsed seconds, a quaternion, and then 15 more cells.
_MMS = "RATE/SPIN/NUTATION"

# The numbers after the epoch. Either version's names turn up in files of both.
_WIDTHS = {
    "QUATERNION": {"": 4, "DERIVATIVE": 8, "RATE": 7, "ANGVEL": 7, _MMS: 20},
    "EULER_ANGLE": {"": 3, "DERIVATIVE": 6, "RATE": 6, "ANGVEL": 6},
    "SPIN": {"": 4, "NUTATION": 7, "NUTATION_MOM": 7},
}
_DATE = r"-?\d{4,}-(?:\d\d-\d\d|\d{3})[Tt]\d\d:\d\d:\d\d(?:[.,]\d*)?(?:[Zz]|[-+]\d\d:\d\d)?"
DATE = re.compile(_DATE)
# In CIC's, an epoch may be a modified Julian day and the seconds of that day.
DAY_AND_SECONDS = re.compile(r"\d+ (?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?")
# XML's schema also allows a plain number, as for a mission's elapsed time.
DATE_OR_NUMBER = re.compile(rf"{_DATE}|[-+]?(?:\d+\.?\d*|\.\d+)")


def family(metadata: dict[str, str]) -> str:
    return folded(required(metadata, "ATTITUDE_TYPE").partition("/")[0])


def segment(metadata: dict[str, str], request: Request, is_named: bool) -> tuple[Heading, Kind]:
    """Read a segment's keywords. Where its numbers are named, they come with the scalar last."""
    keyword = CIC_VERSION if CIC_VERSION in metadata else VERSION
    if not re.fullmatch(r"[12](\.0*)?", version := required(metadata, keyword)):
        raise Problem(f"{keyword} is {version!r}, and only 1.0 and 2.0 are known")

    def choice(keyword: str, usual: str, other: str) -> bool:
        """Whether a keyword has its other value. Version 2 has dropped both keyword and value."""
        known = [usual, other] if version[0] == "1" or CIC_VERSION in metadata else [usual]
        value = required(metadata, keyword) if len(known) > 1 else metadata.get(keyword, usual)
        if value.upper() not in known:
            raise Problem(
                f"{keyword} is {value!r}, but in version {version} it must be {' or '.join(known)}"
            )
        return value.upper() == other

    name, variant = family(metadata), folded(metadata["ATTITUDE_TYPE"].partition("/")[2])
    if variant not in _WIDTHS.get(name, {}):
        raise Problem(f"ATTITUDE_TYPE is {metadata['ATTITUDE_TYPE']!r}, which is not known")
    if name == "QUATERNION":
        convert = directed.quaternions(not is_named and choice("QUATERNION_TYPE", "LAST", "FIRST"))
    elif name == "EULER_ANGLE":
        convert = directed.euler_angles(*axes(metadata))
    else:
        convert = directed.from_angles(pointing2m)
    is_backward = choice("ATTITUDE_DIR", "A2B", "B2A")

    def matrices(numbers: Floats) -> Matrices:
        r, reason = convert(numbers)
        return r.swapaxes(1, 2) if is_backward else r, reason

    own = metadata.get("REF_FRAME_A", ""), metadata.get("REF_FRAME_B", "")
    frames = directed.named(own, "REF_FRAME_B" if own[0] else "REF_FRAME_A", request)
    heading = Heading(*frames, metadata, metadata.get("TIME_SYSTEM", ""))
    used, width = 4 if name == "QUATERNION" else 3, _WIDTHS[name][variant]
    return heading, Kind(used, width, matrices, first=int(variant == _MMS))


def axes(metadata: dict[str, str]) -> tuple[int, int, int]:
    return directed.sequence("EULER_ROT_SEQ", required(metadata, "EULER_ROT_SEQ"))


def with_epochs_checked(rows: Rows, epoch: re.Pattern[str]) -> Rows:
    """Spoil the rows whose time is not an `epoch`."""
    if all(map(epoch.fullmatch, rows.cells.patterns())):
        return rows
    times = rows.cells.column(0)
    bad = [row for row, time in enumerate(times) if not epoch.fullmatch(time)]
    rows.numbers[bad] = np.nan
    fault = bad[0], f"{times[bad[0]][:40]!r} is not an epoch such as 2030-01-31T12:00:00"
    return rows._replace(fault=min(fault, rows.fault or fault))

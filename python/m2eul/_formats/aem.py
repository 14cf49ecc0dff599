"""What the keywords of a CCSDS Attitude Ephemeris Message (504.0-B-1 and B-2) mean."""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from .._pointing import pointing2m
from .._types import Floats
from . import directed
from .directed import Kind, required
from .forms import Matrices
from .lines import Rows
from .table import Heading, Problem

VERSION = "CCSDS_AEM_VERS"

# The numbers after the epoch. Either version's names turn up in files of both.
_WIDTHS = {
    "QUATERNION": {"": 4, "DERIVATIVE": 8, "RATE": 7, "ANGVEL": 7},
    "EULER_ANGLE": {"": 3, "DERIVATIVE": 6, "RATE": 6, "ANGVEL": 6},
    "SPIN": {"": 4, "NUTATION": 7, "NUTATION_MOM": 7},
}
_EPOCH = r"\d{4}-(?:\d\d-\d\d|\d{3})[Tt]\d\d:\d\d:\d\d(?:[.,]\d*)?[Zz]?"
_ZEROS = str.maketrans("123456789", "0" * 9)


def family(metadata: dict[str, str]) -> str:
    return required(metadata, "ATTITUDE_TYPE").upper().partition("/")[0].strip()


def segment(metadata: dict[str, str], is_named: bool) -> tuple[Heading, Kind]:
    """Read a segment's keywords. Where its numbers are named, they come with the scalar last."""
    version = required(metadata, VERSION)
    if not re.fullmatch(r"[12](\.0*)?", version):
        raise Problem(f"{VERSION} is {version!r}, and only 1.0 and 2.0 are known")

    def choice(keyword: str, usual: str, other: str) -> bool:
        """Whether a keyword has its other value. Version 2 has dropped both keyword and value."""
        known = [usual, other] if version[0] == "1" else [usual]
        value = required(metadata, keyword) if len(known) > 1 else metadata.get(keyword, usual)
        if value.upper() not in known:
            raise Problem(
                f"{keyword} is {value!r}, but in version {version} it must be {' or '.join(known)}"
            )
        return value.upper() == other

    name, variant = family(metadata), metadata["ATTITUDE_TYPE"].upper().partition("/")[2].strip()
    if variant not in _WIDTHS.get(name, {}):
        raise Problem(f"ATTITUDE_TYPE is {metadata['ATTITUDE_TYPE']!r}, which is not known")
    if name == "QUATERNION":
        convert = directed.quaternions(not is_named and choice("QUATERNION_TYPE", "LAST", "FIRST"))
    elif name == "EULER_ANGLE":
        convert = directed.euler_angles(*axes(metadata))
    else:
        convert = directed.from_angles(partial(pointing2m, degrees=True))
    is_backward = choice("ATTITUDE_DIR", "A2B", "B2A")

    def matrices(numbers: Floats) -> Matrices:
        r, reason = convert(numbers)
        return r.swapaxes(1, 2) if is_backward else r, reason

    heading = Heading(
        required(metadata, "REF_FRAME_A"), required(metadata, "REF_FRAME_B"), metadata
    )
    return heading, Kind(4 if name == "QUATERNION" else 3, _WIDTHS[name][variant], matrices)


def axes(metadata: dict[str, str]) -> tuple[int, int, int]:
    return directed.sequence("EULER_ROT_SEQ", required(metadata, "EULER_ROT_SEQ"))


def with_epochs_checked(rows: Rows) -> Rows:
    """Spoil the rows whose time is not an epoch."""
    times = rows.cells.column(0)
    # With their digits made alike, the epochs of a file come to a few patterns.
    patterns = set("\0".join(times).translate(_ZEROS).split("\0"))
    if not times or all(re.fullmatch(_EPOCH, pattern) for pattern in patterns):
        return rows
    bad = [row for row, time in enumerate(times) if not re.fullmatch(_EPOCH, time)]
    rows.numbers[bad] = np.nan
    fault = bad[0], f"{times[bad[0]][:40]!r} is not an epoch such as 2030-01-31T12:00:00"
    return rows._replace(fault=min(fault, rows.fault or fault))

"""The command line."""

from __future__ import annotations

import argparse
import io
import math
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .. import __version__
from . import conventions
from .conventions import FORMS, Convention

if TYPE_CHECKING:
    from .._types import OnInvalid

_EXAMPLES = """examples:
  m2eul attitude.npy --axes 313 -o angles.npy
  m2eul camera.csv --pointing --degrees
  m2eul poses.txt --input pose --seq ZYX --degrees --plot angles.png
  m2eul telemetry.csv --input wxyz --columns 5-8 --axes 123 -o angles.csv
"""


class Arguments(argparse.Namespace):
    file: str
    convention: Convention
    input: str
    columns: str | None
    transpose: bool
    skip_rows: int
    delimiter: str | None
    encoding: str | None
    degrees: bool
    unwrap: bool
    lock_tol: float
    on_invalid: OnInvalid
    threads: int | None
    output: str
    plot: str | None

    @property
    def count(self) -> int:
        """The numbers in one attitude."""
        return math.prod(FORMS[self.input])


def parse(words: Sequence[str]) -> Arguments:
    arguments = parser().parse_args(words, Arguments())
    arguments.convention = arguments.convention._replace(degrees=arguments.degrees)
    return arguments


def parser() -> argparse.ArgumentParser:
    command = argparse.ArgumentParser(
        prog="m2eul",
        usage="m2eul FILE (--axes 313 | --seq ZYX | --pointing) [options]",
        description="Convert a file of rotation matrices, poses or quaternions to Euler angles.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = command.add_argument
    add("file", metavar="FILE", help=".npy, delimited text, or - for standard input")
    add("--version", action="version", version=f"m2eul {__version__}")
    add("--threads", type=_at_least(1), metavar="N", help="the most threads to use")

    angles = command.add_argument_group("angles")
    add = angles.add_mutually_exclusive_group(required=True).add_argument
    add("--axes", dest="convention", type=_axes, metavar="313", help="SPICE's axis3, axis2, axis1")
    add("--seq", dest="convention", type=_seq, metavar="ZYX", help="SciPy's convention")
    pointing = conventions.pointing()
    add(
        "--pointing", dest="convention", action="store_const", const=pointing, help="ra, dec, twist"
    )
    add = angles.add_argument
    add("--degrees", action="store_true", help="degrees, not radians")
    add("--unwrap", action="store_true", help="remove jumps of a whole turn")
    add("--lock-tol", type=_tolerance, default=2**-48, metavar="RAD", help="width of gimbal lock")

    add = command.add_argument_group("input").add_argument
    add("--input", choices=FORMS, default="matrix", help="what a row holds (default: matrix)")
    add("--columns", metavar="LIST", help="numbers from 1, ranges or names: 5-8 or qw,qx,qy,qz")
    add("--transpose", action="store_true", help="use the inverse of each rotation")
    add("--skip-rows", type=_at_least(0), default=0, metavar="N", help="ignore the first N lines")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, 'tab' or 'space'")
    add("--encoding", type=_encoding, metavar="NAME", help="such as cp1251 or shift_jis")
    add("--on-invalid", choices=("raise", "nan"), default="raise", help="stop, or write NaN")

    add = command.add_argument_group("output").add_argument
    add(
        "-o", "--output", default="-", metavar="FILE", help=".npy or CSV (default: standard output)"
    )
    add("--plot", metavar="FILE", help="draw the angles to a .png, .svg or .pdf")
    return command


def _tried(convention: Convention) -> Convention:
    """The library is the judge of a convention."""
    try:
        convention.factor(np.empty((0, 3, 3)), np.empty((0, 3)))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return convention


def _axes(word: str) -> Convention:
    if not re.fullmatch(r"[0-9]([-, ]?[0-9]){2}", word):
        raise argparse.ArgumentTypeError(f"wants three axis numbers such as 313, not {word!r}")
    return _tried(conventions.spice(re.sub("[-, ]", "", word)))


def _seq(word: str) -> Convention:
    return _tried(conventions.scipy(word))


def _at_least(least: int) -> Callable[[str], int]:
    def integer(word: str) -> int:
        if int(word) < least:
            raise argparse.ArgumentTypeError(f"must be {least} or more, not {word}")
        return int(word)

    return integer


def _tolerance(word: str) -> float:
    try:
        if float(word) >= 0:
            return float(word)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"wants a number of radians, zero or more, not {word!r}")


def _delimiter(word: str) -> str:
    character = {"tab": "\t", "\\t": "\t", "space": " "}.get(word, word)
    if len(character) != 1 or not character.isascii() or character in '"\r\n':
        raise argparse.ArgumentTypeError(f"wants one character, 'tab' or 'space', not {word!r}")
    return character


def _encoding(word: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), word)
    except LookupError:
        raise argparse.ArgumentTypeError(f"{word!r} is not a text encoding") from None
    return word

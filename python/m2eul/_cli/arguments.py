"""The command line."""

from __future__ import annotations

import argparse
import io
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields

import numpy as np

from .. import _core
from .._formats.common.forms import COUNTS
from .._formats.common.table import Epochs, Request
from .._formats.common.workers import Workers
from .._formats.spice.column import SYSTEMS
from .._types import OnInvalid
from . import conventions
from .conventions import Convention

_EXAMPLES = """examples:
  m2eul attitude.npy --axes 313 -o angles.npy
  m2eul camera.csv --pointing --degrees
  m2eul poses.txt --input pose --seq ZYX --degrees --plot angles.png
  m2eul telemetry.csv --input wxyz --columns 5-8 --axes 123 -o angles.csv
  m2eul attitude.aem --seq ZYX --degrees --continuous -o angles.parquet
  m2eul days/*.csv --input wxyz --seq ZYX --output-dir angles --to parquet
  m2eul cassini.tm --frames J2000,CASSINI_ISS_NAC --pointing --start 2013-02-25T11:00
"""


class Arguments(argparse.Namespace):
    """What is not about reading. That is gathered in `request`."""

    files: Sequence[str]
    request: Request
    convention: Convention
    degrees: bool
    unwrap: bool
    continuous: bool
    lock_tol: float
    on_invalid: OnInvalid
    threads: int | None
    output: str
    output_dir: str | None
    to: str | None
    skip_existing: bool
    list: bool
    plot: str | None
    time: str | None


def parse(words: Sequence[str]) -> Arguments:
    command = parser()
    # Files may lie among the options, except after "--", which only the plain parser respects.
    read = command.parse_args if "--" in words else command.parse_intermixed_args
    arguments = read(words, Arguments())
    if sys.platform == "win32":
        arguments.files = [name for word in arguments.files for name in _expanded(word, command)]
    if arguments.convention is None and not arguments.list:
        command.error("one of the arguments --axes --seq --pointing is required")
    arguments.convention = (arguments.convention or conventions.pointing())._replace(
        degrees=arguments.degrees
    )
    given = vars(arguments)
    epochs = Epochs(*(given[name] for name in Epochs._fields))
    if epochs.times is not None and epochs[:3] != (None,) * 3:
        command.error("--times goes without --start, --stop and --step")
    if (epochs.stop is None) != (epochs.step is None) or (epochs.step and epochs.start is None):
        command.error("--stop and --step go together, and with --start")
    if arguments.time and not (arguments.plot or epochs.times):
        command.error("--time chooses the column of --times, or the x axis of --plot")
    if epochs.time_system and not epochs.times:
        command.error("--time-system says what --times holds")
    if arguments.output_dir is None and (arguments.to or arguments.skip_existing):
        command.error("--to and --skip-existing go with --output-dir")
    if arguments.output_dir is not None and (
        not arguments.output_dir
        or "-" in arguments.files
        or arguments.output != "-"
        or arguments.plot
        or arguments.list
    ):
        command.error("--output-dir takes a folder and named files, and no -o, --plot or --list")
    given |= {"epochs": None if epochs[:4] == (None,) * 4 else epochs, "is_a_time": None}
    given |= {"more": arguments.files[1:], "layouts": {}}
    given["workers"] = Workers(_core.thread_count(arguments.threads))
    arguments.request = Request(**{field.name: given[field.name] for field in fields(Request)})
    return arguments


def with_flags(message: str) -> str:
    """Respell the fields of a request that a reader's message names, as our options."""
    names = "|".join([*(field.name for field in fields(Request)), *Epochs._fields, "output_dir"])
    return re.sub(f"`({names})`", lambda name: "--" + name[1].replace("_", "-"), message)


def parser() -> argparse.ArgumentParser:
    command = argparse.ArgumentParser(
        prog="m2eul",
        usage="m2eul FILE... (--axes 313 | --seq ZYX | --pointing) [options]",
        description="Convert a file of attitudes, or SPICE kernels, to Euler angles.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = command.add_argument
    files = "text, .npy, .npz, Parquet, AEM, STK, - for standard input, or SPICE kernels"
    add("files", metavar="FILE", nargs="+", help=files)
    add("--version", action="version", version=f"m2eul {_core.VERSION}")
    add("--threads", type=_at_least(1), metavar="N", help="the most threads that convert")

    angles = command.add_argument_group("angles")
    add = angles.add_mutually_exclusive_group().add_argument
    add("--axes", dest="convention", type=_axes, metavar="313", help="SPICE's axis3, axis2, axis1")
    add("--seq", dest="convention", type=_seq, metavar="ZYX", help="SciPy's convention")
    pointing = conventions.pointing()
    add(
        "--pointing", dest="convention", action="store_const", const=pointing, help="ra, dec, twist"
    )
    add = angles.add_argument
    add("--degrees", action="store_true", help="degrees, not radians")
    add("--continuous", action="store_true", help="remove all jumps, at gimbal lock too")
    add("--unwrap", action="store_true", help="remove jumps of a whole turn")
    add("--lock-tol", type=_tolerance, default=2**-48, metavar="RAD", help="width of gimbal lock")

    add = command.add_argument_group("input").add_argument
    add("--input", choices=COUNTS, help="what a table's row holds (default: matrix)")
    add("--columns", metavar="LIST", help="numbers from 1, ranges or names: 5-8 or qw,qx,qy,qz")
    add("--ignore-names", action="store_true", help="the header is wrong: go by position")
    add("--normalize", action="store_true", help="accept quaternions of any length")
    add("--array", metavar="NAME", help="which array of a .npz")
    add("--transpose", action="store_true", help="use the inverse of each rotation")
    add("--skip-rows", type=_at_least(0), default=0, metavar="N", help="ignore the first N lines")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="one character, 'tab' or 'space'")
    add("--encoding", type=_encoding, metavar="NAME", help="such as cp1251 or shift_jis")
    add("--on-invalid", choices=("raise", "nan"), default="raise", help="stop, or write NaN")

    add = command.add_argument_group("kernels, AEM and STK").add_argument
    add("--frames", type=_frames, metavar="FROM,TO", help="the direction of the turn")
    add("--list", action="store_true", help="print the kernels' files, frames and coverage")
    add("--rates", action="store_true", help="add the angles' rates, from kernels")
    add("--start", metavar="TIME", help="the first epoch to sample kernels at")
    add("--stop", metavar="TIME", help="the last, if a step lands on it")
    add("--step", type=_seconds, metavar="SECONDS", help="the time between epochs")
    add("--times", metavar="FILE", help="or a table of epochs, or one a line")
    systems = "utc, et, tai, tt, gps, tt2000 or sclk:CODE"
    add("--time-system", type=_system, metavar="NAME", help=f"what those are in: {systems}")

    add = command.add_argument_group("output").add_argument
    formats = ".npy, .parquet, .tsv, .gz or CSV (default: standard output)"
    add("-o", "--output", default="-", metavar="FILE", help=formats)
    add("--output-dir", metavar="DIR", help="or convert each FILE to a file of its own there")
    add("--to", choices=("csv", "parquet", "npy"), help="their kind (default: csv)")
    add("--skip-existing", action="store_true", help="pass over those that are there already")
    add("--plot", metavar="FILE", help="draw the angles to a .png, .svg or .pdf")
    add("--time", metavar="COLUMN", help="the column of --times, or the plot's x axis")
    return command


def _expanded(word: str, command: argparse.ArgumentParser) -> list[str]:
    """Windows' shells leave * and ? to the program. Brackets are only ever part of a name there."""
    import glob

    # The drive of a long path is \\?\C:
    if not re.search("[*?]", os.path.splitdrive(word)[1]):
        return [word]
    if not (found := glob.glob(word.replace("[", "[[]"))):  # noqa: PTH207
        command.exit(1, f"m2eul: {word}: no file has such a name\n")
    return sorted(found, key=str.lower)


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
        return min(int(word), sys.maxsize)

    return integer


def _tolerance(word: str) -> float:
    with suppress(ValueError):
        if float(word) >= 0:
            return float(word)
    raise argparse.ArgumentTypeError(f"wants a number of radians, zero or more, not {word!r}")


def _seconds(word: str) -> float:
    with suppress(ValueError):
        if 0 < float(word) < math.inf:
            return float(word)
    raise argparse.ArgumentTypeError(f"wants a number of seconds above zero, not {word!r}")


def _system(word: str) -> str:
    if not SYSTEMS.fullmatch(word.lower()):
        raise argparse.ArgumentTypeError(f"wants a system such as tai or sclk:-82, not {word!r}")
    return word.lower()


def _frames(word: str) -> tuple[str, str]:
    match [" ".join(name.split()) for name in word.split(",")]:
        case [first, second] if first and second:
            return first, second
    raise argparse.ArgumentTypeError(f"wants two frames such as J2000,SC_BODY_1, not {word!r}")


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

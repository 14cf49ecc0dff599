"""What is asked of a reader and what it gives, whatever the format of its file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

from ..._types import Array, Floats
from .workers import Workers

Piece = TypeVar("Piece")


class Problem(ValueError):
    """A fault that the user can mend. Its message says where, why and how.

    Messages and remarks name a field of the `Request` in backticks, for the caller to respell.
    Where a caller may offer no such option, the words about it are kept apart, in `remedy`.
    """

    def __init__(self, message: str, names_its_file: bool = False, remedy: str = "") -> None:
        super().__init__(message)
        self.names_its_file, self.remedy = names_its_file, remedy


class Epochs(NamedTuple):
    """Times from `start` to `stop`, or else those in the file `times`."""

    start: str | None
    stop: str | None
    step: float | None
    times: str | None
    # Which column of that file holds them, and in what.
    time: str | None = None
    time_system: str | None = None


@dataclass
class Request:
    """How to read a file."""

    input: str | None = None
    columns: str | None = None
    ignore_names: bool = False
    normalize: bool = False
    transpose: bool = False
    skip_rows: int = 0
    delimiter: str | None = None
    encoding: str | None = None
    array: str | None = None
    frames: tuple[str, str] | None = None
    epochs: Epochs | None = None
    rates: bool = False
    # The files after the first. Only kernels come several at a time.
    more: list[str] = field(default_factory=list)
    workers: Workers = field(default_factory=Workers)
    # What earlier files of an archive have shown: the layout that goes with a header.
    layouts: dict[str, Any] = field(default_factory=dict)
    # Set for a table of times, whose columns are all carried. It says whether a line is one time.
    is_a_time: Callable[[str], bool] | None = None

    @property
    def form(self) -> str:
        return self.input or "matrix"

    @property
    def other_inputs(self) -> list[str]:
        """The files that its options name."""
        return [self.epochs.times] if self.epochs and self.epochs.times else []

    @property
    def counts_columns(self) -> bool:
        """Whether the columns are given by number, and not by name."""
        return (self.columns or "")[:1].isdigit()

    @property
    def is_for_a_table(self) -> bool:
        return bool(self.input or self.columns or self.skip_rows or self.delimiter)


@dataclass(eq=False)
class Heading:
    """What a file says of a segment of its rows."""

    from_frame: str
    to_frame: str
    metadata: dict[str, str]
    # What its times are in, if it says.
    time_system: str


class Reason(NamedTuple):
    """Why a row is invalid."""

    words: str
    # Whether its quaternion seems only to need `normalize`.
    is_scaled: bool = False
    # Whether the row is in another file than the table's own, which its place then names.
    names_its_file: bool = False


@dataclass
class Batch:
    # A matrix a row, or in a table of times a number. Those that could not be read are NaN.
    r: Array
    # The columns to carry over: see `carried`.
    carried: list[Any]
    # Where a row is, such as "line 7".
    place: Callable[[int], str]
    # Why a row is NaN, if the reader knows. It is only asked of the first bad one.
    reason: Callable[[int], Reason | None]
    # How much of the table's `size` is behind.
    done: int
    heading: Heading | None = None
    # The frames that `r` goes from and to, if the file names them.
    frames: tuple[str, str] | None = None
    # The state transformations that `r` is part of, if rates were asked for.
    xform: Floats | None = None
    # What might be done about a bad row.
    advice: Callable[[int], str] = lambda _: ""


# Makes a batch, on any thread.
Job = Callable[[], Batch]


@dataclass
class Table:
    # The names of the carried columns.
    names: list[str]
    jobs: Iterator[Job]
    # The work in all, and the leading shape, if they are known before the end.
    size: int | None
    shape: tuple[int, ...] | None = None
    # Whether the file says which way it turns: each `r` then takes coordinates from one frame to
    # another. Otherwise it holds whatever the columns do.
    is_directed: bool = False
    # Where in the file the carried columns are, if they are its own.
    places: list[int] = field(default_factory=list)
    # The files that it reads, besides those that the user named.
    inputs: list[str] = field(default_factory=list)
    # The carried column that is the time, if the reader made it of the one that was asked for.
    time: str | None = None
    # What an output should say of where it came from, if it has a place for that.
    metadata: dict[str, Any] = field(default_factory=dict)
    # What the user should hear of. It is complete after the last batch.
    remarks: list[str] = field(default_factory=list)


class Writer(Protocol[Piece]):
    def encode(self, carried: list[Any], angles: Floats) -> Piece:
        """The part of writing a batch that any thread may do, in any order."""

    def write(self, piece: Piece) -> None: ...

    def close(self, is_whole: bool) -> None:
        """End the file. If it is not whole, only let go of it."""


@contextmanager
def placing(name: str, is_another_file: bool = False) -> Iterator[None]:
    """Name the file, or the line, in whatever goes wrong with reading it."""
    try:
        yield
    except Problem as problem:
        if problem.names_its_file:
            raise
        raise Problem(f"{name}: {problem}", is_another_file, problem.remedy) from None
    except UnicodeError as error:
        raise Problem(f"{name}: {error}", is_another_file, "name the right `encoding`") from None
    except OverflowError as error:
        raise Problem(
            f"{name}: a date or a count is too large ({error})", is_another_file
        ) from None

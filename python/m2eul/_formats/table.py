"""What is asked of a reader and what it gives, whatever the format of its file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from .._core import Cells
from .._types import Array, Floats


class Problem(ValueError):
    """A fault that the user can mend. Its message says where, why and how."""


class Epochs(NamedTuple):
    """Times from `start` to `stop`, or else those in the file `times`."""

    start: str | None
    stop: str | None
    step: float | None
    times: str | None


@dataclass
class Request:
    """How to read a file. Each field is the command's option of that name, which messages use."""

    input: str | None = None
    columns: str | None = None
    ignore_names: bool = False
    transpose: bool = False
    skip_rows: int = 0
    delimiter: str | None = None
    encoding: str | None = None
    array: str | None = None
    frames: tuple[str, str] | None = None
    epochs: Epochs | None = None
    # The files after the first. Only kernels come several at a time.
    more: list[str] = field(default_factory=list)

    @property
    def form(self) -> str:
        return self.input or "matrix"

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


@dataclass
class Batch:
    # A matrix a row. Those that could not be read are NaN.
    r: Array
    # What to carry over: `Cells`, of which one row stands for all, or a NumPy or Arrow column.
    carried: list[Any]
    # Where a row is, such as "line 7".
    place: Callable[[int], str]
    # Why a row is NaN, if the reader knows. It is only asked of the first bad one.
    reason: Callable[[int], str | None]
    # How much of the table's `size` is behind.
    done: int
    heading: Heading | None = None


@dataclass
class Table:
    # The names of the carried columns.
    names: list[str]
    batches: Iterator[Batch]
    # The work in all, and the leading shape, if they are known before the end.
    size: int | None
    shape: tuple[int, ...] | None = None
    # Whether the file says which way it turns: each `r` then takes coordinates from one frame to
    # another. Otherwise it holds whatever the columns do.
    is_directed: bool = False
    # Where in the file the carried columns are, if they are its own.
    places: list[int] = field(default_factory=list)
    # What might be done about a bad row at this place.
    advice: Callable[[str], str] = lambda _: ""
    # What the user should hear of. It is complete after the last batch.
    remarks: list[str] = field(default_factory=list)


class Writer(Protocol):
    def write(self, carried: list[Any], angles: Floats) -> None: ...

    def close(self, is_whole: bool) -> None:
        """End the file. If it is not whole, only let go of it."""


def column_of(carried: list[Any], column: int, rows: int) -> Any:
    """One of the carried columns, as an array or as a list of strings."""
    for item in carried:
        width = item.width if isinstance(item, Cells) else 1
        if column >= width:
            column -= width
        elif isinstance(item, Cells):
            return texts if len(texts := item.column(column)) == rows else texts * rows
        else:
            return item
    raise IndexError(column)


@contextmanager
def placing(name: str) -> Iterator[None]:
    """Name the file in whatever goes wrong with reading it."""
    try:
        yield
    except Problem as problem:
        raise Problem(f"{name}: {problem}") from None
    except UnicodeError as error:
        raise Problem(f"{name}: {error}: name the right --encoding") from None

"""What a reader gives, whatever the format of its file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .._core import Cells
    from .._types import Array


@dataclass
class Batch:
    # One attitude a row, in the shape of its form.
    attitudes: Array
    # What to carry over to the output: cells of text, or a table of numbers.
    carried: Cells | Array
    # Says that a row is bad for a reason: where it is, and what might be done.
    blame: Callable[[int, str], str]
    bytes_read: int
    # The first row that could not be read, and why. Such rows hold NaN.
    fault: tuple[int, str] | None = None


@dataclass
class Table:
    # The names of the carried columns.
    names: list[str]
    # The leading shape, if it is known before the end.
    shape: tuple[int, ...] | None
    batches: Iterator[Batch]
    # What the user should hear of. It is complete after the last batch.
    remarks: list[str] = field(default_factory=list)

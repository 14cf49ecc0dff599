"""SPICE's errors as the command's."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..._errors import SpiceError
from ..._spice import toolkit
from ..common.table import Problem


@contextmanager
def plainly(context: str = "", names_its_file: bool = False) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise Problem(str(error)) from None
    except SpiceError as error:
        if error.short == "SPICE(FILEREADFAILED)" and not context:
            raise Problem(error.long, names_its_file=True) from None
        line = f"{error.short}: {error.long}"
        if "transfer format" in line.lower():
            line += " NAIF's tobin converts such a file."
        raise Problem(f"{context}: {line}" if context else line, names_its_file) from None


@contextmanager
def spiceypy(context: str = "", names_its_file: bool = False) -> Iterator[Any]:
    with plainly(context, names_its_file), toolkit() as spice:
        yield spice

"""What the command says on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import _core
from .._formats.common.table import Problem
from . import signals
from .arguments import with_flags

# What the user is told of in a line, and not by a traceback.
FAULTS = Problem, OSError, MemoryError

# Work that ends sooner shows no bar.
_PATIENCE = 0.5


def explained(fault: BaseException, name: str) -> str:
    """`name` is the file that was being converted."""
    if isinstance(fault, Problem):
        return ": ".join(filter(None, [str(fault), fault.remedy]))
    if isinstance(fault, OSError):
        return f"{fault.filename or name}: {fault.strerror or fault}"
    return f"{name}: there is not enough memory for it"


def notice(message: str) -> None:
    if sys.stderr is not None:
        print(f"m2eul: {with_flags(message)}", file=sys.stderr)


@contextmanager
def progress(total: int | None, hidden: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that shows the work done so far, if standard error is a terminal."""
    bar, start = _core.Progress(total), time.monotonic()

    def show(done: int) -> None:
        if not hidden and time.monotonic() - start > _PATIENCE:
            bar.show(done)

    with signals.tidied_by(bar.clear):
        yield show

"""What the command says on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import _core
from .signals import tidied_by

# Work that ends sooner shows no bar.
_PATIENCE = 0.5


def notice(message: str) -> None:
    if sys.stderr is not None:
        print(f"m2eul: {message}", file=sys.stderr)


@contextmanager
def progress(total: int | None, hidden: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that shows the work done so far, if standard error is a terminal."""
    bar, start = _core.Progress(total), time.monotonic()

    def show(done: int) -> None:
        if not hidden and time.monotonic() - start > _PATIENCE:
            bar.show(done)

    with tidied_by(bar.clear):
        yield show

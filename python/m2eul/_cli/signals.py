"""Stops the command when it is told to, whatever it is doing.

No signal becomes an exception, which might land anywhere. The work runs on another thread, while
the main one, which alone hears signals, only waits. On a signal it tidies up, and dies of it.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress

# The handler takes this and never gives it back, so whatever is done under it is not half done.
UNDISTURBED = threading.RLock()

_tidying: list[Callable[[], object]] = []


@contextmanager
def tidied_by(action: Callable[[], object]) -> Iterator[None]:
    """Do `action` when the block ends, or a signal ends the process."""
    with UNDISTURBED:
        _tidying.append(action)
    try:
        yield
    finally:
        with UNDISTURBED, suppress(OSError):
            _tidying.remove(action)
            action()


def watch(work: Callable[[], None]) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _die)
    with ThreadPoolExecutor(1) as pool:
        try:
            done = pool.submit(work)
        except RuntimeError:  # The system refuses threads.
            return work()
        # A signal need not end a wait, as when it comes just before one.
        while wait([done], timeout=0.1).not_done:
            pass
    return done.result()


def _die(number: int, _frame: object) -> None:
    UNDISTURBED.acquire()
    for action in _tidying:
        with suppress(OSError):
            action()
    if os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    # Neither a process on Windows nor the first of a container can die so.
    os._exit(128 + number)

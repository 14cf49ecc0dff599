"""Reads and writes what may be a pipe, in the same way on every system.

Whoever shares a pipe with us may have made it non-blocking. Windows has no `select` for pipes, so
there we look again and again.
"""

from __future__ import annotations

import errno
import io
import os
import select
import stat
import sys
import time
from typing import Any

# The seconds between two looks.
_PAUSE = 0.001


def read(file: io.FileIO, size: int) -> bytes:
    """Up to `size` bytes, and none only at the end."""
    while (chunk := file.read(size)) is None:
        has_bytes(file, time.monotonic() + 1)
    return chunk


if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE

    # A pipe holds only 4 kB, so a sleep would hold up a busy writer. For about as long as the
    # shortest sleep would take, we look without one.
    _EAGER = 0.002 if sys.version_info >= (3, 11) else 0.02

    def has_bytes(file: io.FileIO, deadline: float) -> bool:
        """Whether there are bytes, or the end, by this time of `time.monotonic`."""
        start = time.perf_counter()
        while _is_empty_pipe(file):
            if time.monotonic() >= deadline:
                return False
            time.sleep(0 if time.perf_counter() - start < _EAGER else _PAUSE)
        return True

    def _is_empty_pipe(file: io.FileIO) -> bool:
        handle, count = HANDLE(msvcrt.get_osfhandle(file.fileno())), DWORD()
        peek = ctypes.windll.kernel32.PeekNamedPipe
        return bool(peek(handle, None, 0, None, ctypes.byref(count), None)) and count.value == 0

    def write(file: io.FileIO, data: Any) -> int:
        """Some of `data`, and how much. `BrokenPipeError` if the reader has gone."""
        try:
            while (count := io.FileIO.write(file, data)) is None:
                time.sleep(_PAUSE)
        except OSError as error:
            if error.errno == errno.EINVAL and stat.S_ISFIFO(os.fstat(file.fileno()).st_mode):
                raise BrokenPipeError from None
            raise
        return count

else:

    def has_bytes(file: io.FileIO, deadline: float) -> bool:
        return bool(select.select([file], [], [], max(deadline - time.monotonic(), 0))[0])

    def write(file: io.FileIO, data: Any) -> int:
        while (count := io.FileIO.write(file, data)) is None:
            select.select([], [file], [])
        return count

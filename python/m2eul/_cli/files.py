"""Makes outputs appear whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, BinaryIO

from .._formats.common import pipes
from .._formats.common.table import Problem
from .signals import UNDISTURBED, tidied_by

_UNSENT = 2**22


def refuse_clashes(inputs: Iterable[str], output: str, plot: str | None) -> None:
    """Refuse to write over an input, by whatever name, or to write two things to one file."""
    for name, path in product(inputs, filter(None, (output, plot))):
        with suppress(OSError):
            read = os.fstat(0) if name == "-" else Path(name).stat()
            written = os.fstat(1) if path == "-" else Path(path).stat()
            # Some of Windows' drives give their files no numbers.
            is_same = os.path.samestat(read, written) if read.st_ino else _same_name(name, path)
            if stat.S_ISREG(read.st_mode) and is_same:
                label = "standard input" if name == "-" else name
                raise Problem(f"{label}: the output would overwrite this input")
    if plot and _same_name(plot, output):
        raise Problem(f"{plot}: the angles and the plot need a file each")


def _same_name(one: str, other: str) -> bool:
    """Standard input and output have none."""
    first, second = (os.path.normcase(os.path.realpath(path)) for path in (one, other))
    return first == second and "-" not in (one, other)


class _Sink(io.FileIO):
    """A file whose faults carry the name that the user knows it by."""

    label: str
    # The bytes that have been written, and those of them that are on their way to the disk.
    _written = _sent = 0

    def write(self, data: Any) -> int:
        with _blaming(self.label):
            count = pipes.write(self, data)
        self._written += count
        if "x" in self.mode and self._written - self._sent > _UNSENT:
            self._send()
        return count

    def _send(self) -> None:
        """Start the disk on a draft now, so that there is little to wait for at its end."""
        if sys.platform == "linux":
            with suppress(OSError):
                length = self._written - self._sent
                os.posix_fadvise(self.fileno(), self._sent, length, os.POSIX_FADV_DONTNEED)
        self._sent = self._written


@contextmanager
def _blaming(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = label
        raise


def _open(file: Path | int, mode: str, label: str) -> io.BufferedWriter:
    with _blaming(label):
        raw = _Sink(file, mode, closefd=not isinstance(file, int))
    raw.label = label
    return io.BufferedWriter(raw)


def _standard_output() -> BinaryIO:
    if sys.platform == "win32" and os.isatty(1):
        # A console would not take bytes for UTF-8. Python's own class for it converts them.
        return open(1, "wb", closefd=False)
    return _open(1, "w", "standard output")


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` if the block succeeds.

    Standard output ("-"), devices and pipes cannot be replaced, and are written directly.
    """
    target = Path(path)
    if path in ("-", "/dev/stdout"):
        with _standard_output() as file:
            yield file
        return
    if target.exists() and not target.is_file():
        with _open(target, "w", path) as file:
            yield file
        return
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    if sys.platform == "win32" and target.exists():
        # A spreadsheet locks what it shows. It is better to learn that before the work.
        with _unless_in_use(path):
            target.open("r+b").close()

    target = Path(os.path.realpath(target))
    draft = target.with_name(f".m2eul-{os.urandom(6).hex()}.part")
    with ExitStack() as stack:
        with UNDISTURBED:
            file = _open(draft, "x", path)
            stack.enter_context(tidied_by(partial(_discard, draft, file.raw)))
        with file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            with _blaming(path):
                os.fsync(file.fileno())
        with _blaming(path), _unless_in_use(path):
            draft.replace(target)


def _discard(draft: Path, file: Any) -> None:
    if sys.platform == "win32":  # It removes no file that is open.
        with suppress(OSError):
            file.close()
    draft.unlink()


@contextmanager
def _unless_in_use(path: str) -> Iterator[None]:
    """Windows replaces no file that is open, and says only that access is denied."""
    try:
        yield
    except PermissionError:
        if sys.platform != "win32":
            raise
        raise Problem(f"{path}: it cannot be replaced: is it open in another program?") from None

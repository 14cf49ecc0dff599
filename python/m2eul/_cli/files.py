"""Opens the input, and makes outputs appear whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from .report import Problem


class Source(io.RawIOBase):
    """A file or standard input. Its first bytes can be seen in `head` before they are read."""

    def __init__(self, path: str) -> None:
        self.name = "standard input" if path == "-" else path
        self.file = open(0 if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
        self.status = os.fstat(self.file.fileno())
        self.size = self.status.st_size if stat.S_ISREG(self.status.st_mode) else None
        self.head = self.file.read(512)
        self.bytes_read = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if again := self.head[self.bytes_read :][: len(buffer)]:
            buffer[: len(again)] = again
        count = len(again) or self.file.readinto1(buffer)
        self.bytes_read += count
        return count

    def __exit__(self, *_: object) -> None:
        self.file.close()


def refuse_clashes(source: Source, output: str, plot: str | None) -> None:
    """Refuse to write over the input, by whatever name, or to write two things to one file."""
    for path in filter(None, (output, plot)):
        with suppress(OSError):
            status = os.fstat(1) if path == "-" else Path(path).stat()
            if source.size is not None and os.path.samestat(status, source.status):
                raise Problem(f"{source.name}: the output would overwrite this input")
    if plot and os.path.realpath(plot) == os.path.realpath(output):
        raise Problem(f"{plot}: the angles and the plot need a file each")


class _Sink(io.FileIO):
    """A file whose faults carry the name that the user knows it by."""

    label: str

    def write(self, data: Any) -> int:
        with _blaming(self.label):
            return super().write(data)


@contextmanager
def _blaming(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = label
        raise


def _open(file: Path | int, mode: str, label: str) -> BinaryIO:
    with _blaming(label):
        raw = _Sink(file, mode, closefd=not isinstance(file, int))
    raw.label = label
    return io.BufferedWriter(raw)


@contextmanager
def replacing(path: str) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` if the block succeeds.

    Standard output ("-"), devices and pipes cannot be replaced, and are written directly.
    """
    target = Path(path)
    if path in ("-", "/dev/stdout"):
        with _open(1, "w", "standard output") as file:
            yield file
        return
    if target.exists() and not target.is_file():
        with _open(target, "w", path) as file:
            yield file
        return
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)

    target = Path(os.path.realpath(target))
    draft = target.with_name(f".m2eul-{os.urandom(6).hex()}.part")
    try:
        with _open(draft, "x", path) as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            with _blaming(path):
                os.fsync(file.fileno())
        with _blaming(path):
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()

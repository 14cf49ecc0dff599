"""The bytes of an input, decompressed if they need it."""

from __future__ import annotations

import io
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from .table import Problem

# The bytes that a file is known by, and the most that are read or decompressed at a time.
_HEAD, _CHUNK = 2**16, 2**18


class Source(io.RawIOBase):
    """A file, or standard input for "-". `head` shows its first bytes before they are read.

    `done` counts the bytes taken from the file itself, of `size` if that is known.
    """

    def __init__(self, path: str) -> None:
        self.name = "standard input" if path == "-" else path
        self.done = 0
        self._stack = ExitStack()
        if path != "-" and Path(path).is_dir():
            has_parquet = next(Path(path).rglob("*.parquet"), None) is not None
            what = "a folder of Parquet files" if has_parquet else "a folder"
            raise Problem(f"{path}: it is {what}, which is not read: give one file", True)
        self._file = open(0 if path == "-" else path, "rb", closefd=path != "-")  # noqa: SIM115
        self._stack.enter_context(self._file)
        self.status = os.fstat(self._file.fileno())
        self.size = self.status.st_size if stat.S_ISREG(self.status.st_mode) else None
        first = self._file.read(10)
        self.is_compressed = (inflate := _inflater(first)) is not None
        self._chunks = self._raw(first)
        if inflate:
            self._chunks = _inflated(self._chunks, inflate)
        start = b""
        try:
            while len(start) < _HEAD and (chunk := next(self._chunks, b"")):
                start += chunk
        except Problem as problem:
            self.close()
            raise Problem(f"{self.name}: {problem}", True) from None
        self.head, self.is_all_in_head = start[:_HEAD], len(start) < _HEAD
        self._pending = memoryview(start)

    def _raw(self, chunk: bytes) -> Iterator[bytes]:
        while chunk:
            self.done += len(chunk)
            yield chunk
            chunk = self._file.read1(_CHUNK)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        pending = self._pending or memoryview(next(self._chunks, b""))
        count = min(len(pending), len(buffer))
        buffer[:count], self._pending = pending[:count], pending[count:]
        return count

    def take(self, size: int) -> bytes:
        """The next `size` bytes, or all that are left: the same however a pipe hands them over."""
        parts: list[bytes | memoryview] = []
        while size:
            if not self._pending and not self.is_compressed:
                parts.append(self._file.read(size))
                self.done += len(parts[-1])
                break
            pending = self._pending or memoryview(next(self._chunks, b""))
            if not pending:
                break
            parts.append(pending[:size])
            self._pending = pending[size:]
            size -= len(parts[-1])
        return b"".join(parts)

    def seekable_file(self) -> BinaryIO:
        """All the bytes as a real file: the input itself if it can be, or else a temporary copy."""
        if self.size is None or self.is_compressed:
            return self.copy_of(self)
        self._file.seek(0)
        return self._file

    def copy_of(self, stream: Any) -> BinaryIO:
        """The rest of `stream` in a temporary file, which lasts as long as this source."""
        file = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(stream, file)
        file.seek(0)
        return file

    def on_close(self, action: Callable[[], object]) -> None:
        self._stack.callback(action)

    def close(self) -> None:
        self._stack.close()


def _inflater(first: bytes) -> Callable[[], Any] | None:
    if first.startswith(b"\x1f\x8b"):
        import zlib

        return lambda: zlib.decompressobj(zlib.MAX_WBITS | 16)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", first):
        import bz2

        return bz2.BZ2Decompressor
    if first.startswith(b"\xfd7zXZ\0"):
        import lzma

        return lzma.LZMADecompressor
    return None


def _inflated(chunks: Iterator[bytes], inflate: Callable[[], Any]) -> Iterator[bytes]:
    """The contents of streams that lie end to end, a little at a time.

    The file classes of bz2 and lzma would take a damaged later stream for the end of the file.
    """
    stream: Any = None
    for data in chunks:
        while True:
            if stream is None:
                if not (data := data.lstrip(b"\0")):  # Streams may be padded.
                    break
                stream = inflate()
            try:
                piece = stream.decompress(data, _CHUNK)
            except Exception as error:  # Each library has its own.
                raise Problem(f"the compressed data are corrupt ({error})") from None
            if piece:
                yield piece
            if stream.eof:
                stream, data = None, stream.unused_data
            elif not (data := getattr(stream, "unconsumed_tail", b"")) and not piece:
                break
    if stream is not None:
        raise Problem("the compressed data are cut off")

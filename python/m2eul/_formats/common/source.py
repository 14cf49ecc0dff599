"""The bytes of an input, decompressed if they need it."""

from __future__ import annotations

import io
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, cast

from . import pipes
from .table import Problem

# The bytes that a file is known by, and the most that are read or decompressed at a time.
_HEAD, _CHUNK = 2**16, 2**18
# The seconds for which a pipe's rows wait for more. Its head must have a line with three numbers.
_PATIENCE = 0.25
_ROW = re.compile(rb'\d[ \t,;|"]+[-+.\deE]+[ \t,;|"]+[-+.]*\d.*[\r\n]')
_CUT_OFF = "the file was cut off while it was being read"


class Source(ExitStack):
    """A file, or standard input for "-". `head` shows its first bytes before they are read.

    `done` counts the bytes taken from the file itself, of `size` if that is known.
    """

    def __init__(self, path: str) -> None:
        super().__init__()
        self.name = "standard input" if path == "-" else path
        self.done, self.is_compressed = 0, False
        # Whether the last read gave up waiting for more.
        self.is_live = False
        if path != "-" and Path(path).is_dir():
            has_parquet = next(Path(path).rglob("*.parquet"), None) is not None
            what = "a folder of Parquet files" if has_parquet else "a folder"
            raise Problem(f"{path}: it is {what}, which is not read: give one file", True)
        self._file = self.enter_context(io.FileIO(0 if path == "-" else path, "r", path != "-"))
        status = os.fstat(self._file.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        self._chunks, self._pending = iter(self._chunk, b""), b""
        start = b""
        while len(start) < 10 and (chunk := self.take(10 - len(start))):
            start += chunk
        if inflate := _inflater(start):
            raw = chain([start + self._pending], self._chunks)
            self._chunks, self._pending, start = _inflated(raw, inflate), b"", b""
            self.is_compressed = True
        try:
            while len(start) < _HEAD and (chunk := self.take(_HEAD - len(start))):
                start += chunk
                if self.is_live and _ROW.search(start):
                    break
        except Problem as problem:
            self.close()
            raise Problem(f"{self.name}: {problem}", True) from None
        self.head, self.is_all_in_head = start, len(start) < _HEAD and not self.is_live
        self._pending = start + self._pending

    def _chunk(self) -> bytes:
        chunk = pipes.read(self._file, _CHUNK)
        if not chunk and self.size:
            refuse_if_cut(self._file, self.size)
        self.done += len(chunk)
        return chunk

    def _has_bytes(self, deadline: float) -> bool:
        return self.size is not None or self._file.closed or pipes.has_bytes(self._file, deadline)

    def is_starved(self) -> bool:
        return self.is_live or not self._has_bytes(time.monotonic() + _PATIENCE)

    def take(self, size: int) -> bytes:
        """The next `size` bytes, or fewer at the end, or those that a slow pipe has so far."""
        parts, length, deadline = [self._pending], len(self._pending), time.monotonic() + _PATIENCE
        self.is_live = False
        while length < size:
            if length and self.size is None:
                self.is_live = time.monotonic() > deadline or not self._has_bytes(deadline)
            if self.is_live or not (chunk := next(self._chunks, b"")):
                break
            parts.append(chunk)
            length += len(chunk)
        data = b"".join(parts)
        self._pending = data[size:]
        return data[:size]

    def spans(self, size: int) -> Iterator[tuple[int, int]]:
        """Cuts most of a plain file into runs of lines for `read_span`. `take` gives the rest."""
        if self.size is None or self.is_compressed or sys.platform == "win32":
            return
        start = self._file.tell() - len(self._pending)
        for stop in range(start + size, self.size, size):
            tail = self.read_span((stop - min(size, 4096), stop))
            stop -= len(tail) - (tail.rfind(b"\n") + 1 or len(tail))
            self.done = self._file.seek(stop)
            self._chunks, self._pending = iter(self._chunk, b""), b""
            yield start, stop
            start = stop

    def read_span(self, span: tuple[int, int]) -> bytes:
        """Any thread may."""
        if sys.platform == "win32":
            raise NotImplementedError("Windows has no pread, and so gets no spans")
        start, stop = span
        if len(data := os.pread(self._file.fileno(), stop - start, start)) < stop - start:
            raise Problem(_CUT_OFF)
        return data

    def seekable_file(self) -> BinaryIO:
        """All the bytes as a real file: the input itself if it can be, or else a temporary copy."""
        if self.size is None or self.is_compressed:
            return self.copy_of(self.take)
        self._file.seek(0)
        return self.enter_context(io.BufferedReader(self._file))

    def copy_of(self, read: Callable[[int], bytes]) -> BinaryIO:
        """All that `read` gives, in a temporary file which lasts as long as this source."""
        import tempfile

        file = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        file.writelines(iter(lambda: read(_CHUNK), b""))
        file.seek(0)
        return cast(BinaryIO, file)  # On Windows it is a wrapper.


def refuse_if_cut(file: BinaryIO, size: int) -> None:
    """`size` is what the file had when it was opened."""
    if os.fstat(file.fileno()).st_size < size:
        raise Problem(_CUT_OFF)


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

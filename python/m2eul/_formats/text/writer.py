"""Writes CSV and TSV."""

from __future__ import annotations

import struct
import zlib
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ... import _core
from ..._types import Array, Floats
from ..common.carried import as_text
from ..common.table import Table

# A header with no name and no date, and a last block with nothing in it (RFC 1952 and 1951).
_GZIP_START, _DEFLATE_END = b"\x1f\x8b\x08\0\0\0\0\0\x04\xff", b"\x03\0"


class Piece(NamedTuple):
    text: Array
    # Blocks of a deflate stream that refer to none before them.
    deflated: bytes | None


class DelimitedWriter:
    def __init__(
        self,
        file: BinaryIO,
        table: Table,
        angles: list[str],
        delimiter: str = ",",
        is_compressed: bool = False,
    ) -> None:
        self._file, self._delimiter, self._is_compressed = file, ord(delimiter), is_compressed
        self._checksum = self._length = 0
        # The header waits for the first batch, so that an early fault prints nothing.
        names = [_core.Cells([name]) for name in table.names + angles]
        self._header: Piece | None = self.encode(names, np.empty((1, 0)))

    def encode(self, carried: list[Any], angles: Floats) -> Piece:
        # Floats next to the angles are written as they are, with no strings in between.
        texts = len(carried)
        while texts and isinstance(last := carried[texts - 1], np.ndarray) and last.dtype == float:
            texts -= 1
        if texts < len(carried):
            angles = np.ascontiguousarray(np.column_stack([*carried[texts:], angles]))
        text = _core.csv_rows(list(map(as_text, carried[:texts])), angles, self._delimiter)
        if not self._is_compressed:
            return Piece(text, None)
        # Digits gain little from the slower levels.
        deflater = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
        return Piece(text, deflater.compress(text.data) + deflater.flush(zlib.Z_SYNC_FLUSH))

    def write(self, piece: Piece) -> None:
        self._start()
        self._put(piece)
        self._file.flush()

    def _start(self) -> None:
        if self._header is not None:
            if self._is_compressed:
                self._file.write(_GZIP_START)
            self._put(self._header)
            self._header = None

    def _put(self, piece: Piece) -> None:
        if piece.deflated is None:
            self._file.write(piece.text.data)
            return
        self._file.write(piece.deflated)
        self._checksum = zlib.crc32(piece.text.data, self._checksum)
        self._length += len(piece.text)

    def close(self, is_whole: bool) -> None:
        if is_whole:
            self._start()
            if self._is_compressed:
                trailer = struct.pack("<II", self._checksum, self._length % 2**32)
                self._file.write(_DEFLATE_END + trailer)

"""From the bytes of a text file to UTF-8."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from .source import Source
from .table import Problem
from .workers import Workers

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Text:
    """A source as text. Bytes that are not UTF-8, as it was assumed to be, get a remark."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.source = source
        self.remarks: list[str] = []
        self._encoding = encoding or _declared(source)
        codecs.register_error("m2eul-legacy", self._as_windows_1252)
        errors = "strict" if self._encoding else "m2eul-legacy"
        self._decoder = codecs.getincrementaldecoder(self._encoding or "utf-8")(errors)
        if self._encoding is None and source.head.startswith(codecs.BOM_UTF8):
            source.take(len(codecs.BOM_UTF8))

    def characters(self, size: int) -> str:
        """Those of about `size` bytes. There are none only at the end."""
        while data := self.source.take(size):
            if text := self._decoder.decode(data):
                return text
        return self._decoder.decode(b"", final=True)

    def parts(self, size: int, workers: Workers) -> Iterator[bytes]:
        """All of it. UTF-8 comes as it lies, and may need to be `mended`."""
        if self._encoding:
            return iter(lambda: self.characters(size).encode(), b"")
        # One thread can feed four, and handing the reads out has its own cost.
        each = workers.map if workers.threads > 4 else map
        spans = each(self.source.read_span, self.source.spans(size))
        return chain(spans, iter(lambda: self.source.take(size), b""))

    def mended(self, lines: bytes) -> bytes:
        """Whole lines that are not all UTF-8, as UTF-8."""
        return lines.decode("utf-8", "m2eul-legacy").encode()

    def _as_windows_1252(self, error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        remark = "not UTF-8, so read as Windows-1252: name another with `encoding`"
        if f"{self.source.name}: {remark}" not in self.remarks:
            self.remarks.append(f"{self.source.name}: {remark}")
        odd = error.object[error.start : error.end]
        return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in odd), error.end


def opening(source: Source, encoding: str | None) -> str:
    """Roughly the start of the text, to know a file by."""
    text = source.head.decode(encoding or _declared(source) or "utf-8", "ignore")
    return text.lstrip("\ufeff").replace("\r", "\n")


def has_mark(
    source: Source, encoding: str | None, words: Sequence[str], mark: re.Pattern[str]
) -> bool:
    """Whether the opening has a `mark`, in which is one of the `words`, a quicker find."""
    text = opening(source, encoding)
    upper = text.upper()
    return any(word in upper for word in words) and bool(mark.search(text))


def _declared(source: Source) -> str | None:
    """The wide encoding that the first bytes show, if any."""
    head = source.head[:512]
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if 0 not in head:
        return None
    # In UTF-16, every other byte of ASCII text is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    raise Problem(
        "the file is neither text nor a format that is known", remedy="if text, give `encoding`"
    )

"""From the bytes of a text file to lines that end in a line feed."""

from __future__ import annotations

import codecs
import io

from .files import Source
from .report import Problem

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGNATURES = {
    b"\x1f\x8b": "is compressed: pipe it through zcat, and read standard input with -",
    b"PK\x03\x04": "is a zip archive, as .npz and .xlsx are: save the data as .npy or CSV",
}


def decoded(source: Source, encoding: str | None, remarks: list[str]) -> io.TextIOWrapper:
    """Read `source` as text. Bytes that are not UTF-8, as it was assumed to be, get a remark."""
    remark = f"{source.name}: not UTF-8, so read as Windows-1252: name another with --encoding"

    def as_windows_1252(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        if remark not in remarks:
            remarks.append(remark)
        odd = error.object[error.start : error.end]
        return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in odd), error.end

    codecs.register_error("m2eul-legacy", as_windows_1252)
    known = encoding or _declared(source)
    errors = "strict" if known else "m2eul-legacy"
    return io.TextIOWrapper(io.BufferedReader(source), known or "utf-8-sig", errors)


def _declared(source: Source) -> str | None:
    """The wide encoding that the first bytes show, if any."""
    head = source.head
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for signature, advice in _SIGNATURES.items():
        if head.startswith(signature):
            raise Problem(f"{source.name}: the file {advice}")
    if 0 not in head:
        return None
    # In UTF-16, every other byte of ASCII text is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    raise Problem(
        f"{source.name}: the file is neither text nor .npy: if it is text, give --encoding"
    )

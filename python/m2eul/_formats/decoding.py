"""From the bytes of a text file to lines that end in a line feed."""

from __future__ import annotations

import codecs
import io

from .source import Source
from .table import Problem

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGNATURES = {
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard: pipe it through zstdcat, and read -",
    b"\x89HDF": "is HDF5: save the data as .npy, Parquet or CSV",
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


def opening(source: Source, encoding: str | None) -> str:
    """Roughly the start of the text, to know a file by."""
    text = source.head.decode(encoding or _declared(source) or "utf-8", "ignore")
    return text.lstrip("\ufeff").replace("\r", "\n")


def _declared(source: Source) -> str | None:
    """The wide encoding that the first bytes show, if any."""
    head = source.head[:512]
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for signature, advice in _SIGNATURES.items():
        if head.startswith(signature):
            raise Problem(f"the file {advice}")
    if 0 not in head:
        return None
    # In UTF-16, every other byte of ASCII text is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    raise Problem("the file is neither text nor a format that is known: if text, give --encoding")

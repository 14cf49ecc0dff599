"""The kinds of file. Each is one module or folder here, and one entry in a table below.

A reader has `recognises(source, request)`, and `read(source, request)`, which gives a `Table`.
What they share is in `common`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import Any, BinaryIO

from . import npy, npz, spice, stk, unread
from .aem import keywords as aem_keywords
from .aem import xml as aem_xml
from .common.source import Source
from .common.table import Problem, Request, Table, Writer, placing
from .parquet import reader as parquet
from .parquet.writer import ParquetWriter
from .text import reader as text
from .text.writer import DelimitedWriter

# These say which way they turn. With all the others ruled out, a file is taken for text.
DIRECTED = (aem_keywords, aem_xml, stk)
_READERS = (npy, npz, parquet, spice, unread, *DIRECTED, text)

# By the end of the output's name. Anything else is written as CSV.
_WRITERS: dict[str, Callable[[BinaryIO, Table, list[str]], Writer[Any]]] = {
    ".npy": npy.NpyWriter,
    ".parquet": ParquetWriter,
    ".tsv.gz": partial(DelimitedWriter, delimiter="\t", is_compressed=True),
    ".gz": partial(DelimitedWriter, is_compressed=True),
    ".tsv": partial(DelimitedWriter, delimiter="\t"),
    "": DelimitedWriter,
}
_NOT_CSV = (
    "a aem arrow bc bz2 feather fits h5 hdf5 html json jsonl mat nc npy npz ods parq parquet pdf "
    "pickle pkl png pq sqlite svg tab tar tgz xls xlsx xml xz yaml zip zst"
)


def read(source: Source, request: Request) -> Table:
    """Open a file, which is known by its content. Every `Problem` from it will name a file."""
    with placing(source.name):
        reader = next(reader for reader in _READERS if reader.recognises(source, request))
        if (request.epochs or request.rates) and reader is not spice:
            raise Problem("`rates`, `start`, `stop`, `step` and `times` are only for SPICE kernels")
        read_it = partial(spice.read, read_times=_read_times) if reader is spice else reader.read
        table: Table = read_it(source, request)
        if request.frames and not table.is_directed:
            raise Problem("`frames` needs kernels, or an AEM or STK file with no `input`")
        if request.normalize and not table.is_directed and request.form in ("matrix", "pose"):
            raise Problem("`normalize` is for quaternions, and repairs no matrix")
    return table


def _read_times(source: Source, request: Request) -> Table:
    reader = next(x for x in _READERS if x is not spice and x.recognises(source, request))
    table: Table = reader.read(source, request)
    return table


def writer(path: str, file: BinaryIO, table: Table, angles: list[str]) -> Writer[Any]:
    """A writer of the format that `path` names, for the table's own columns and then `angles`."""
    suffix = PurePath(path.lower().removesuffix(".gz")).suffix
    end = next(end for end in _WRITERS if path.lower().endswith(end))
    if end in ("", ".gz") and suffix[1:] in _NOT_CSV.split():
        table.remarks.append(f"{path} holds CSV, not {suffix}: try .npy, .parquet, .tsv or .gz")
    return _WRITERS[end](file, table, angles)

"""The kinds of file. Each is one module here, and one entry in a table below.

A reader has `recognises(source, request)`, and `read(source, request)`, which gives a `Table`.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import PurePath
from typing import BinaryIO

from . import aem_keywords, aem_xml, delimited, kernels, npy, npz, parquet, stk, text
from .source import Source
from .table import Problem, Request, Table, Writer, placing

# These say which way they turn. With any of them ruled out, a file is taken for text.
DIRECTED = (aem_keywords, aem_xml, stk)
_READERS = (npy, npz, parquet, kernels, *DIRECTED, text)

# By the end of the output's name. Anything else is written as CSV.
_WRITERS: dict[str, Callable[[BinaryIO, Table, list[str]], Writer]] = {
    ".npy": npy.NpyWriter,
    ".parquet": parquet.ParquetWriter,
    ".tsv.gz": delimited.writer("\t", compressed=True),
    ".gz": delimited.writer(",", compressed=True),
    ".tsv": delimited.writer("\t"),
    "": delimited.writer(","),
}
_NOT_CSV = (
    "a aem arrow bc bz2 feather fits h5 hdf5 html json jsonl mat nc npy npz ods parq parquet pdf "
    "pickle pkl png pq sqlite svg tab tar tgz xls xlsx xml xz yaml zip zst"
)


def read(source: Source, request: Request) -> Table:
    """Open a file, which is known by its content. Every `Problem` from it will name the file."""
    with placing(source.name):
        reader = next(reader for reader in _READERS if reader.recognises(source, request))
        if request.epochs and reader is not kernels:
            raise Problem("--start, --stop, --step and --times are only for SPICE kernels")
        table: Table = reader.read(source, request)
        if request.frames and not table.is_directed:
            raise Problem("--frames needs kernels, or an AEM or STK file with no --input")
    return table


def writer(path: str, file: BinaryIO, table: Table, angles: list[str]) -> Writer:
    """A writer of the format that `path` names, for the table's own columns and then `angles`."""
    suffix = PurePath(path.lower().removesuffix(".gz")).suffix
    end = next(end for end in _WRITERS if path.lower().endswith(end))
    if end in ("", ".gz") and suffix[1:] in _NOT_CSV.split():
        table.remarks.append(f"{path} holds CSV, not {suffix}: try .npy, .parquet, .tsv or .gz")
    return _WRITERS[end](file, table, angles)

"""Reads one array of a NumPy .npz archive."""

from __future__ import annotations

from . import npy
from .common.forms import COUNTS
from .common.source import Source
from .common.table import Problem, Request, Table


def recognises(source: Source, _request: Request) -> bool:
    return source.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read(source: Source, request: Request) -> Table:
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(source.seekable_file()) as archive:
            headers = {}
            for member in (name for name in archive.namelist() if name.endswith(".npy")):
                with archive.open(member) as stream:
                    headers[member.removesuffix(".npy")] = npy.header(stream)
            name = _chosen(headers, request)
            with archive.open(f"{name}.npy") as stream:
                file = source.copy_of(stream.read)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Problem(f"the archive is cut off or corrupt ({error})") from None
    table = npy.read_file(file, source.name, request)
    if len(headers) > 1 and request.array is None:
        table.remarks.insert(0, f"{source.name}: took the array {name!r}")
    return table


def _chosen(headers: dict[str, npy.Header], request: Request) -> str:
    if not headers:
        raise Problem("the file is a zip archive with no arrays, as .xlsx is: save it as CSV")

    def fits(header: npy.Header) -> bool:
        shape, _, dtype = header
        if dtype.names or request.is_a_time or npy.is_stack(shape, request):
            return True
        spare = range(2 if request.columns is None else 2**31)
        return len(shape) > 1 and any(shape[-1] - count in spare for count in COUNTS[request.form])

    fitting = [name for name, header in headers.items() if fits(header) or len(headers) == 1]
    if request.array in headers or (request.array is None and len(fitting) == 1):
        return request.array or fitting[0]
    fault = f"{len(fitting) or 'no'} arrays fit `input` {request.form}"
    if request.array:
        fault = f"there is no array {request.array!r}"
    listing = "".join(f"\n  `array` {name}   {header[0]}" for name, header in headers.items())
    raise Problem(f"{fault}, so pick one, and say what it holds with `input`:{listing}")

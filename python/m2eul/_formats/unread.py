"""The formats that we know but do not read, so that a refusal can name them."""

from __future__ import annotations

import re
from typing import NoReturn

from .aem import xml as aem_xml
from .common.decoding import opening
from .common.source import Source
from .common.table import Problem, Request

_AS_A_TABLE = "which is not read: save the attitude as .npy, Parquet or CSV"
_AS_AN_AEM = "which is not read: of CCSDS's messages, only the AEM is"

_BINARY = {
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard: pipe it through zstdcat, and read -",
    rb"\x89HDF": f"HDF5 or netCDF-4, {_AS_A_TABLE}",
    rb"\x0e\x03\x13\x01": f"HDF4, {_AS_A_TABLE}",
    rb"CDF[\x01\x02\x05]": f"netCDF, {_AS_A_TABLE}",
    rb"\xcd\xf3\x00\x01|\xcd\xf2\x60\x02|\x00\x00\xff\xff": f"CDF, {_AS_A_TABLE}",
    rb"SIMPLE  = ": f"FITS, {_AS_A_TABLE}",
    rb"ARROW1\x00": f"Arrow or Feather, {_AS_A_TABLE}",
    rb"MATLAB \d\.\d MAT-file": f"a MAT-file, {_AS_A_TABLE}",
    rb"ULog\x01": f"a ULog, {_AS_A_TABLE}",
    rb"#ROSBAG V|\x89MCAP": f"a ROS bag, {_AS_A_TABLE}",
}
_MESSAGES = "APM|ACM|OEM|OPM|OMM|OCM|TDM|CDM|RDM"
_KEYWORD_MESSAGE = re.compile(
    rf"^[^\S\n]*CCSDS_({_MESSAGES}|AEM)_VERS\s*=", re.IGNORECASE | re.MULTILINE
)
_XML_MESSAGE = re.compile(rf"<(?:\w+:)?({_MESSAGES}|AEM)[\s>]", re.IGNORECASE)


def _what(source: Source, request: Request) -> str | None:
    for mark, what in _BINARY.items():
        if re.match(mark, source.head):
            return what
    # With these, any text may be read as a table.
    if request.skip_rows or request.columns:
        return None
    text = opening(source, request.encoding).lstrip()
    is_xml = text.startswith("<")
    if not is_xml and "CCSDS_" not in text.upper():
        return None
    messages = [x.upper() for x in (_XML_MESSAGE if is_xml else _KEYWORD_MESSAGE).findall(text)]
    if messages and "AEM" not in messages and not (is_xml and _may_have_more(source, text)):
        return f"a CCSDS {messages[0]}, {_AS_AN_AEM}"
    if is_xml and re.search(r"<(\w+:)?Earth_(Explorer|Observation)_File\b", text):
        return f"Earth Explorer XML, {_AS_A_TABLE}"
    if text.startswith("<?xml") and not aem_xml.MARKS.search(text):
        return f"XML other than a CCSDS AEM, {_AS_A_TABLE}"
    return None


def _may_have_more(source: Source, text: str) -> bool:
    """Whether it is a combined message, in which an AEM may come later than we have looked."""
    return not source.is_all_in_head and bool(re.search(r"[<:]ndm\b", text, re.IGNORECASE))


def recognises(source: Source, request: Request) -> bool:
    return _what(source, request) is not None


def read(source: Source, request: Request) -> NoReturn:
    raise Problem(f"the file is {_what(source, request)}")

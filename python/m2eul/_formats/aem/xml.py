"""Reads an Attitude Ephemeris Message that is written as XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ... import _core
from ..common import directed
from ..common.decoding import Text, opening
from ..common.directed import Kind, Run
from ..common.lines import Passage
from ..common.rows import Rows, parse
from ..common.source import Source
from ..common.table import Heading, Problem, Request, Table
from . import segments

# Characters a read, and the most from one tag to the next.
_BLOCK, _LONGEST = 2**19, 10**6
_DEEPEST = 32

MARKS = re.compile(r"(<|:|DOCTYPE\s+)(aem|ndm)\b", re.IGNORECASE)

_STATE_END = re.compile(r"</(\w+:)?attitudeState>", re.IGNORECASE)
# Nothing but elements, and values that need no decoding.
_ONE_STATE = re.compile(r"\s*<(\w+:)?attitudeState>([^<&]|<[\w/])*", re.IGNORECASE)
_VALUE = "[-+.:0-9A-Za-z]+"

_ELEMENTS = {
    "QUATERNION": ("Q1", "Q2", "Q3", "QC"),
    "EULER_ANGLE": ("ANGLE_1", "ANGLE_2", "ANGLE_3"),
    "SPIN": ("SPIN_ALPHA", "SPIN_DELTA", "SPIN_ANGLE"),
}
_VERSION_1_ANGLES = {f"ROTATION{k}": f"ANGLE_{k}" for k in (1, 2, 3)}


def recognises(source: Source, request: Request) -> bool:
    if request.is_for_a_table:
        return False
    text = opening(source, request.encoding).lstrip()
    return text.startswith("<") and bool(MARKS.search(text))


def read(source: Source, request: Request) -> Table:
    return directed.table(source, request, _Parser(request).runs)


class _Parser:
    def __init__(self, request: Request) -> None:
        from xml.parsers import expat

        self._request = request
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartDoctypeDeclHandler = self._refuse_doctype
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._end
        self._text: list[str] = []
        self._expat.CharacterDataHandler = self._text.append
        self._error = expat.ExpatError

        # The open elements, and the attributes of the last to open.
        self._path: list[str] = []
        self._attributes: dict[str, str] = {}
        self._tags = self._done = 0
        self._header: dict[str, str] = {}
        self._metadata: dict[str, str] = {}
        self._segment: tuple[Heading, Kind] | None = None
        self._segments = 0
        # The axes that attributes have given, while a segment waits for its sequence.
        self._marked: dict[str, str] = {}
        # The elements that give this segment's matrices, and what has been found of one state.
        self._wanted: tuple[str, ...] = ()
        self._state: dict[str, str] | None = None
        self._line = 0
        self._rows: list[tuple[int, dict[str, str]]] = []
        self._ready: list[Run] = []

    def runs(self, text: Text) -> Iterator[Run]:
        block, silent = text.characters(_BLOCK), 0
        # Blank lines before the declaration are not XML, but do no harm.
        block = re.sub(r"\A(\s+)(<\?xml.*?\?>)", r"\2\1", block, flags=re.DOTALL)
        while True:
            tags, fault = self._tags, None
            try:
                self._feed(block)
            except self._error as error:
                what = str(error).rpartition(":")[0] if block else "it is cut off"
                fault = f"line {error.lineno}: the XML is broken: {what}"
            except Problem as problem:
                fault = f"line {self._expat.CurrentLineNumber}: {problem}"
            silent = silent + len(block) if tags == self._tags else 0
            if silent > _LONGEST:
                fault = f"line {self._expat.CurrentLineNumber}: an element is over 1 MB long"
            self._done = text.source.done
            self._flush()
            yield from self._ready
            self._ready.clear()
            if fault:  # A bad row before it comes first.
                raise Problem(fault)
            if not block:
                break
            block = text.characters(_BLOCK)
        if not self._segments:
            raise Problem("the XML holds no segment of an AEM")

    def _feed(self, text: str) -> None:
        """expat reads the first two states. Those that then differ from the second in their values
        alone are matched by its pattern, which is many times quicker than a call for each tag."""
        ends = [end.end() for end in islice(_STATE_END.finditer(text), 2)]
        if len(ends) < 2:
            self._expat.Parse(text, not text)
            return
        model, counts = text[ends[0] : ends[1]], []
        for part in (text[: ends[0]], model):
            self._expat.Parse(part, False)
            counts.append(len(self._rows) if self._state is None else -1)
        rest = text[ends[1] :]
        if counts[0] > 0 and counts[1] == counts[0] + 1 and _ONE_STATE.fullmatch(model):
            rest = self._take_alike(model, rest)
        self._expat.Parse(rest, False)

    def _take_alike(self, model: str, text: str) -> str:
        """Takes the states that `text` starts with, and gives the rest for expat."""
        (line, state), names = self._rows[-1], ["EPOCH", *self._wanted]
        # The text between tags, and the tags, in turn.
        pieces = re.split(r"(<[^>]*>)", model)
        tags = [
            _VERSION_1_ANGLES.get(name, name)
            for name in (
                re.split(r"[\s>]", x)[0].rpartition(":")[2].lstrip("<").upper()
                for x in pieces[1::2]
            )
        ]
        if not all(tags.count(name) == 1 for name in names):
            return text
        places = [2 * tags.index(name) + 2 for name in names]
        if [pieces[k] for k in places] != [state.get(name) for name in names]:
            return text
        pattern = "".join(
            rf"({_VALUE})" if k in places else _VALUE if k % 2 == 0 and x.strip() else re.escape(x)
            for k, x in enumerate(pieces)
        )
        # What does not match goes into the last group, and ends the search.
        found = re.findall(rf"{pattern}|(.+)", text, re.DOTALL)
        rest = found.pop()[-1] if found and found[-1][-1] else ""
        if not found:
            return text
        assert self._segment
        self._flush()
        epochs, *columns = (sorted(places).index(k) for k in places)
        parser = _core.Parser(ord("<"), len(names), columns, [epochs], (0, 0))
        passage = Passage(("\n".join(map("<".join, found)) + "\n").encode(), 1, self._done)
        height, words = model.count("\n"), f"one of {', '.join(self._wanted)} is no number"

        def rows() -> Rows:
            rows, _ = parse(parser, len(columns), passage)
            lines, fault = (
                line + height * rows.lines.astype(np.int64),
                rows.fault and (rows.fault[0], words),
            )
            return segments.with_epochs_checked(
                rows._replace(lines=lines, fault=fault), segments.DATE_OR_NUMBER
            )

        self._ready.append(Run(*self._segment, rows))
        self._tags += 1
        return "\n" * (height * len(found)) + rest

    def _refuse_doctype(self, *_: object) -> None:
        raise Problem("XML with a DOCTYPE is refused")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        self._path.append(name)
        self._attributes = attributes
        self._tags += 1
        self._text.clear()
        if len(self._path) > _DEEPEST:
            raise Problem("the elements are nested too deeply")
        if name == "ATTITUDESTATE":
            if not self._wanted or self._state is not None:
                raise Problem(
                    "an attitudeState is out of place: it must follow its segment's metadata"
                )
            self._state, self._line = {}, self._expat.CurrentLineNumber
        elif name == "AEM":
            self._header = {segments.VERSION: self._attribute("version")}
        elif name == "METADATA":
            self._metadata = self._header.copy()

    def _attribute(self, name: str) -> str:
        return next((v.strip() for k, v in self._attributes.items() if k.lower() == name), "")

    def _end(self, _tag: str) -> None:
        name, value = self._path.pop(), "".join(self._text).strip()
        self._text.clear()
        if self._state is not None:
            if name == "ATTITUDESTATE":
                self._begin_segment()
                self._rows.append((self._line, self._state))
                self._state = None
            else:
                self._note(self._state, name, value)
        elif "AEM" not in self._path:
            return
        elif self._path[-1] in ("HEADER", "METADATA"):
            directed.note(
                self._header if self._path[-1] == "HEADER" else self._metadata, name, value
            )
        elif name == "METADATA":
            self._flush()
            self._segment, self._marked = None, {}
            family = segments.family(self._metadata)
            # Version 1 may leave the sequence to the attributes of the angles.
            if family != "EULER_ANGLE" or "EULER_ROT_SEQ" in self._metadata:
                self._begin_segment()
            self._wanted = _ELEMENTS[family]
        elif name == "SEGMENT":
            if self._wanted:
                self._begin_segment()
            self._flush()
            self._segment, self._wanted = None, ()
        elif "DATA" in self._path and name != "COMMENT":
            raise Problem(f"{name} is outside any attitudeState")

    def _begin_segment(self) -> None:
        if self._segment is None:
            if len(self._marked) == 3:
                sequence = "".join(self._marked[name] for name in self._wanted)
                self._metadata["EULER_ROT_SEQ"] = sequence
            self._segment = segments.segment(self._metadata, self._request, is_named=True)
            self._segments += 1

    def _note(self, state: dict[str, str], name: str, value: str) -> None:
        if self._path[-1] == "ROTATIONANGLES":
            name = _VERSION_1_ANGLES.get(name, name)
        if name != "EPOCH" and name not in self._wanted:
            return
        if self._attributes and name[0] in "AS":
            if (units := self._attribute("units")).lower() not in ("", "deg"):
                raise Problem(f"{name} has units {units!r}, but an AEM's angles are in deg")
            axis = self._attribute("angle")
            if axis and self._segment is None:
                self._marked[name] = directed.folded(axis).removesuffix("_ANGLE")
            elif axis:
                wanted = " XYZ"[segments.axes(self._metadata)[self._wanted.index(name)]]
                if directed.folded(axis) != f"{wanted}_ANGLE":
                    raise Problem(
                        f"{name} is marked {axis}, but EULER_ROT_SEQ makes it about {wanted}"
                    )
        directed.note(state, name, value)

    def _flush(self) -> None:
        if self._segment is None:
            return
        states, wanted = [state for _, state in self._rows], self._wanted
        found = [[_core.number(state.get(name, "")) for name in wanted] for state in states]
        fault = next(
            (
                (k, f"{wanted[row.index(None)]} is missing or no number")
                for k, row in enumerate(found)
                if None in row
            ),
            None,
        )
        numbers = np.array(found, float).reshape(-1, len(wanted))
        times = _core.Cells([state.get("EPOCH", "") for state in states])
        rows = Rows(numbers, np.array([line for line, _ in self._rows]), times, fault, self._done)
        checked = partial(segments.with_epochs_checked, rows, segments.DATE_OR_NUMBER)
        self._ready.append(Run(*self._segment, checked))
        self._rows.clear()

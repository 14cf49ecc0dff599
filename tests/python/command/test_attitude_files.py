"""AEM and STK files, written here from matrices that SciPy makes, for each type and direction."""

import gzip
import itertools
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import m2eul
from m2eul._formats.aem import xml as aem_xml
from m2eul._formats.common import lines
from support import assert_close, rotations

# R takes coordinates in the first frame to the second. TURN carries the first's axes onto those.
R = rotations(3)
TURN = Rotation.from_matrix(R.swapaxes(1, 2))
TIMES = ["2016-12-31T23:59:59", "2016-12-31T23:59:60.5Z", "2017-001T00:00:01.25"]
ELEMENTS = {
    "QUATERNION": ["Q1", "Q2", "Q3", "QC"],
    "EULER_ANGLE": ["ANGLE_1", "ANGLE_2", "ANGLE_3"],
    "SPIN": ["SPIN_ALPHA", "SPIN_DELTA", "SPIN_ANGLE"],
}
WIDTHS = {
    **{f"QUATERNION{x}": n for x, n in [("", 4), ("/DERIVATIVE", 8), ("/RATE", 7), ("/ANGVEL", 7)]},
    **{f"EULER_ANGLE{x}": 6 if x else 3 for x in ["", "/DERIVATIVE", "/RATE", "/ANGVEL"]},
    **{f"SPIN{x}": 7 if x else 4 for x in ["", "/NUTATION", "/NUTATION_MOM"]},
}


def rows(times, numbers, width):
    padded = np.pad(numbers, [(0, 0), (0, width - numbers.shape[1])], constant_values=0.25)
    return "".join(
        f"{t} {' '.join(map(repr, x))}\n" for t, x in zip(times, padded.tolist(), strict=True)
    )


def segment(
    kind="QUATERNION", version=1, direction="A2B", xml=False, scalar="LAST", body="SC_BODY_1"
):
    keywords = {"REF_FRAME_A": "EME2000", "REF_FRAME_B": body, "ATTITUDE_TYPE": kind}
    keywords |= {"ATTITUDE_DIR": direction, "QUATERNION_TYPE": scalar} if version == 1 else {}
    keywords["EULER_ROT_SEQ"] = "312" if version == 1 else "ZXY"
    turn, family = TURN.inv() if direction == "B2A" else TURN, kind.partition("/")[0]
    numbers = {
        "QUATERNION": np.roll(turn.as_quat(), scalar == "FIRST" and not xml, axis=1),
        "EULER_ANGLE": turn.as_euler("ZXY", degrees=True),
        "SPIN": turn.as_euler("ZXZ", degrees=True) * [1, -1, 1] + [-90, 90, 0],
    }[family]
    if not xml:
        metadata = "".join(f"{key} = {value}\n" for key, value in keywords.items())
        data = rows(TIMES, numbers, WIDTHS[kind])
        return f"META_START\n{metadata}META_STOP\n\nDATA_START\nCOMMENT 1 2 3\n{data}DATA_STOP\n"

    def elements(pairs):
        return "".join(f"<{key}>{value}</{key.split()[0]}>" for key, value in pairs)

    def state(time, row):
        values = elements(reversed(list(zip(ELEMENTS[family], row, strict=True))))
        if version == 1 and family == "EULER_ANGLE":
            tags = [f'rotation{k} angle="{a}_ANGLE" units="deg"' for k, a in enumerate("ZXY", 1)]
            values = f"<rotationAngles>{elements(zip(tags, row, strict=True))}</rotationAngles>"
            values += "<rotationRates><rotation1>9</rotation1></rotationRates>"
        return f"<attitudeState><a><EPOCH>{time}</EPOCH>{values}</a></attitudeState>\n"

    states = "".join(map(state, TIMES, numbers.tolist()))
    metadata = f"<metadata>{elements(keywords.items())}</metadata>"
    return f"<segment>{metadata}\n<data>\n{states}</data></segment>"


def aem(*segments, version=1):
    if segments[0].startswith("<"):
        header = (
            f'<aem id="CCSDS_AEM_VERS" version="{version}.0"><header><ORIGINATOR>Us</ORIGINATOR>'
        )
        return f'<?xml version="1.0"?>\n{header}</header><body>{"".join(segments)}</body></aem>\n'
    return f"CCSDS_AEM_VERS = {version}.0\nORIGINATOR = Us\n\n{''.join(segments)}"


def stk(kind, numbers, width, keywords="", times=("0", "1.5e+000", "3")):
    return (
        "stk.v.12.0\n# Made up\nBEGIN Attitude\nNumberOfAttitudePoints\t3\nCoordinateAxes J2000\n"
        f"{keywords}\nAttitudeTime{kind}\n{rows(times, numbers, width)}END Attitude\n"
    )


KVN, XML = aem(segment()), aem(segment(xml=True))
STK = stk("Quaternions", TURN.as_quat(), 4)
every_format = pytest.mark.parametrize("text", [KVN, XML, STK], ids=["kvn", "xml", "stk"])


def read(data, **options):
    Path("file").write_bytes(data.encode() if isinstance(data, str) else data)
    return m2eul.read_attitude(Path("file"), **options)


@pytest.mark.parametrize("kind", WIDTHS)
@pytest.mark.parametrize("xml", [False, True])
def test_every_type_of_aem_in_each_direction(kind, xml):
    for way in [(2, "A2B", "LAST"), *itertools.product([1], ["A2B", "B2A"], ["FIRST", "LAST"])]:
        version, direction, scalar = way
        [found] = read(aem(segment(kind, version, direction, xml, scalar), version=version))
        assert_close(found.r, R, 4e-15)
        assert (found.time.tolist(), found.from_frame, found.to_frame) == (
            TIMES,
            "EME2000",
            "SC_BODY_1",
        )
        assert (found.metadata["ORIGINATOR"], found.metadata["ATTITUDE_TYPE"]) == ("Us", kind)


def test_the_standards_own_figures():
    for kind, row, expected in [
        ("QUATERNION", "0 0 0.7071 0.7071", [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]),
        ("SPIN", "0 80 45 0", m2eul.q2m([0.0805, 0.0334, 0.9204, 0.3812], style="engineering")),
    ]:
        [found] = read(re.sub(r"(?m)^(2\S+) .*", rf"\1 {row}", aem(segment(kind))))
        assert_close(found.r[0], expected, 2e-4)


def yaw_pitch_roll(sequence):
    angles = TURN.as_euler("".join(" xyz"[int(axis)] for axis in sequence), degrees=True)
    return angles[:, [sequence.index(axis) for axis in "321"]]


@pytest.mark.parametrize(
    "arguments",
    [
        ("Quaternions", TURN.as_quat(), 4, "BEGIN Times\n0\n5\nEND Times"),
        ("QuatAngVels", TURN.as_quat(), 7),
        ("QuatScalarFirst", np.roll(TURN.as_quat(), 1, axis=1), 4),
        ("EulerAngles", TURN.as_euler("ZXZ", degrees=True), 3, "Sequence 313"),
        ("EulerAnglesAndRates", TURN.as_euler("XYZ", degrees=True), 6, "sequence 123"),
        *(("YPRAngles", yaw_pitch_roll(s), 3, f"Sequence {s}") for s in ("321", "123", "231")),
        ("DCM", R.reshape(3, 9), 9),
        ("DCMAngVels", R.reshape(3, 9), 12),
    ],
    ids=lambda arguments: arguments[0],
)
def test_every_type_of_stk_file(arguments):
    [found] = read(stk(*arguments))
    assert_close(found.r, R, 4e-15)
    assert (found.time[1], found.from_frame, found.to_frame) == ("1.5e+000", "J2000", "body")


def test_stk_dates_and_endings():
    dates = [f"{day} Jun 2002 12:00:00.0" for day in (9, 10, 11)]
    text = stk("Quaternions", TURN.as_quat(), 4, "TimeFormat UTCG", dates)
    for end in ("", "BEGIN Other\n1 2\nEND Other", "END Attitude\nBEGIN Other\n1 2\nEND Other"):
        [found] = read(text.replace("END Attitude\n", end))
        assert (found.time.tolist(), found.metadata["TimeFormat"]) == (dates, "UTCG")
    unended = stk("EulerAngles", np.full((3, 3), 10.25), 3, "Sequence 313").partition("\nEND")[0]
    assert len(read(unended)[0].r) == 3
    with pytest.raises(ValueError, match="line 10: the file seems cut off"):
        read(unended[:-4])


@every_format
def test_encodings_line_ends_cases_and_blocks(text, monkeypatch):
    for data in (
        text.lower(),
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").encode("utf-8-sig"),
        "\n\n" + text.replace("\n", " \t\n\n  ").rstrip(),
        text.replace("Us", "Us é").encode("cp1252"),
        gzip.compress(text.encode()),
    ):
        assert_close(read(data)[0].r, R, 4e-15)
    for size in (1, 7, 100):
        monkeypatch.setattr(lines, "BLOCK", size)
        monkeypatch.setattr(aem_xml, "_BLOCK", size)
        assert_close(read(text)[0].r, R, 4e-15)


@every_format
def test_a_file_that_is_cut_inside_a_segment_is_refused(text):
    for cut in re.finditer("\n", text[: text.rindex(repr(TURN.as_quat()[-1, -1].item()))]):
        with pytest.raises(ValueError, match=r"^file: "):
            read(text[: cut.end()])


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (KVN, "ATTITUDE_DIR = A2B\n", "", "line 4: ATTITUDE_DIR is missing"),
        (KVN, "A2B", "A2C", "ATTITUDE_DIR is 'A2C'"),
        (KVN, "QUATERNION_TYPE = LAST\n", "", "QUATERNION_TYPE is missing"),
        (KVN, "REF_FRAME_B", "FRAME_B", "REF_FRAME_B is missing"),
        (KVN, "= QUATERNION", "= DCM", "ATTITUDE_TYPE is 'DCM'"),
        (KVN, "CCSDS_AEM_VERS = 1.0\n", "", "CCSDS_AEM_VERS is missing"),
        (KVN, "1.0\n", "3.0\n", "CCSDS_AEM_VERS is '3.0'"),
        (KVN, "META_STOP", "ATTITUDE_DIR = B2A\nMETA_STOP", "ATTITUDE_DIR is given twice"),
        (KVN, "DATA_STOP", "oops\nDATA_STOP", "line 18: expected DATA_STOP"),
        (aem(segment(direction="B2A")), "1.0\n", "2.0\n", "in version 2.0 it must be A2B"),
        (aem(segment("EULER_ANGLE")), "312", "331", "EULER_ROT_SEQ is '331'"),
        (aem(segment("EULER_ANGLE")), "EULER_ROT_SEQ", "SEQ", "EULER_ROT_SEQ is missing"),
        (aem(segment("EULER_ANGLE", xml=True)), '"deg"', '"rad"', "units 'rad'"),
        (aem(segment("EULER_ANGLE", xml=True)), ">312<", ">321<", "marked X_ANGLE"),
        (XML, "<aem", '<!DOCTYPE aem [<!ENTITY a SYSTEM "file">]><aem', "DOCTYPE is refused"),
        (XML, "attitudeState", "state", "outside any attitudeState"),
        pytest.param(XML, "Us", "s" * 2_000_000, "over 1 MB", id="long"),
        (STK, "Quaternions", "AngVels", "AttitudeTimeAngVels is not"),
        (STK, "Quaternions", "EulerAngles", "Sequence is missing"),
        (STK, "CoordinateAxes J2000", "", "CoordinateAxes is missing"),
        (STK, "Attitude\n", "Ephemeris\n", "no BEGIN Attitude"),
        ("1,0,0,0", "", "", "neither a CCSDS AEM nor"),
    ],
    ids=lambda value: value[:20],
)
def test_what_decides_the_rotation_is_never_assumed(refusal, text, old, new, words):
    with pytest.raises(ValueError, match=words):
        read(text.replace(old, new))
    assert not old or words in refusal(text.replace(old, new))


@pytest.mark.parametrize("new", ["x", "5", "", "1 2"])
@pytest.mark.parametrize(
    ("text", "line"), [(KVN, 16), (XML, 5), (STK, 9)], ids=["kvn", "xml", "stk"]
)
def test_a_bad_row_gives_its_line(text, line, new):
    text = text.replace(repr(TURN.as_quat()[1, 2].item()), new)
    with pytest.raises(ValueError, match=f"^file: line {line}: "):
        read(text)
    [found] = read(text, on_invalid="nan")
    assert np.isnan(found.r[1]).all()
    assert_close(found.r[::2], R[::2], 4e-15)


def test_a_row_without_its_epoch_is_bad():
    with pytest.raises(ValueError, match=r"line 16: '0\.5' is not an epoch"):
        read(KVN.replace(TIMES[1], "0.5"))


@every_format
def test_every_convention_describes_the_same_turn(degrees, text):
    angles, rest, _ = degrees(text)
    assert_close(angles, TURN.as_euler("ZYX", degrees=True), 1e-13)
    assert rest[0] == ["time", "from_frame", "to_frame"]
    assert_close(degrees(text, "", "--axes 123")[0], angles[:, ::-1], 1e-13)
    assert_close(degrees(text, "", "--pointing")[0].T, m2eul.m2pointing(R, degrees=True), 1e-12)

    _, first, second = rest[1]
    assert degrees(text, f"--frames {first.lower()},{second}")[1] == rest
    for options in (f"--frames {second},{first}", "--transpose"):
        angles, rest, _ = degrees(text, options)
        assert_close(angles, TURN.inv().as_euler("ZYX", degrees=True), 1e-13)
        assert rest[1][1:] == [second, first]


def test_a_series_starts_afresh_where_the_frames_change(degrees, refusal):
    def spin(body, *angles):
        data = rows(TIMES, np.c_[angles, np.zeros((3, 2))], 3)
        return re.sub(r"(?m)(^2.*\n)+", data, segment("EULER_ANGLE", body=body))

    text = aem(spin("A", 0, 80, 160), spin("A", 160, 240, 320), spin("B", 320, 400, 480))
    assert [found.to_frame for found in read(text)] == ["A", "A", "B"]
    for option in ("--continuous", "--unwrap"):
        assert_close(
            degrees(text, option)[0][:, 0], [0, 80, 160, 160, 240, 320, -40, 40, 120], 1e-12
        )
    assert "from EME2000 to B, which are not" in refusal(text, "--frames EME2000,A")


def test_with_input_a_file_is_a_plain_table(degrees):
    angles, rest, _ = degrees(STK.replace("END Attitude", ""), "--input xyzw")
    assert_close(angles, TURN.as_euler("ZYX", degrees=True), 1e-13)
    assert rest[0] == ["column1"]


def test_a_keyword_above_a_table_does_not_make_it_a_message(degrees):
    angles, _, _ = degrees("ATTITUDE_TYPE = DCM\n0,-1,0,1,0,0,0,0,1\n")
    assert_close(angles, [[90, 0, 0]], 0)


PIECES = [
    *'\n <>/="#\0-.9é',
    "DATA_STOP\n",
    "META_START\n",
    "END Attitude\n",
    "BEGIN ",
    "<aem>",
    "nan",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 40), st.sampled_from(["", *PIECES])), max_size=4
)


def test_any_damage_gives_rotations_or_a_reason():
    outcomes = Counter()

    @settings(max_examples=600)
    @given(st.sampled_from([KVN, XML, STK, aem(segment("EULER_ANGLE", xml=True))]), EDITS)
    def damaged(text, edits):
        for place, length, piece in edits:
            at = int(place * len(text))
            text = text[:at] + piece + text[at + length :]
        try:
            segments = read(text)
        except ValueError as error:
            outcomes[str(error).partition(": ")[0]] += 1
        else:
            assert all(np.all(m2eul.isrot(x.r)) and len(x.r) == len(x.time) for x in segments)
            outcomes["rows"] += any(len(x.r) for x in segments)

    damaged()
    assert set(outcomes) == {"file", "rows"}
    assert min(outcomes.values()) > 10


def test_the_library_advises_no_flag():
    for text in (KVN.replace("REF_FRAME_A", "COMMENT"), "\0\0\0\1" * 9 + KVN):
        with pytest.raises(ValueError, match=r"^file: [^`]*$") as caught:
            read(text)
        assert "--" not in str(caught.value)

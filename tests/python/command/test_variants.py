"""Variants of the AEM, XML's quick way, and inputs that are odd in size."""

import io
from pathlib import Path

import numpy as np
import pytest

import m2eul
from support import assert_close, assert_same_bits, rotations

R = rotations(5000)
Q = m2eul.m2q(R, style="engineering")
FRAMES = "REF_FRAME_A = EME2000\nREF_FRAME_B = SC_BODY_1\nATTITUDE_DIR = A2B\nTIME_SYSTEM = UTC\n"


def read(text, **options):
    Path("in").write_text(text)
    return m2eul.read_attitude("in", **options)


def spelt(numbers):
    return " ".join(map(repr, numbers.tolist()))


@pytest.mark.parametrize("place", ["FIRST", "LAST", None])
def test_cic(place, convert):
    keys = FRAMES + "ATTITUDE_TYPE = QUATERNION\n" + f"QUATERNION_TYPE = {place}\n" * bool(place)
    rows = "".join(f"62502 {k}.500  {spelt(np.roll(Q[k], place != 'LAST'))}\n" for k in range(3))
    text = "CIC_AEM_VERS = 2.0\n" + f"\nMETA_START\n{keys}META_STOP\n\n{rows}" * 2
    _, segment = read(text)
    assert (segment.time[2], segment.metadata["QUATERNION_TYPE"]) == (
        "62502 2.500",
        place or "FIRST",
    )
    assert_close(segment.r, R[:3], 1e-15)
    assert ("the scalar was taken to be first" in convert(text, "--pointing")[2]) == (not place)
    assert_close(read(text.replace("62502 ", "2030-001T00:00:0"))[0].r, R[:3], 1e-15)
    with pytest.raises(ValueError, match="cut off"):
        read(text[:-12])


def test_mms():
    keys = FRAMES + "ATTITUDE_TYPE = QUATERNION/RATE/SPIN/NUTATION\nQUATERNION_TYPE = LAST\n"
    rows = "".join(
        f"2030-001T00:00:0{k}.000 227214723{k}.000 {spelt(Q[k])}{' 0.0' * 14} EKF\n"
        for k in range(3)
    )
    data = f"DATA_START\nCOMMENT Time (UTC) Elapsed Sec\n{rows}DATA_STOP\n"
    [segment] = read(f"CCSDS_AEM_VERS = 1.0\nMETA_START\n{keys}META_STOP\n{data}")
    assert_close(segment.r, R[:3], 1e-15)


def as_xml(change=lambda _, state: state):
    def state(k):
        parts = "".join(
            f"<{name}>{x!r}</{name}>"
            for name, x in zip(["Q1", "Q2", "Q3", "QC"], Q[k].tolist(), strict=True)
        )
        inside = f"<quaternion>{parts}</quaternion><EPOCH>{k}</EPOCH>"
        return f"\n <attitudeState>\n{inside}</attitudeState>"

    keys = {"REF_FRAME_A": "A", "REF_FRAME_B": "B", "ATTITUDE_TYPE": "QUATERNION"}
    metadata = "".join(f"<{key}>{value}</{key}>" for key, value in keys.items())
    states = "".join(change(k, state(k)) for k in range(len(Q)))
    segment = f"<segment><metadata>{metadata}</metadata><data>{states}</data></segment>"
    return f'<aem version="2.0"><body>{segment}</body></aem>'


def test_xml_is_read_alike_whether_or_not_its_states_are_alike():
    [plain] = read(as_xml())
    assert_close(plain.r, R, 1e-15)
    assert plain.time.tolist() == list(map(str, range(len(R))))
    for change in (
        lambda k, x: x.replace("<Q1>", "<Q1> "),
        lambda k, x: f"<!--{x * 3}-->{x}" if k % 1500 == 0 else x,
        lambda k, x: x.replace("<Q2>0", "<Q2>&#48;") if k % 700 == 9 else x,
    ):
        assert_same_bits(read(as_xml(change))[0].r, plain.r)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<QC>", "<QC>9", "line 8002: the quaternion's norm"),
        ("<QC>", "<QC>x", "line 8002: one of Q1, Q2, Q3, QC is no number"),
        ("<EPOCH>", "<EPOCH>x", "line 8002: 'x4000' is not an epoch"),
        ("</QC>", "</Q4>", "line 8003: the XML is broken"),
    ],
)
def test_a_fault_among_states_that_are_alike_has_its_line(old, new, words):
    with pytest.raises(ValueError, match=words):
        read(as_xml(lambda k, x: x.replace(old, new) if k == 4000 else x))


def test_integer_time_stamps_keep_every_digit(degrees):
    np.save(file := io.BytesIO(), np.array([[1403636579763555527, 1, 0, 0, 0]]))
    assert degrees(file.getvalue(), "--input wxyz")[1][1] == ["1403636579763555527"]


def test_blank_lines_before_one_matrix(degrees):
    assert degrees("\n" * 60_000 + "1 0 0 0 1 0 0 0 1\n")[0].tolist() == [[0, 0, 0]]

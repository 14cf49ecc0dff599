"""SPICE kernels, which are written here for a made-up spacecraft."""

import gzip
import os
import re
from pathlib import Path

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_spice import camera_kernels
from support import assert_close

OPTIONS = "--frames J2000,CAMERA --start 2030-01-01T00:"


@pytest.fixture(autouse=True)
def meta(_scratch):
    names = camera_kernels()
    yield f"KPL/MK\n\\begindata\nKERNELS_TO_LOAD = ({' '.join(map(repr, names))})\n"
    spiceypy.kclear()


def expected(et, *frames):
    spiceypy.furnsh("in")
    return np.array([spiceypy.pxform(*frames, float(x)) for x in et])


def seconds_between(start, stop):
    return (np.datetime64(stop) - np.datetime64(start)) / np.timedelta64(1, "s")


def test_the_angles_are_those_of_pxform(degrees, meta):
    options = f"{OPTIONS}01 --stop 2030-01-01T00:09 --step 60"
    angles, rest, _ = degrees(meta, options, "--pointing")
    utc, et = zip(*rest[1:], strict=True)
    assert rest[0] == ["utc", "et"]
    assert utc == tuple(f"2030-01-01T00:0{minute}:00.000" for minute in range(1, 10))
    theirs = expected(et, "J2000", "CAMERA")
    r = m2eul.pxform("J2000", "CAMERA", np.array(et, float))
    assert_close(r, theirs, 1e-14)
    assert_close(angles.T, m2eul.m2pointing(r, degrees=True), 0)
    assert_close(angles[:, :2], np.degrees([spiceypy.recrad(x[2])[1:] for x in theirs]), 1e-12)
    assert_close(
        degrees(meta, options)[0], m2eul.as_euler(r.swapaxes(1, 2), "ZYX", degrees=True), 0
    )
    assert_close(
        degrees(meta, f"{options} --transpose")[0], m2eul.as_euler(r, "ZYX", degrees=True), 1e-13
    )


def test_kernels_one_by_one_and_times_from_a_file(degrees, meta):
    Path("times").write_text(
        "# exposures\r\n2030 JAN 01 00:02:00.25\r\n\r\n2030-001T00:01", "utf-16"
    )
    _, rest, _ = degrees(
        Path("a.tls").read_text(), "a.tsc --frames J2000,CAMERA a.tf a.bc --times times"
    )
    assert [row[0] for row in rest[1:]] == ["2030-01-01T00:02:00.250", "2030-01-01T00:01:00.000"]
    assert degrees(meta, f"{OPTIONS}01")[1][1] == rest[2]


def test_utc_is_spices_through_a_leap_second_and_over_decades(degrees, meta):
    for span in (
        "2016-12-31T23:59:55 --stop 2017-01-01T00:00:05 --step 0.25",
        "1960-01-01 --stop 2040-01-01 --step 1234567.891",
    ):
        _, (_, *rows), _ = degrees(meta, f"--frames J2000,GALACTIC --start {span}")
        spiceypy.furnsh("a.tls")
        assert [utc for utc, _ in rows] == [spiceypy.et2utc(float(et), "ISOC", 3) for _, et in rows]
        assert len(rows) in (45, 2045)


def test_a_gap_is_a_bad_row_and_costs_no_errors(degrees, refusal, meta, caplog):
    message = refusal(meta, f"{OPTIONS}15")
    assert "2030-01-01T00:15:00.000 UTC: the kernels do not connect" in message
    # The coverage can be copied as it is printed.
    for start, stop in (spans := re.findall(r"(\S+) to (2030[^,]+)", message)):
        options = f"--frames J2000,CAMERA --start {start} --stop {stop}"
        assert len(degrees(meta, f"{options} --step {seconds_between(start, stop)}")[0]) == 2
    assert [start[11:16] for start, _ in spans] == ["00:00", "00:20"]

    caplog.set_level("INFO", "m2eul")
    angles, rest, _ = degrees(meta, f"{OPTIONS}00:01 --stop 2030-01-02 --step 2 --on-invalid nan")
    seconds = 1 + 2 * np.arange(43_200)
    covered = (seconds < 600) | ((seconds > 1200) & (seconds < 1800))
    assert np.isfinite(angles).all(axis=1).tolist() == covered.tolist()
    r = expected(np.array(rest[1:])[covered, 1], "CAMERA", "J2000")
    assert_close(angles[covered], m2eul.as_euler(r, "ZYX", degrees=True), 1e-13)
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("old", "new", "options", "words"),
    [
        (
            "'a.tsc'",
            "",
            f"{OPTIONS}01 --on-invalid nan",
            "no clock kernel is loaded for spacecraft -9",
        ),
        ("'a.tls'", "", f"{OPTIONS}01", "no leap-second kernel"),
        ("'a.tf'", "", f"{OPTIONS}01", "the frame CAMERA is unknown"),
        ("'a.bc'", "", f"{OPTIONS}01", "add the attitude kernel (.bc) of frame -9000 (CRAFT)"),
        ("a.bc", "ck/a.bc", f"{OPTIONS}01", "names ck/a.bc, which is not there"),
        ("", "", "--frames J2000,IAU_MARS --start 2030-01-01", "never connect"),
        ("", "", "--frames J2000,CAMERA --start soon", "--start: 'soon' is not a time"),
        ("", "", "--frames J2000,CAMERA --times a.tf", "a.tf: no column plainly holds the times"),
        ("", "", f"{OPTIONS}05 --stop 2030-01-01 --step 1", "is before --start"),
        ("", "", "--start 2030-01-01", "kernels need --frames"),
        ("", "", f"a.gz {OPTIONS}01", "a.gz: it is no SPICE kernel, but compressed"),
        ("KPL/MK\n\\begindata", "1,0,0,0", f"{OPTIONS}01", "only for SPICE kernels"),
    ],
)
def test_each_fault_gets_one_plain_line(refusal, meta, old, new, options, words):
    Path("a.gz").write_bytes(gzip.compress(b"KPL/FK"))
    [line] = refusal(meta.replace(old, new), options).splitlines()
    assert words in line


def test_a_path_that_is_not_ascii(degrees, meta):
    angles = degrees(meta, f"{OPTIONS}01")[0]
    Path("a.bc").rename("\xe9.bc")
    assert_close(degrees(meta.replace("'a.bc'", ""), f"\xe9.bc {OPTIONS}01")[0], angles, 0)


@pytest.mark.skipif(os.name != "nt", reason="only Windows' shells leave wildcards to the program")
def test_wildcards(degrees, command, meta):
    leap_seconds = Path("a.tls").read_text()
    Path("[ck]").mkdir()
    Path("a.bc").rename("[ck]/a.bc")
    angles = degrees(leap_seconds, f"a.t?c *.tf [ck]\\*.bc {OPTIONS}01")[0]
    assert_close(angles, degrees(meta.replace("a.bc", "[ck]/a.bc"), f"{OPTIONS}01")[0], 0)
    assert command("*.bsp --pointing") == (1, "", "m2eul: *.bsp: no file has such a name\n")


def test_no_kernel_is_overwritten(convert, meta):
    assert "overwrite" in convert(meta, f"a.tf {OPTIONS}01 --pointing -o a.tf")[2]


def test_an_epoch_outside_the_clock_is_a_bad_row(degrees, meta):
    Path("times").write_text("1975-01-01\n2030-01-01T00:01\n2200-01-01\n")
    angles, _, errors = degrees(meta, "--frames J2000,CAMERA --times times --on-invalid nan")
    assert np.isnan(angles).all(axis=1).tolist() == [True, False, True]
    assert "NaN: 2, first at in: 1975-01-01T00:00:00.000 UTC" in errors


def test_the_guilty_file_is_named(refusal):
    clock, options = Path("a.tsc").read_text(), f"a.tls a.tf bad.bc {OPTIONS}01 --on-invalid nan"
    whole = Path("a.bc").read_bytes()
    for data, words in (
        (whole[:-3000], "cut off"),
        (whole[:500], "cut off"),
        (b"DAFETF NAIF DAF ENCODED TRANSFER FILE\n", "tobin"),
    ):
        Path("bad.bc").write_bytes(data)
        message = refusal(clock, options)
        assert message.startswith("m2eul: bad.bc")
        assert words in message
    assert "tobin" in refusal("KPL/MK\n\\begindata\nKERNELS_TO_LOAD = 'bad.bc'\n", f"{OPTIONS}01")


def test_the_first_bad_line_of_times_is_the_error(refusal, meta):
    Path("times").write_text("2030-01-01T00:01\n2030-01-01T00:15\nsoon\n")
    assert "00:15:00.000 UTC" in refusal(meta, "--frames J2000,CAMERA --times times")
    Path("times").write_text("2030-01-01T00:01\n\nsoon\n2030-01-01T00:15\n")
    assert "m2eul: times: line 3: 'soon'" in refusal(meta, "--frames J2000,CAMERA --times times")


def test_a_plot_names_the_frames_and_the_time(convert, meta):
    options = f"{OPTIONS}01 --stop 2030-01-01T00:02 --step 9 --pointing -o a.npy --plot a.svg"
    assert convert(meta, options)[0] == 0
    assert all(words in Path("a.svg").read_text() for words in ("J2000 to CAMERA", "<!-- UTC -->"))


def test_a_kernel_that_the_meta_kernel_loads_is_not_overwritten(convert, meta):
    before = Path("a.bc").read_bytes()
    status, _, errors = convert(meta, "--pointing --frames J2000,CAMERA --start 2030-001T0 -o a.bc")
    assert (status, errors) == (
        1,
        f"m2eul: {Path.cwd() / 'a.bc'}: the output would overwrite this input\n",
    )
    assert Path("a.bc").read_bytes() == before


@pytest.mark.parametrize(
    "convention",
    ["--axes 313", "--axes 123", "--pointing", "--seq ZYX", "--seq zyx", "--seq ZXZ", "--seq xyx"],
)
@pytest.mark.parametrize("more", ["", "--degrees --transpose", "--continuous"])
def test_rates_are_those_of_the_angles(convert, convention, more):
    # It tumbles about x and then about y, so each convention meets gimbal lock or passes near it.
    keys = "NAME = 'TUMBLER'", "CLASS = 5", "CLASS_ID = 77", "CENTER = 0", "RELATIVE = 'J2000'"
    keys += "DEF_STYLE = 'PARAMETERIZED'", "FAMILY = 'EULER'", "EPOCH = 0", "UNITS = 'RADIANS'"
    axes = {"313": "3 1 3", "ing": "3 1 3", "ZXZ": "3 1 3", "xyx": "1 2 1"}.get(
        convention[-3:], "3 2 1"
    )
    keys += f"AXES = ({axes})", "ANGLE_1_COEFFS = (1 0.02)", "ANGLE_2_COEFFS = (0.3 0.1)"
    keys += ("ANGLE_3_COEFFS = (2 -0.03)",)
    frames = "\\begindata\nFRAME_TUMBLER = 77\n" + "".join(f"FRAME_77_{key}\n" for key in keys)
    span = "--start 2000-01-01T12:00 --stop 2000-01-01T12:01 --step 0.01"
    words = f"a.tls --frames J2000,TUMBLER {span} --rates {convention} {more}"
    assert convert(frames, f"{words} -o a.npy")[0] == 0
    angles, rates = np.split(np.load("a.npy") / (180 / np.pi if "deg" in more else 1), 2, axis=1)
    slopes = (angles[2:] - angles[:-2]) / 0.02
    is_smooth = abs(np.diff(angles, 2, axis=0)).max(axis=1) < 1e-5
    assert is_smooth.mean() > 0.8
    assert_close(rates[1:-1][is_smooth], slopes[is_smooth], 1e-4)
    header = convert(frames, words)[1].split("\n")[0].split(",")
    assert header[5:] == [f"{name}_per_s" for name in header[2:5]]


def test_a_segment_without_rates_is_a_bad_row_for_rates(refusal, meta):
    assert "CRAFT has attitude but no rates" in refusal(meta, f"{OPTIONS}01 --rates")
    assert "--rates, --start" in refusal("1,0,0,0", "--input wxyz --rates")


def test_the_list_of_files_frames_and_coverage(convert, meta):
    status, output, _ = convert(meta, "--list")
    assert (status, output.count(str(Path.cwd()))) == (0, 5)
    assert re.search(r"J2000 to CRAFT, in UTC:\n  2030\S+ to 2030-01-01T00:(10|09)", output)
    assert "CAMERA" not in output
    assert convert(meta, "--list --frames CAMERA,CRAFT")[1].endswith("any time to any time\n")

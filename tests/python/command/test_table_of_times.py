"""Kernels sampled at the times of a table."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet

import m2eul
from made_up_spice import camera_kernels
from support import assert_close

DATES = ["2030-01-01T00:02:00.250", "2030-01-01T00:01:00.000", "2030-01-01T00:03:00.000"]
A, B, C = DATES
OPTIONS = "a.tsc a.tf a.bc --frames J2000,CAMERA --pointing"


@pytest.fixture
def kernels(_scratch):
    return m2eul.Kernels(camera_kernels())


@pytest.fixture
def run(convert, kernels):
    def run(text, words=""):
        if text is not None:
            Path("times").write_text(text)
        return convert(Path("a.tls").read_text(), f"{OPTIONS} --times times {words}")

    return run


@pytest.fixture
def sampled(run, kernels):
    """The output, whose rows must be those of the three dates, but for any bad ones."""

    def sampled(text, words=""):
        status, output, errors = run(text, words)
        assert status == 0, errors
        table = pd.read_csv(io.StringIO(output), dtype={"id": str})
        good = table.dropna(subset="ra_rad")
        assert list(good["utc"]) == DATES
        r = kernels.pxform("J2000", "CAMERA", kernels.utc2et(DATES))
        assert_close(
            good[["ra_rad", "dec_rad", "twist_rad"]].to_numpy().T, m2eul.m2pointing(r), 1e-5
        )
        return table, errors

    return sampled


@pytest.mark.parametrize(
    ("text", "words", "others"),
    [
        (f"time\n{A}\n{B}\n{C}\n", "", []),
        (f"Exposures of 2030\n\nutc\n{A}\n{B}\n{C}\n", "", []),
        (
            f"Jan 1, 2030 00:02:00.25\n{B}\n01 JAN 2030 00:03 A.M.\n".replace("00:03", "12:03"),
            "",
            [],
        ),
        (f'id,when,note\n007,{A},"a, b"\n8,{B},\n9,{C},c\n', "", ["id", "note"]),
        (f"Exposures;\nid;when\n1,5;{A}\n2,5;{B}\n3,5;{C}\n", "", ["id"]),
        (f"# start id\n{A} 1\n{B} 2\n{C} 3\n".replace("T", " "), "", ["id"]),
        (f"5\t{A}\n6\t{B}\n7\t{C}\n", "", ["column1"]),
        (f"start,stop\n{C},{A}\n{C},{B}\n{C},{C}\n", "--time stop", ["start"]),
        (f"utc,et,x\n{A},1,2\n{B},1,2\n{C},1,2\n", "--time 1", ["et_given", "x"]),
    ],
    ids=range(9),
)
def test_tables_as_people_write_them(sampled, text, words, others):
    table, errors = sampled(text, words)
    assert (list(table)[:-3], len(table), errors) == ([*others, "utc", "et"], 3, "")
    if "note" in others:
        assert (table["id"][0], table["note"][0]) == ("007", "a, b")


@pytest.mark.parametrize("kind", ["csv", "parquet", "npy"])
@pytest.mark.parametrize("system", ["utc", "et", "tai", "gps", "tt2000", "ticks", "readings", "tt"])
def test_each_system_in_each_kind_of_table(sampled, kernels, system, kind):
    et = kernels.utc2et(DATES)
    tt = kernels.unitim(et, "ET", "TT")
    column = {
        "utc": np.array(DATES, "M8[ms]"),
        "tt": np.array(DATES, "M8[ms]") + np.timedelta64(69_184, "ms"),
        "tt2000": (tt * 1e3).round().astype(np.int64) * 10**6,
        "ticks": et * 1000,
        "readings": np.array([f"1/{x:.3f}" for x in et]),
    }.get(system)
    column = kernels.unitim(et, "ET", system) if column is None else column
    table = pd.DataFrame({"id": [7, 8, 9], "at": column})
    with Path("times").open("wb") as file:
        if kind == "npy":
            np.save(file, np.rec.fromarrays([table["id"], column], names=list(table)))
        else:
            getattr(table, f"to_{kind}")(file, index=False)
    name = "sclk:-9" if system in ("ticks", "readings") else system
    found, errors = sampled(None, f"--time at --time-system {name}")
    assert list(found["id"]) == ["7", "8", "9"]
    assert ("took at for ticks" in errors) == ((system, kind) == ("ticks", "csv"))


def test_a_plain_array_and_an_attitude_file(sampled, kernels):
    with Path("times").open("wb") as file:
        np.save(file, kernels.utc2et(DATES))
    assert sampled(None, "--time-system et")[0].columns[0] == "utc"
    keys = "REF_FRAME_A = A\nREF_FRAME_B = B\nTIME_SYSTEM = TAI\nATTITUDE_TYPE = QUATERNION"
    rows = "".join(f"{np.datetime64(x) + np.timedelta64(37, 's')} 0 0 0 1\n" for x in DATES)
    text = f"CCSDS_AEM_VERS = 2.0\nMETA_START\n{keys}\nMETA_STOP\nDATA_START\n{rows}DATA_STOP\n"
    assert list(sampled(text)[0])[:2] == ["from_frame", "to_frame"]


@pytest.mark.parametrize("bad", ["#N/A", "#VALUE!", "########", "NaT", '""', "2030-02-30"])
@pytest.mark.parametrize("more", ["", ",5"])
def test_each_row_in_gives_a_row_out(sampled, run, bad, more):
    text = "".join(f"{x}{more}\n" for x in (A, bad, B, C))
    text = f"time,size\n{text}" if more else f"# Exposures\n{text}"
    table, errors = sampled(text, "--on-invalid nan")
    assert table["ra_rad"].isna().tolist() == [False, True, False, False]
    assert "NaN: 1, first at times: line 3: " in errors
    assert run(text)[2].startswith("m2eul: times: line 3: ")


def test_no_first_row_is_lost_without_a_word(sampled):
    dates = f"{A}\n{B}\n{C}\n"
    assert len(sampled(f"time\n[UTC]\n########\n{dates}", "--on-invalid nan")[0]) == 4
    assert len(sampled(f"#N/A\n{dates}", "--on-invalid nan")[0]) == 4
    assert "line 1 was taken for a comment" in sampled(f"########\n{dates}")[1]
    assert "line 1 was taken for a header" in sampled(f"soon\n{dates}")[1]
    assert len(sampled(dates + "# More to come.\n" * 20_000)[0]) == 3


def test_the_plot_is_against_the_times(run):
    assert run(f"a,b\n1,{B}\n2,{A}\n", "--time b --plot a.svg")[::2] == (0, "")
    assert "<!-- UTC -->" in Path("a.svg").read_text()


def test_rows_of_empty_cells_get_a_notice_as_in_any_table(sampled):
    table, errors = sampled(f"a,b\n,{A}\n1,{B}\n2,{C}\n,\n,\n")
    assert (len(table), "skipped rows of empty cells: 2" in errors) == (3, True)


def test_a_ragged_row_is_a_bad_row(sampled):
    errors = sampled(f"a,b\n{A},1\n{A},1,2\n{B},1\n{C},1\n", "--on-invalid nan")[1]
    assert "line 3: the row has too few cells, or too many" in errors


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        (f"start,stop\n{A},{B}\n", "", "pick one with --time: start, stop"),
        ("et\n946728129\n", "", "et holds bare numbers: say what they count with --time-system"),
        ("et,x\n946728129,a\n", "--time-system et", "pick one with --time"),
        (f"a,b\n{A},1\n", "--time c", "--time c is none of: a, b"),
        ("day,clock\n2030-01-01,00:01:00\n", "", "join them"),
        ("# Nothing\n", "", "has no times"),
        ("time\n1/5\n", "--time-system sclk:-8", "-8"),
    ],
)
def test_nothing_is_guessed(run, text, words, message):
    status, _, errors = run(text, words)
    assert (status, message in errors) == (1, True), errors


def test_a_last_line_that_may_be_cut_short_gets_a_notice(run):
    assert "line 3: the file may be cut off" in run(f"{A}\n{B}\n{C[:15]}", "--on-invalid nan")[2]
    assert run(f"{A}\n{B}\n{C}")[2] == ""


def test_close_epochs_get_more_digits(run, convert):
    span = f"--start {B} --stop {B[:-1]}1 --step 0.0002"
    for _, output, _ in (
        convert(Path("a.tls").read_text(), f"{OPTIONS} {span}"),
        run(f"{B}\n{B}2\n"),
    ):
        assert list(pd.read_csv(io.StringIO(output))["utc"][:2]) == [f"{B}000", f"{B}200"]


def test_parquet_says_where_its_angles_are_from(run, kernels):
    assert run(f"{A}\n", "--output-dir out --to parquet --transpose")[0] == 0
    notes = parquet.read_schema("out/in.parquet").metadata
    said = [notes[f"m2eul.{key}".encode()] for key in ("from_frame", "to_frame", "convention")]
    assert said == [b"CAMERA", b"J2000", b"pointing"]
    assert json.loads(notes[b"m2eul.kernels"])[1:] == list(map(str, kernels.files[1:]))

"""Compression, archives, record arrays and Parquet, in and out."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import m2eul
from support import assert_close, assert_same_bits, npy, rotations, run_python

R = rotations(5000)
Q, ANGLES = m2eul.m2q(R), m2eul.as_euler(R, "ZYX", degrees=True)
TABLE = pd.DataFrame(
    {"t": 2**60 + np.arange(5000)} | dict(zip(["qw", "qx", "qy", "qz"], Q.T, strict=True))
)
TEXT = TABLE.to_csv(index=False).encode()


def saved(save, *args, **options):
    file = io.BytesIO()
    save(file, *args, **options)
    return file.getvalue()


def as_parquet(table):
    return saved(lambda file: parquet.write_table(pa.table(table), file, write_page_checksum=True))


FILES = {
    "gzip": gzip.compress(TEXT),
    "bzip2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "two gzip streams": gzip.compress(TEXT[:99]) + gzip.compress(TEXT[99:]),
    "two bzip2 streams": bz2.compress(TEXT[:-999]) + bz2.compress(TEXT[-999:]),
    "records": npy(TABLE.to_records(index=False)),
    "records in gzip": gzip.compress(npy(TABLE.to_records(index=False))),
    "npz": saved(np.savez_compressed, TABLE.to_records(index=False)),
    "parquet": as_parquet(TABLE),
}
every_file = pytest.mark.parametrize("data", FILES.values(), ids=FILES)


@every_file
def test_each_format_gives_what_csv_does_from_a_file_or_a_pipe(convert, command, refusal, data):
    expected = convert(TEXT)
    assert expected[1].count("\n") == 5001
    assert convert(data) == command("- --input wxyz --axes 321", data) == expected
    assert "not the order of --input xyzw" in refusal(data, "--input xyzw")


@pytest.mark.parametrize("name", FILES)
def test_a_cut_or_corrupt_file_is_refused(refusal, name):
    data = FILES[name]
    for length in (12, len(data) // 2, len(data) - 3):
        assert refusal(data[:length], "--input wxyz").startswith("m2eul: in: ")
    if name != "records":
        at = len(data) - 100 if "two" in name else len(data) // 2
        spoiled = data[:at] + bytes(64) + data[at + 64 :]
        assert refusal(spoiled, "--input wxyz").startswith("m2eul: in: ")


def test_the_limit_on_a_line_holds_after_decompression(refusal):
    assert "over 1 MB" in refusal(gzip.compress(TEXT + b"1" * 10**8, 1), "--input wxyz")


def test_a_field_may_be_an_array(degrees):
    records = np.zeros(5000, [("tag", "S2"), ("r", "f8", (3, 3)), ("q", ">f8", 4)])
    records["tag"], records["r"], records["q"] = "ok", R, Q
    for options in ("", "--input wxyz", "--input wxyz --columns q"):
        angles, rest, _ = degrees(npy(records), options)
        assert_close(angles, ANGLES, 1e-11)
        assert rest[1][0] == "ok"


@pytest.mark.parametrize("lists", [pa.list_, pa.large_list, lambda kind: pa.list_(kind, 4)])
def test_a_parquet_column_may_hold_lists(convert, degrees, lists):
    q = pa.array(list(Q), lists(pa.float64()))
    data = as_parquet({"r": R.tolist(), "q": q, "flat": list(R.reshape(-1, 9))})
    for options, carried in (
        ("", ["q", "flat"]),
        ("--input wxyz", ["r", "flat"]),
        ("--columns flat", ["r", "q"]),
    ):
        angles, rest, _ = degrees(data, options)
        assert_close(angles, ANGLES, 1e-11)
        assert rest[0] == carried
    assert convert(data, "--seq ZYX -o out.parquet")[0] == 0
    assert parquet.read_table("out.parquet")["q"].to_pylist() == Q.tolist()


def test_a_list_of_another_length_is_a_bad_row(degrees):
    pose = [5.0, 6, 7, *Q[0]]
    data = as_parquet({"pose": [pose[1:], pose, None, [*pose, 0], pose, [], [*pose[:6], None]]})
    angles, rest, _ = degrees(data, "--input wxyz --columns 4-7 --on-invalid nan")
    assert_close(angles[[1, 4]], ANGLES[[0, 0]], 1e-11)
    assert np.isnan(angles[[0, 2, 3, 5, 6]]).all()
    assert rest[2][0].startswith("[5.0, 6.0, 7.0")


def test_an_archive_gives_its_one_fitting_array_or_asks(degrees, refusal):
    data = saved(np.savez, t=np.arange(4), r=R, q=Q, inverse=Q * [1, -1, -1, -1])
    angles, _, errors = degrees(data)
    assert_same_bits(angles, ANGLES)
    assert "took the array 'r'" in errors
    for options in ("--input wxyz", "--input pose", "--array s"):
        assert "--array inverse   (5000, 4)" in refusal(data, options)
    assert_close(degrees(data, "--input wxyz --array q")[0], ANGLES, 1e-11)
    assert "pickled" in refusal(saved(np.savez, np.array([{}])))
    assert ".xlsx" in refusal(saved(lambda file: zipfile.ZipFile(file, "w").close()))


def test_parquet_keeps_types_and_has_gaps(convert, degrees):
    carried = {
        "when": pa.array([0, 10**9], pa.timestamp("ns", "UTC")),
        "mode": pa.array(["safe, sun", None]).dictionary_encode(),
        "list": [[1], []],
    }
    parts = [{"x": 0, "y": 0, "z": 0, "w": 1.0}, {"x": None, "y": 0, "z": 0, "w": 1.0}]
    parts = pa.array(parts, pa.struct([(part, "float64") for part in "xyzw"]))
    data, options = as_parquet(carried | {"orientation": parts}), "--input xyzw --on-invalid nan"
    _, rest, errors = degrees(data, options)
    assert rest[1] == ["1970-01-01 00:00:00.000000000Z", "safe, sun", "[1]"]
    assert "first at in: row 2" in errors
    assert convert(data, f"{options} --seq ZYX -o out.parquet")[0] == 0
    written = parquet.read_table("out.parquet")
    assert written.select(range(3)).to_pydict() == pa.table(carried).to_pydict()
    assert written.schema.types[:2] == pa.table(carried).schema.types[:2]
    assert_same_bits(written["Z1_rad"].to_numpy(), [0, np.nan], has_gaps=True)
    assert convert(as_parquet(TABLE[:0]), "--input wxyz --seq ZYX -o out.parquet")[0] == 0
    assert parquet.read_table("out.parquet").shape == (0, 4)


def test_dates_in_a_zone_that_arrow_does_not_know_keep_their_digits(degrees):
    when = pa.array([10**18 + 1, None], pa.timestamp("ns", "Mars/Gale"))
    parts = {"qw": [1.0, 1.0], "qx": [0.0, 0.0], "qy": [0.0, 0.0], "qz": [0.0, 0.0]}
    rest = degrees(as_parquet({"when": when} | parts), "--input wxyz")[1]
    assert rest == [["when"], ["2001-09-09 01:46:40.000000001Z"], [""]]


@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("out.tsv", lambda path: pd.read_csv(path, sep="\t")),
        ("out.TSV.gz", lambda path: pd.read_csv(path, sep="\t")),
        ("out.csv.gz", pd.read_csv),
        ("out.parquet", pd.read_parquet),
        ("out.dat", pd.read_csv),
    ],
)
def test_an_output_is_what_its_name_says(convert, name, load):
    assert convert(TEXT, f"--input wxyz --seq ZYX --degrees -o {name}") == (0, "", "")
    table = load(name)
    assert list(map(int, table["t"])) == list(TABLE["t"])
    assert_close(table[["Z1_deg", "Y2_deg", "X3_deg"]], ANGLES, 1e-11)


def test_a_name_that_suggests_another_format_gets_a_notice(convert):
    assert "out.xlsx holds CSV" in convert(TEXT, "--input wxyz --seq ZYX -o out.xlsx")[2]
    assert Path("out.xlsx").read_text().startswith("t,Z1_rad")


def test_a_missing_extra_is_named():
    Path("in").write_bytes(b"PAR1\0")
    program = """
        import sys
        from m2eul._cli import main
        sys.modules["pyarrow"], sys.stderr = None, sys.stdout
        sys.argv[1:] = "in --axes 313".split()
        main()
    """
    assert "`parquet`: pip install pyarrow" in run_python(program)

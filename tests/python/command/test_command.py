"""The command as a process: its options, formats and faults."""

import io
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import m2eul
from support import assert_close, assert_same_bits, npy, rotations

windows = pytest.mark.skipif(os.name != "nt", reason="is about Windows' files")
COMMAND = [sys.executable, "-m", "m2eul"]
IDENTITY = b"1 0 0 0 1 0 0 0 1\n"
R = rotations(2, 5)


def table(output):
    return np.loadtxt(io.StringIO(output), delimiter=",", skiprows=1)


def spice(r, **options):
    return np.stack(m2eul.m2eul(r, 3, 1, 3, **options), axis=-1)


@pytest.mark.parametrize(
    ("options", "header", "expected"),
    [
        ("--axes 313", "angle3_rad,angle2_rad,angle1_rad", spice(R)),
        ("--axes 313 --transpose", "angle3_rad,angle2_rad,angle1_rad", spice(R.swapaxes(2, 3))),
        (
            "--axes 313 --lock-tol 1 --threads 1",
            "angle3_rad,angle2_rad,angle1_rad",
            spice(R, lock_tol=1),
        ),
        ("--seq ZYX --degrees", "Z1_deg,Y2_deg,X3_deg", m2eul.as_euler(R, "ZYX", degrees=True)),
        ("--pointing", "ra_rad,dec_rad,twist_rad", np.stack(m2eul.m2pointing(R), axis=-1)),
    ],
)
def test_conventions(command, options, header, expected):
    status, output, errors = command(f"- {options}", npy(R))
    assert (status, output.splitlines()[0], errors) == (0, header, "")
    assert_same_bits(table(output), expected.reshape(-1, 3))


@pytest.mark.parametrize(
    ("form", "array"),
    [
        ("matrix", np.asfortranarray(R).astype(">f8")),
        ("matrix", R.reshape(2, 5, 9)),
        ("pose", np.pad(R, [(0, 0), (0, 0), (0, 0), (0, 1)])),
        ("pose", np.pad(R, [(0, 0), (0, 0), (0, 1), (0, 1)])),
        *((style, m2eul.m2q(R, style=style)) for style in ("wxyz", "xyzw", "engineering")),
    ],
)
def test_forms_in_both_formats(convert, form, array):
    options = f"--input {form} --axes 313 -o out.npy"
    assert convert(npy(array), options) == (0, "", "")
    assert_close(np.load("out.npy"), spice(R), 1e-14)
    lines = "\n".join(" ".join(map(repr, row[:12])) for row in array.reshape(10, -1).tolist())
    assert convert(lines, options) == (0, "", "")
    assert_close(np.load("out.npy"), spice(R).reshape(10, 3), 1e-14)


@pytest.mark.parametrize("r", [R[0, 0], R[:0], R[:, :0]], ids=["one", "none", "empty series"])
def test_the_leading_shape_is_kept(convert, r):
    assert convert(npy(r), "--axes 313 --unwrap -o out.npy")[0] == 0
    assert_same_bits(np.load("out.npy"), spice(r))


def test_a_table_in_npy_carries_its_other_columns(convert):
    _, output, _ = convert(npy(np.c_[0:5, R[0].reshape(5, 9)]), "--axes 313 --skip-rows 1")
    assert_same_bits(table(output), np.c_[0:5, spice(R[0])][1:])


@pytest.mark.parametrize("shape", [(300_000,), (2, 150_000), (300, 1000)], ids=str)
def test_unwrapping_crosses_batches_and_gaps_and_restarts_with_each_series(convert, shape):
    spin = np.broadcast_to(np.arange(shape[-1]) * 1.25, shape)
    expected = np.stack([spin, 0 * spin + 60, -spin], axis=-1)
    r = m2eul.eul2m(spin, 60, -spin, 3, 1, 3, degrees=True)
    gaps = spin % 360 > 300
    r[gaps] = np.nan
    assert convert(npy(r), "--axes 313 --degrees --unwrap --on-invalid nan -o out.npy")[0] == 0
    assert_close(np.load("out.npy")[~gaps], expected[~gaps], 1e-10)
    assert np.isnan(np.load("out.npy")[gaps]).all()


@pytest.mark.parametrize("shape", [(300_000,), (3, 100_000)], ids=str)
def test_a_continuous_series_has_the_librarys_bits_across_batches(convert, shape):
    t = np.arange(300_000).reshape(shape) / 100
    r = m2eul.eul2m(t, 0.7 * t, -2 * t, 3, 1, 3)
    r[t % 7 < 0.2] = np.nan
    assert convert(npy(r), "--axes 313 --continuous --on-invalid nan -o out.npy")[0] == 0
    assert_same_bits(np.load("out.npy"), spice(r, continuous=True, on_invalid="nan"), has_gaps=True)


def test_unwrapping_leaves_the_swing_at_lock_that_continuous_removes(degrees):
    data = npy(m2eul.from_euler("ZYX", [[10, 80, 30], [11, 100, 31]], degrees=True))
    assert_close(degrees(data, "--unwrap")[0][1], [-169, 80, -149], 1e-12)
    assert_close(degrees(data, "--continuous")[0][1], [11, 100, 31], 1e-12)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (npy(np.array([{}])), "pickled"),
        (pickle.dumps(R), "pickle"),
        (npy(R)[:-8], "takes 720 bytes, but the file has 712"),
        (npy(R)[:40], "not a readable .npy"),
        (npy(R + 0j), "real numbers"),
        (npy(np.zeros((5, 4, 4))), "pose for"),
        (npy(R * np.where(np.arange(10) == 7, -1, 1).reshape(2, 5, 1, 1)), "index [1, 2]"),
    ],
    ids=range(7),
)
def test_a_bad_npy_is_refused(command, data, words):
    Path("in.npy").write_bytes(data)
    status, _, errors = command("in.npy --axes 313")
    assert status == 1
    assert errors.startswith("m2eul: in.npy: ")
    assert words in errors


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--axes 313 --pointing",
        "--axes 331",
        "--seq Zyx",
        "--pointing --lock-tol nan",
        "--pointing --step 1",
        "--pointing --start a --times b",
        "--pointing --frames A",
        "--pointing --time t",
    ],
)
def test_bad_usage(command, options):
    status, output, errors = command(f"- {options}", IDENTITY)
    assert (status, output) == (2, "")
    assert "error:" in errors


def test_version(command):
    assert command("--version") == (0, f"m2eul {m2eul.__version__}{os.linesep}", "")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("none.txt", "none.txt: No such file"),
        ("in.png -o none/out.csv", "none/out.csv: No such file"),
        ("in.png -o ./in.png", "overwrite"),
        ("in.png -o link", "overwrite"),
        ("in.png --plot in.png", "overwrite"),
        ("in.png -o a.png --plot a.png", "a file each"),
        ("in.png --plot a.txt", "must end in .png"),
    ],
)
def test_bad_paths(command, options, words):
    Path("in.png").write_bytes(IDENTITY)
    os.link("in.png", "link")
    status, _, errors = command(f"{options} --axes 313")
    assert status == 1
    assert words in errors
    assert files() == {"in.png": IDENTITY, "link": IDENTITY}


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_a_late_bad_row_leaves_the_output_untouched(command):
    Path("out.csv").write_bytes(b"old")
    status, _, errors = command("- --axes 313 -o out.csv", IDENTITY * 300_000 + b"1 0 0\n")
    assert status == 1
    assert "standard input: line 300001: the row has 3 cells, not 9" in errors
    assert files() == {"out.csv": b"old"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of a file")
def test_a_full_disk_leaves_the_output_untouched(command):
    import resource

    Path("out.csv").write_bytes(b"old")
    status, _, errors = command(
        "- --axes 313 -o out.csv",
        IDENTITY * 10_000,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    )
    assert (status, errors) == (1, "m2eul: out.csv: File too large\n")
    assert files() == {"out.csv": b"old"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and few users may make links")
def test_replacing_keeps_links_and_permissions(command):
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    assert command("- --axes 313 -o link.csv", IDENTITY)[0] == 0
    assert Path("real.csv").read_text().endswith("0.0,0.0,0.0\n")
    assert Path("real.csv").stat().st_mode & 0o777 == 0o600


@windows
def test_an_output_that_is_open_in_another_program(command):
    Path("out.csv").write_bytes(b"old")
    with Path("out.csv").open("rb"):
        status, _, errors = command("- --axes 313 -o out.csv", IDENTITY)
    assert status == 1
    assert "out.csv: it cannot be replaced: is it open in another program?" in errors
    assert files() == {"out.csv": b"old"}


@windows
def test_an_output_that_is_locked_is_refused_before_any_row_is_read(convert):
    import _winapi

    Path("out.csv").write_bytes(b"old")
    share_reading = 1
    handle = _winapi.CreateFile(
        "out.csv", _winapi.GENERIC_READ, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0
    )
    errors = convert(b"bad", "--axes 313 -o out.csv")[2]
    _winapi.CloseHandle(handle)
    assert "is it open in another program?" in errors


@windows
def test_names_that_differ_only_in_case_are_one_file(convert):
    assert "a file each" in convert(IDENTITY, "--axes 313 -o a.png --plot A.PNG")[2]
    assert "overwrite" in convert(IDENTITY, "--axes 313 -o IN")[2]


def test_a_drive_that_gives_its_files_no_numbers(convert, monkeypatch):
    def stat(path, **options):
        mode, _, *rest = os.stat(path, **options)  # noqa: PTH116
        return os.stat_result([mode, 0, *rest])

    Path("out.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "stat", stat)
    assert convert(IDENTITY, "--axes 313 -o out.csv") == (0, "", "")
    assert "overwrite" in convert(IDENTITY, "--axes 313 -o ./in")[2]


def test_bytes_pass_unchanged_through_any_name_and_through_pipes(command):
    data = "\u03b1\x1a\xe9,1,0,0,0\r\n".encode() * 2
    expected = "column1,angle3_rad,angle2_rad,angle1_rad\n" + "\u03b1\x1a\xe9,0.0,0.0,0.0\n" * 2
    assert command("- --input wxyz --axes 321", data) == (0, expected, "")
    Path("\u03b1\xe9.csv").write_bytes(data)
    for output in ("\u03b2.csv", os.devnull):
        assert command(f"\u03b1\xe9.csv --input wxyz --axes 321 -o {output}") == (0, "", "")
    assert files() == {"\u03b1\xe9.csv": data, "\u03b2.csv": expected.encode()}


def test_a_closed_pipe_ends_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    assert command("- --axes 313", IDENTITY, stdout=writer) == (141, "", "")
    os.close(writer)


@pytest.mark.parametrize("terminal", [True, False])
def test_slow_work_shows_progress_only_on_a_terminal(terminal):
    if terminal and os.name == "nt":
        pytest.skip("Windows has no openpty")
    reader, writer = os.openpty() if terminal else os.pipe()
    line, environment = (
        [*COMMAND, "-", "--axes", "313", "-o", "out.csv"],
        os.environ | {"TERM": "xterm"},
    )
    with subprocess.Popen(line, stdin=subprocess.PIPE, stderr=writer, env=environment) as process:
        for _ in range(2):
            process.stdin.write(IDENTITY * 200_000)
            time.sleep(0.6)
    os.write(writer, b".")
    assert (b"read" in os.read(reader, 4096)) == terminal
    os.close(reader)
    os.close(writer)


@pytest.mark.parametrize("last_row", [[7, 8, 9, 5], [0, 0, 0, np.nan]])
def test_a_stack_of_poses_has_its_last_rows_checked(refusal, last_row):
    poses = np.stack([np.eye(4)] * 2)
    poses[1, 3] = last_row
    assert "index [1]: the 4x4 matrix does not end in" in refusal(npy(poses), "--input pose")

"""Many files in one run."""

import gzip
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

WORDS = "--input wxyz --seq ZYX --output-dir out"


def day(k):
    return "t,qw,qx,qy,qz\n" + "".join(f"{k}.{j},{np.cos(k)},0,{np.sin(k)},0\n" for j in range(9))


@pytest.fixture
def days():
    for k in range(1, 12):
        Path(f"{k}.day.csv").write_text(day(k))
    return " ".join(f"{k}.day.csv" for k in range(1, 12))


def outputs():
    return sorted(path.name for path in Path("out").iterdir())


@pytest.mark.parametrize("kind", ["csv", "parquet", "npy"])
def test_each_output_is_that_of_a_run_of_its_own(convert, days, kind):
    Path("z.csv.gz").write_bytes(gzip.compress(day(5).encode()))
    assert convert(day(0), f"{days} z.csv.gz {WORDS} --to {kind} --continuous") == (0, "", "")
    stems = {"in": 0, "z": 5} | {f"{k}.day": k for k in range(1, 12)}
    assert outputs() == sorted(f"{stem}.{kind}" for stem in stems)
    for stem, k in stems.items():
        convert(day(k), f"--input wxyz --seq ZYX --continuous -o alone.{kind}")
        assert Path(f"out/{stem}.{kind}").read_bytes() == Path(f"alone.{kind}").read_bytes()


def test_a_bad_file_stops_no_other_and_a_later_run_takes_up_the_rest(convert, days):
    Path("3.day.csv").write_text(day(3) + "9,0,0,0,0\n")
    status, _, errors = convert(day(0), f"{days} lost.csv {WORDS}")
    assert (status, len(outputs()), "3.day.csv" in outputs()) == (1, 11, False)
    assert errors.startswith("m2eul: 3.day.csv: line 11: ")
    assert errors.endswith("directory\nm2eul: 2 of 13 files could not be converted\n")
    Path("3.day.csv").write_text(day(3))
    Path("out/in.csv").write_text("kept")
    assert convert(day(0), f"{days} {WORDS} --skip-existing") == (0, "", "")
    assert (len(pd.read_csv("out/3.day.csv")), Path("out/in.csv").read_text()) == (9, "kept")


def test_a_header_that_has_been_met_settles_nothing_that_the_rows_deny(convert, days):
    Path("8.day.csv").write_text(day(8).replace("qz\n", "qz\ns,-,-,-,-\n"))
    Path("9.day.csv").write_text(day(9).replace("\n9.", "\nlabel,9."))
    assert convert(day(0), f"{days} {WORDS} --threads 1")[0] == 0
    for name in ("8.day.csv", "9.day.csv"):
        alone = convert(Path(name).read_text(), "--input wxyz --seq ZYX")[1]
        assert Path("out", name).read_text() == alone


def test_clashes_are_refused_before_any_work(convert, days):
    Path("in.txt").write_text(day(1))
    assert "in and in.txt would both be written to" in convert(day(0), f"{days} in.txt {WORDS}")[2]
    errors = convert(day(0), f"{days} --input wxyz --seq ZYX --output-dir .")[2]
    assert "1.day.csv: the output of 1.day.csv would overwrite this input" in errors
    assert not Path("out").exists()
    assert not Path("in.csv").exists()
    assert "add --output-dir" in convert(day(0), f"{days} --input wxyz --seq ZYX")[2]


@pytest.mark.parametrize(
    "words", ["--to npy", "--skip-existing", "--output-dir a -o b", "- --output-dir a"]
)
def test_options_that_do_not_go_together(command, words):
    assert command(f"a.csv --pointing {words}")[0] == 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT to send")
@pytest.mark.parametrize("moment", ["start", "work"])
def test_ctrl_c_is_quiet_and_leaves_only_whole_files(moment):
    names = [f"{k}.csv" for k in range(3000)]
    for name in names:
        Path(name).write_text(day(1))
    # The report of imports shows when NumPy is being loaded.
    line = [sys.executable, "-X", "importtime", "-m", "m2eul", *names, *WORDS.split()]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        while ("numpy" if moment == "start" else "m2eul._cli\n") not in process.stderr.readline():
            assert process.poll() is None
        while moment == "work" and len(list(Path().glob("out/*.csv"))) < 5:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == -signal.SIGINT
    assert all(len(path.read_text().splitlines()) == 10 for path in Path().glob("out/*"))

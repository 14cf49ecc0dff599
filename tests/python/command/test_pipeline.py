"""Blocks and threads change nothing: not the bytes, the first error, or the memory."""

import gzip
import io
import subprocess
import sys
import threading
import time
import zlib
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import m2eul
from m2eul import _core
from m2eul._formats.common import lines
from m2eul._formats.common.workers import Workers
from m2eul._formats.text import reader
from support import assert_same_bits, rng

T = np.arange(3000) / 20
Q = m2eul.m2q(m2eul.eul2m(T, 0.7 * T, -2 * T, 3, 1, 3))
NOTES = rng().choice(["", "a", 'two\nlines, "quoted"', "x\n\ny\n"], len(T))
TABLE = pd.DataFrame({"t": T, "note": NOTES} | dict(zip("wxyz", Q.T, strict=True)))
TEXT = TABLE.to_csv(index=False)


@pytest.fixture
def _small_blocks(monkeypatch):
    monkeypatch.setattr(reader, "_HEAD", 3000)
    monkeypatch.setattr(lines, "BLOCK", 1009)


@pytest.mark.usefixtures("_small_blocks")
@pytest.mark.parametrize("name", ["out.csv", "out.csv.gz", "out.parquet", "out.npy"])
@pytest.mark.parametrize("series", ["", "--continuous"])
def test_the_bytes_do_not_depend_on_the_threads(convert, monkeypatch, name, series):
    monkeypatch.setattr(_core, "thread_count", lambda wanted: wanted)
    outputs = set()
    for threads in (1, 2, 7):
        assert (
            convert(TEXT, f"--input wxyz --seq ZYX {series} --threads {threads} -o {name}")[0] == 0
        )
        outputs.add(Path(name).read_bytes())
    [output] = outputs
    if name == "out.npy":
        angles = np.load(name)
    else:
        # This reader would stop at the end of a first gzip stream.
        text = zlib.decompress(output, 31) if name.endswith("gz") else output
        options = {"keep_default_na": False, "dtype": str}
        table = (
            pd.read_parquet(name) if "parquet" in name else pd.read_csv(io.BytesIO(text), **options)
        )
        assert list(table["note"]) == [note.strip() for note in NOTES]
        angles = np.array(table.iloc[:, 2:].values.tolist(), float)
    assert_same_bits(angles, m2eul.as_euler(m2eul.q2m(Q), "ZYX", continuous=bool(series)))


@pytest.mark.usefixtures("_small_blocks")
@pytest.mark.parametrize("later", ["0,1,x,0,0", '0,"1,0,0,0\n0,1,0,0,0",0,0,0', '0,"1', None])
@pytest.mark.parametrize("distance", [0, 150])
def test_the_error_is_the_first_in_the_file(refusal, later, distance):
    good = "0,1,0,0,0\n"
    text = f"t,w,x,y,z\n{good * 700}0,5,0,0,0\n{good * distance}{later or ''}\n{good * 100}"
    data = text if later else gzip.compress(f"{text}{good * 20_000}".encode())[:-9]
    assert "in: line 702: the quaternion's norm is 5" in refusal(data, "--input wxyz")


def test_workers_keep_order_and_their_bounds():
    workers, running, most, drawn = Workers(3), set(), [0], []

    def items():
        for k in range(200):
            drawn.append(k)
            yield k
        raise LookupError

    def slow(k):
        running.add(threading.get_ident())
        time.sleep(k % 3 / 2000)
        return k

    taken = []
    with pytest.raises(LookupError):  # noqa: PT012
        for k in workers.map(int, workers.map(slow, items()), True):
            taken.append(k)
            most[0] = max(most[0], len(drawn) - k)
    workers.close()
    assert taken == list(range(200))
    assert 1 < len(running) <= 3
    assert most[0] <= 20


def test_a_slow_reader_holds_the_input_up_and_a_closed_pipe_ends_it():
    Path("in").write_bytes(b"1 0 0 0\n" * 8_000_000)
    line = [sys.executable, "-m", "m2eul", "-", "--input", "wxyz", "--seq", "ZYX"]
    with (
        Path("in").open("rb", buffering=0) as source,
        subprocess.Popen(line, stdin=source, stdout=subprocess.PIPE) as process,
    ):
        assert process.stdout.readline() == b"Z1_rad,Y2_rad,X3_rad\n"
        time.sleep(1)
        assert source.tell() < 10_000_000
        process.stdout.close()
        assert process.wait(60) == 141


def parsed(text, delimiter=",", joined=(0, 0)):
    parser = _core.Parser(ord(delimiter), 3, [2, 1], [0], joined)
    numbers, places, cells, fault, rest = parser.parse(text.encode(), 1)
    return numbers.tobytes(), places.tolist(), cells.column(0), fault, rest["fatal"]


def test_fractions_are_rounded_correctly():
    random = rng()
    x = random.uniform(-1, 1, 30_000) * 10.0 ** random.integers(-4, 1, 30_000)
    texts = [f"{v:.{n}f}" for v, n in zip(x, random.integers(0, 23, len(x)), strict=True)]
    # Those next to the points halfway between floats are the hardest.
    halves = ((Fraction(v) + Fraction(np.nextafter(v, 1))) / 2 for v in abs(x[:10_000]))
    texts += [f"0.{int(half * 10**19) + up:019}" for half in halves for up in (0, 1)]
    texts += [
        "0.",
        "-0.0",
        "0.5",
        "0.9999999999999999999",
        "0.1e1",
        "0.25E-2",
        "0.0000000000000000001",
    ]
    numbers = np.frombuffer(parsed("".join(f"a,{text},{text}\n" for text in texts * 2))[0])
    assert_same_bits(numbers[::2], np.array(list(map(float, texts * 2))))


CELL = st.sampled_from(
    ["a", "a b", "", " ", "1", "-0.123456789", "0.5x", "1e3", "nan", "#", "%a", "é", "1,5", "\t"]
)


@settings(max_examples=1500)
@given(
    cells=st.lists(
        st.tuples(CELL, st.sampled_from(["{}"] * 4 + ['"{}"', " {}", "{} ", ' "{}"'])),
        min_size=1,
        max_size=2,
    ),
    numbers=st.lists(
        st.sampled_from(["0.25", '"-0.3"', " 7", "8 ", "x", ""]), min_size=2, max_size=3
    ),
    delimiter=st.sampled_from(",;\t "),
    words=st.sampled_from([0, 2]),
)
def test_the_quick_way_through_a_row_gives_what_the_general_way_does(
    cells, numbers, delimiter, words
):
    line = delimiter.join([form.format(cell) for cell, form in cells] + numbers)
    joined = (0, words * (delimiter == " "))
    padding = "\n" * 30
    # Only the general way takes a byte-order mark off.
    assert parsed(line + padding, delimiter, joined) == parsed(
        f"\ufeff{line}{padding}", delimiter, joined
    )

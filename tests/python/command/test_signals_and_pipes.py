"""Signals, and pipes that are slow or have stopped."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from support import npy, rng

COMMAND = [sys.executable, "-m", "m2eul", "--input", "wxyz", "--seq", "ZYX"]
ROW = b"0.5,0.5,0.5,0.5\n"

WINDOWS = os.name == "nt"
SIGNALS = ["SIGINT", "SIGBREAK"] if WINDOWS else ["SIGINT", "SIGTERM", "SIGHUP"]

# Windows' signals are keys that are pressed at a console. This program joins another's to do so.
PRESS = """
import ctypes, sys
console, (process, key) = ctypes.windll.kernel32, map(int, sys.argv[1:])
console.FreeConsole()
assert console.AttachConsole(process) and console.GenerateConsoleCtrlEvent(key, 0)
"""

non_blocking = pytest.mark.skipif(
    not hasattr(os, "set_blocking"), reason="Windows' pipes always block before Python 3.12"
)


@contextmanager
def running(*words, **options):
    def hear_signals():
        for name in SIGNALS:
            signal.signal(getattr(signal, name), signal.SIG_DFL)

    if WINDOWS:
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # Ctrl-C is not to be ignored.
        options["creationflags"] = subprocess.CREATE_NO_WINDOW  # A console of its own.
    else:
        options["preexec_fn"] = hear_signals
    line, options = [*COMMAND, *words], {"stderr": subprocess.PIPE, "bufsize": 0} | options
    with subprocess.Popen(line, **options) as process:
        # Or a line that never came would be waited for without end.
        (limit := threading.Timer(120, process.kill)).start()
        try:
            yield process
        finally:
            limit.cancel()
            limit.join()
            process.kill()


def assert_dies_of(process, name):
    number = getattr(signal, name)
    if WINDOWS:
        key = signal.CTRL_C_EVENT if name == "SIGINT" else signal.CTRL_BREAK_EVENT
        subprocess.run([sys.executable, "-c", PRESS, str(process.pid), str(int(key))], timeout=30)
    else:
        process.send_signal(number)
    assert process.wait(30) == (128 + number if WINDOWS else -number)
    assert process.stderr.read() == b""


@pytest.mark.parametrize("name", SIGNALS)
def test_a_signal_at_any_moment_ends_it_and_leaves_no_file(name):
    """Set M2EUL_SIGNAL_RUNS for more."""
    if name == "SIGBREAK" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Wine cannot press Ctrl-Break")
    Path("out.csv").write_bytes(b"old")
    endless = [sys.executable, "-c", f"import os\nwhile os.write(1, {ROW} * 99_999): pass"]
    for run in range(int(os.environ.get("M2EUL_SIGNAL_RUNS", 3))):
        with (
            subprocess.Popen(endless, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as source,
            running("-", "-o", "out.csv", stdin=source.stdout) as process,
        ):
            while not list(Path().glob(".m2eul-*")):
                assert process.poll() is None
                time.sleep(0.001)
            time.sleep(rng([run, SIGNALS.index(name)]).uniform(0, 0.2))
            assert_dies_of(process, name)
        assert [(x.name, x.read_bytes()) for x in Path().iterdir()] == [("out.csv", b"old")]


def test_the_first_signal_ends_it_while_its_reader_has_stalled():
    Path("in").write_bytes(ROW * 500_000)
    with running("in", stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"Z1_rad")
        time.sleep(0.2)
        assert_dies_of(process, "SIGINT")


@pytest.mark.parametrize("is_blocking", [True, pytest.param(False, marks=non_blocking)])
def test_a_live_pipe_gives_rows_as_they_come(is_blocking):
    reader, writer = os.pipe()
    if not is_blocking:
        os.set_blocking(reader, False)
    with running("-", stdin=reader, stdout=subprocess.PIPE) as process:
        os.close(reader)
        os.write(writer, b"# Pass 1 2 3\nt,w,x,y,z\n")
        time.sleep(1)
        for k in range(3):
            # A row may come in two parts.
            os.write(writer, b"0." * (k == 0) + b"%d,1,0,0,0\n0." % k)
            if k == 0:
                assert process.stdout.readline() == b"t,Z1_rad,Y2_rad,X3_rad\n"
            assert process.stdout.readline() == b"0.%d,0.0,0.0,0.0\n" % k
        os.write(writer, b"3,1,0,0,0\n")
        os.close(writer)
        assert process.communicate(timeout=30) == (b"0.3,0.0,0.0,0.0\n", b"")
        assert process.returncode == 0


@non_blocking
def test_an_output_that_is_non_blocking_gets_every_row():
    Path("in").write_bytes(ROW * 50_000)
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with running("in", stdout=writer) as process, os.fdopen(reader, "rb") as output:
        os.close(writer)
        assert output.read().count(b"\n") == 50_001
        assert process.wait(30) == 0


@pytest.mark.parametrize("kind", ["utf-8", "utf-16", "npy"])
def test_a_file_that_is_cut_while_it_is_read(kind):
    if kind == "npy":
        Path("in").write_bytes(npy(np.full((2_000_000, 4), 0.5)))
    else:
        Path("in").write_bytes((ROW * 3_000_000).decode().encode(kind))
    with running("in", stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        os.truncate("in", 1000)
        assert b"in: the file was cut off while" in process.communicate(timeout=30)[1]
        assert process.returncode == 1

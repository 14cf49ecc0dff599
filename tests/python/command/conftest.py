import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from m2eul import _cli


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Run the command as a process, and return (status, output, errors)."""

    def run(words, stdin=b"", **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
        line = [sys.executable, "-m", "m2eul", *words.split()]
        done = subprocess.run(line, input=stdin, **options)
        assert b"Traceback" not in done.stderr
        return (
            done.returncode,
            (done.stdout or b"").decode(),
            done.stderr.decode().replace(os.linesep, "\n"),
        )

    return run


@pytest.fixture
def convert(monkeypatch, capfd, tmp_path):
    """The same on the contents of a file, in this process, for speed."""
    monkeypatch.setattr(_cli.signals.signal, "signal", lambda *_: None)
    monkeypatch.setattr(_cli.gc, "freeze", lambda: None)

    def run(data, words="--input wxyz --axes 321"):
        (tmp_path / "in").write_bytes(data.encode() if isinstance(data, str) else data)
        monkeypatch.setattr(sys, "argv", ["m2eul", "in", *words.split()])
        return _cli.main(), *capfd.readouterr()

    return run


@pytest.fixture
def degrees(convert):
    """Convert with `--seq ZYX --degrees`, which must work. Return (angles, the rest, errors)."""

    def run(data, words="", convention="--seq ZYX"):
        status, output, errors = convert(data, f"{convention} --degrees {words}")
        assert status == 0, errors
        rows = list(csv.reader(io.StringIO(output)))
        return np.array([row[-3:] for row in rows[1:]], float), [row[:-3] for row in rows], errors

    return run


@pytest.fixture
def refusal(convert):
    """Convert, which must fail and leave no file. Return the message."""

    def run(data, words=""):
        status, _, errors = convert(data, f"--seq ZYX -o out.csv {words}")
        assert (status, Path("out.csv").exists()) == (1, False), errors
        return errors

    return run

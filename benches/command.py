"""Times the command beside pandas and SciPy, whole process, and measures its private memory."""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas

from harness import faster, heading, rotations

ROWS = 10**6

PEER = """
import sys, pandas
from scipy.spatial.transform import Rotation
table = pandas.read_csv(sys.argv[1])
r = table.iloc[:, 1:].to_numpy().reshape(-1, 3, 3)
angles = Rotation.from_matrix(r, assume_valid=True).as_euler("ZYX")
table.iloc[:, :1].join(pandas.DataFrame(angles)).to_csv(sys.argv[2], index=False)
"""


def ours(source: Path, target: Path) -> list[str | Path]:
    return [sys.executable, "-m", "m2eul", source, "--seq", "ZYX", "-o", target]


def seconds(line: list[str | Path]) -> float:
    start = time.perf_counter()
    subprocess.run(line, check=True)
    return time.perf_counter() - start


def private_megabytes(line: list[str | Path]) -> float:
    """The peak of anonymous resident memory, sampled from Linux's /proc."""
    peak = 0
    with subprocess.Popen(line) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max([peak, *map(int, re.findall(r"RssAnon:\s*(\d+)", status))])
            time.sleep(0.002)
    assert process.returncode == 0
    return peak * 1024 / 1e6


def main(folder: Path) -> None:
    text, binary, out = folder / "in.csv", folder / "in.npy", folder / "out.csv"
    r = rotations(ROWS)
    table = pandas.DataFrame(r.reshape(-1, 9), columns=[f"r{i}{j}" for i in "123" for j in "123"])
    table.to_csv(text, index_label="time")
    lines = [[sys.executable, "-c", PEER, text, out], ours(text, out)]
    times = np.min([[seconds(line) for line in lines] for _ in range(3)], axis=0)
    heading("The command on a 1e6-row CSV, against")
    faster("pandas `read_csv`, SciPy, `to_csv`", *times, 4, "s")

    if sys.platform == "linux":
        np.save(binary, np.tile(r, (10, 1, 1)))
        _, body = text.read_bytes().split(b"\n", 1)
        with text.open("ab") as file:
            file.writelines([body] * 9)
        peaks = [private_megabytes(ours(f, out.with_suffix(f.suffix))) for f in (text, binary)]
        print("\nPrivate memory at 1e7 rows: {:.0f} MB for CSV, {:.0f} MB for .npy.".format(*peaks))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))

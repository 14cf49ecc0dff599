"""Times the command on each kind of file, as a whole process, and measures its memory."""

import compileall
import gzip
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas

import m2eul
from harness import faster, heading, quaternions, race, rotations, run, within
from made_up_spice import camera_kernels

ROWS = 10**6

PEER = """
import sys, pandas
from scipy.spatial.transform import Rotation
table = pandas.read_{0}(sys.argv[1])
r = table.iloc[:, 1:].to_numpy().reshape(-1, 3, 3)
angles = pandas.DataFrame(Rotation.from_matrix(r, assume_valid=True).as_euler("ZYX"))
table.iloc[:, :1].join(angles.add_prefix("angle")).to_{0}(sys.argv[2], index=False)
"""

PXFORM = """
import sys, numpy, spiceypy.cyice
spiceypy.furnsh(sys.argv[1:])
et = spiceypy.str2et("2030-01-01T00:00:01") + numpy.arange(500_001) / 1000
spiceypy.cyice.pxform_v("J2000", "CAMERA", et)
"""

KEYWORDS = {"REF_FRAME_A": "ICRF", "REF_FRAME_B": "SC_BODY_1", "ATTITUDE_TYPE": "QUATERNION"}


def ours(words: str, target: str = "out.csv") -> list[str]:
    return [sys.executable, "-m", "m2eul", *words.split(), "--seq", "ZYX", "-o", target]


def seconds(*lines: list[str]) -> list[float]:
    """The best of three for each. They take turns."""

    def once(line: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run(line, check=True, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start

    return np.min([list(map(once, lines)) for _ in range(3)], axis=0).tolist()


def peak_megabytes(line: list[str]) -> float:
    """The most resident memory, mapped files included, from Linux's /proc."""
    peak = 0
    with subprocess.Popen(line) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.002)
    assert process.returncode == 0
    return peak * 1024 / 1e6


def matrix_table(rows: int) -> pandas.DataFrame:
    names = [f"r{i}{j}" for i in "123" for j in "123"]
    return pandas.DataFrame(rotations(rows).reshape(-1, 9), columns=names).reset_index(names="time")


def tables() -> None:
    matrix_table(ROWS).to_csv("in.csv", index=False)
    quoted = Path("in.csv").read_text().replace(",", '","').replace("\n", '"\n"')
    Path("quoted.csv").write_text(f'"{quoted[:-1]}')
    matrix_table(10 * ROWS).to_parquet("in.parquet")
    heading("The command on tables, against")
    peer = [sys.executable, "-c", PEER.format("csv"), "in.csv", "out.csv"]
    theirs, plain, quotes = seconds(peer, ours("in.csv"), ours("quoted.csv"))
    faster("pandas and SciPy, on 1e6 rows of CSV", theirs, plain, 6, "s")
    within("That CSV, for one that is all quoted", plain, quotes, 1.3, "s")
    peer = [sys.executable, "-c", PEER.format("parquet"), "in.parquet", "out.parquet"]
    times = seconds(peer, ours("in.parquet", "out.parquet"))
    faster("pandas and SciPy, on 1e7 rows of Parquet", *times, 2, "s")

    if sys.platform == "linux":
        np.save("in.npy", rotations(10 * ROWS))
        np.savez("in.npz", rotations(10 * ROWS))
        header, body = Path("in.csv").read_bytes().split(b"\n", 1)
        Path("in.csv").write_bytes(header + b"\n" + body * 10)
        Path("in.gz").write_bytes(gzip.compress(header + b"\n") + gzip.compress(body, 1) * 10)
        print("\nPeak memory at 1e7 rows, beyond that of importing the libraries:")
        for kind in ("csv", "gz", "npy", "npz", "parquet"):
            libraries = "m2eul._cli, time" + ", pyarrow.parquet, pandas" * (kind == "parquet")
            base = peak_megabytes([sys.executable, "-c", f"import {libraries}; time.sleep(0.1)"])
            peak = peak_megabytes(ours(f"in.{kind}", f"out.{kind.replace('npz', 'npy')}"))
            print(f"- .{kind}: {peak - base:.0f} MB")


def write_attitude_files(count: int) -> None:
    times = np.datetime_as_string(np.datetime64("2030", "ms") + np.arange(count))
    rows = [(t, *map(repr, q)) for t, q in zip(times, quaternions(count).tolist(), strict=True)]
    Path("q.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    body = Path("q.csv").read_text().replace(",", " ")
    metadata = "".join(f"{key} = {value}\n" for key, value in KEYWORDS.items())
    header = f"CCSDS_AEM_VERS = 2.0\nMETA_START\n{metadata}META_STOP\nDATA_START\n"
    Path("q.aem").write_text(f"{header}{body}DATA_STOP\n")
    header = "BEGIN Attitude\nCoordinateAxes ICRF\nTimeFormat ISO-YMD\nAttitudeTimeQuaternions\n"
    Path("q.a").write_text(f"stk.v.12.0\n{header}{body}END Attitude\n")

    def elements(pairs: zip) -> str:
        return "".join(f"<{key}>{value}</{key}>" for key, value in pairs)

    names = ("EPOCH", "Q1", "Q2", "Q3", "QC")
    states = (
        f"<attitudeState>{elements(zip(names, r, strict=True))}</attitudeState>\n" for r in rows
    )
    metadata = f"<metadata>{elements(KEYWORDS.items())}</metadata>"
    segment = f"<segment>{metadata}<data>{''.join(states)}</data></segment>"
    Path("q.xml").write_text(f'<aem version="2.0"><body>{segment}</body></aem>')


def attitude_files() -> None:
    write_attitude_files(ROWS)
    heading("The command on 1e6 attitudes, against the same as CSV")
    plain, aem, stk, xml = seconds(
        *map(ours, ("q.csv --input engineering", "q.aem", "q.a", "q.xml"))
    )
    within("AEM keywords", plain, aem, 1.5, "s")
    within("STK", plain, stk, 1.5, "s")
    print(f"\nAEM XML takes {xml:.1f} s.")
    for count in (ROWS, 1):
        if count == 1:
            write_attitude_files(count)
        took = race({"aem": lambda: m2eul.read_attitude("q.aem")}, 2)["aem"]
        print(f"`read_attitude` takes {1e3 * took:.1f} ms for {count:,} rows of keywords.")


def kernels() -> None:
    names = camera_kernels()
    options = f"{' '.join(names)} --frames J2000,CAMERA --start 2030-01-01T00:00:01"
    covered, gap, peer = seconds(
        ours(f"{options} --stop 2030-01-01T00:08:21 --step 0.001"),
        ours(f"{options} --stop 2030-01-06T18:53:21 --step 1 --on-invalid nan"),
        [sys.executable, "-c", PXFORM, *names],
    )
    heading("The command on kernels, against `pxform_v` alone")
    within("5e5 epochs", peer, covered, 1.3, "s")
    within("As many, nearly all in a gap", peer, gap, 1.3, "s")


if __name__ == "__main__":
    compileall.compile_dir(m2eul.__path__[0], quiet=1)  # As pip does.
    folder = tempfile.mkdtemp()
    os.chdir(folder)
    try:
        run(tables, attitude_files, kernels)
    finally:
        shutil.rmtree(folder)

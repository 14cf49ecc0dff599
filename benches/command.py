"""Times the command on each kind of file, as a whole process, and measures its memory."""

import gzip
import os
import sys
from pathlib import Path

import numpy as np
import polars
from pyarrow import parquet

import m2eul
from harness import (
    faster,
    heading,
    peak_megabytes,
    quaternions,
    race,
    rotations,
    run,
    scratch_folder,
    seconds,
    within,
)

ROWS = 10**6

# Streaming Polars with the textbook formulas: no validation, and wrong at gimbal lock.
PEER = """
import sys, polars as pl
source, target, sync = sys.argv[1:]
table = (pl.scan_csv if source.endswith("csv") else pl.scan_parquet)(source)
if source.startswith("q"):
    w, x, y, z = (pl.col(f"q{part}") for part in "wxyz")
    yaw = pl.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    pitch = (2 * (w * y - z * x)).arcsin()
    roll = pl.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
else:
    yaw, pitch, roll = pl.arctan2("r21", "r11"), (-pl.col("r31")).arcsin(), pl.arctan2("r32", "r33")
angles = table.select("time", yaw=yaw, pitch=pitch, roll=roll)
(angles.sink_csv if target.endswith("csv") else angles.sink_parquet)(target, sync_on_close=sync)
"""

KEYWORDS = {"REF_FRAME_A": "ICRF", "REF_FRAME_B": "SC_BODY_1", "ATTITUDE_TYPE": "QUATERNION"}


def ours(words: str, target: str = "out.csv") -> list[str]:
    return [sys.executable, "-m", "m2eul", *words.split(), "--seq", "ZYX", "-o", target]


def table(rows: int, of_matrices: bool = False) -> polars.DataFrame:
    names = [f"r{i}{j}" for i in "123" for j in "123"] if of_matrices else ["qw", "qx", "qy", "qz"]
    numbers = rotations(rows).reshape(-1, 9) if of_matrices else quaternions(rows)
    time = 1.7e9 + np.arange(rows) / 10
    return polars.DataFrame({"time": time} | dict(zip(names, numbers.T, strict=True)))


def tables() -> None:
    table(3 * ROWS).write_csv("q.csv")
    table(3 * ROWS, of_matrices=True).write_csv("r.csv")
    parquet.write_table(table(9 * ROWS).to_arrow(), "q.parquet")
    heading("The command, against Polars")
    for label, source, target, goal in (
        ("3e6 quaternions, CSV to CSV", "q.csv --input wxyz", "out.csv", 1.5),
        ("3e6 matrices, CSV to CSV", "r.csv", "out.csv", 1.5),
        ("3e6 quaternions, CSV to Parquet", "q.csv --input wxyz", "out.parquet", 1),
        ("9e6 quaternions, Parquet to Parquet", "q.parquet --input wxyz", "out.parquet", 1),
    ):
        peer = [sys.executable, "-c", PEER, source.split()[0], target]
        plain, synced, mine = seconds([*peer, "none"], [*peer, "all"], ours(source, target))
        faster(label, plain, mine, goal, "s")
        faster("The same, if Polars too waits for the disk", synced, mine, goal, "s")

    table(3 * ROWS).write_csv("quoted.csv", quote_style="always")
    Path("crlf.csv").write_bytes(Path("q.csv").read_bytes().replace(b"\n", b"\r\n"))
    heading("The command to no file, against plain CSV on all threads")
    forms = ("q.csv", "quoted.csv", "crlf.csv", "q.csv --continuous", "q.csv --threads 1")
    plain, *others = seconds(*(ours(f"{x} --input wxyz", os.devnull) for x in forms), rounds=3)
    for form, taken in zip(forms[1:], others, strict=True):
        within(form, plain, taken, 2 if "threads" in form else 1.3, "s")


def archive() -> None:
    whole = table(ROWS)
    whole.write_csv("q.csv")
    for k, day in enumerate(whole.iter_slices(ROWS // 200)):
        day.write_csv(f"day{k}.csv")
    days = " ".join(f"day{k}.csv" for k in range(200))
    many = [*ours(f"{days} --input wxyz")[:-2], "--output-dir", "angles"]
    heading("An archive, against the same rows in one file")
    faster("200 CSV files of 5000 rows", *seconds(ours("q.csv --input wxyz"), many), 0.7, "s")


def memory() -> None:
    if sys.platform != "linux":
        return
    big = table(10 * ROWS)
    big.write_csv("in.csv")
    parquet.write_table(big.to_arrow(), "in.parquet")
    np.save("in.npy", quaternions(10 * ROWS))
    np.savez("in.npz", quaternions(10 * ROWS))
    header, body = big[:ROWS].write_csv().encode().split(b"\n", 1)
    Path("in.gz").write_bytes(gzip.compress(header + b"\n") + gzip.compress(body, 1) * 10)
    print("\nPeak memory at 1e7 rows, beyond that of the libraries, on 2 and on 8 threads:")
    for kind in ("csv", "gz", "npy", "npz", "parquet"):
        libraries = "m2eul._cli, time" + (", pyarrow.parquet" if kind == "parquet" else "")
        base = peak_megabytes([sys.executable, "-c", f"import {libraries}; time.sleep(0.1)"])
        line = ours(f"in.{kind} --input wxyz", f"out.{kind.replace('npz', 'npy')}")
        peaks = [peak_megabytes(line, M2EUL_NUM_THREADS=count) - base for count in "28"]
        print("- .{}: {:.0f} and {:.0f} MB".format(kind, *peaks))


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
    plain, aem, stk = seconds(*map(ours, ("q.csv --input engineering", "q.aem", "q.a")))
    [xml] = seconds(ours("q.xml"), rounds=2)
    within("AEM keywords", plain, aem, 1.5, "s")
    within("STK", plain, stk, 1.5, "s")
    within("AEM XML, against keywords", aem, xml, 5, "s")
    head, body = Path("q.aem").read_text().split("META_START")[0], Path("q.aem").read_text()
    segment = "\n".join([*body.splitlines()[1:10], "DATA_STOP\n"])
    Path("short.aem").write_text(head + segment * 10_000)
    within(
        "1e4 segments of 3 rows, against keywords",
        aem,
        *seconds(ours("short.aem"), rounds=2),
        2,
        "s",
    )
    print()
    for count in (ROWS, 1):
        if count == 1:
            write_attitude_files(count)
        took = race({"aem": lambda: m2eul.read_attitude("q.aem")}, 2)["aem"]
        print(f"`read_attitude` takes {1e3 * took:.1f} ms for {count:,} rows of keywords.")


if __name__ == "__main__":
    with scratch_folder():
        run(tables, archive, memory, attitude_files)

"""Parquet files that are unusual or damaged."""

import io

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from m2eul._formats.parquet import reader


def file_of(carried, **options):
    ones = np.ones(len(carried))
    table = pa.table({"a": carried, "qw": ones, "qx": 0 * ones, "qy": 0 * ones, "qz": 0 * ones})
    parquet.write_table(table, file := io.BytesIO(), **options)
    return file.getvalue()


def test_a_duration_keeps_its_unit(degrees):
    _, rest, _ = degrees(file_of(pa.array([1500, None], pa.duration("ms"))), "--input wxyz")
    assert rest == [["a"], ["1500 ms"], [""]]


def test_a_date_that_has_no_text(refusal):
    data = file_of(pa.array([[31 * 10**15]], pa.list_(pa.timestamp("ms"))))
    assert "in: a date or a count is too large" in refusal(data, "--input wxyz")


@pytest.mark.parametrize("groups", [0, 2])
def test_a_footer_that_has_lost_groups_of_rows(refusal, groups):
    data = file_of(np.arange(30), row_group_size=10)
    # In Thrift: 30 rows, and then a list of 3 structs.
    before, after = data.rsplit(b"\x16\x3c\x19\x3c", 1)
    damaged = before + b"\x16\x3c\x19" + bytes([16 * groups + 12]) + after
    assert "in: the Parquet file is cut off or corrupt" in refusal(damaged, "--input wxyz")


@pytest.mark.parametrize("blanks", [0, 100_000])
def test_long_strings_come_in_short_batches(blanks):
    notes = [""] * blanks + [f"{k:0100000}" for k in range(300)]
    file = parquet.ParquetFile(io.BytesIO(file_of(notes, row_group_size=50_000)))
    batches = [(len(x), x.nbytes) for x in reader._batches(file, 20_000, 0)]
    assert sum(rows for rows, _ in batches) == len(notes)
    assert max(size for _, size in batches) < 5e6

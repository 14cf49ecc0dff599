"""Text as people save it."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import m2eul
from m2eul import _core
from m2eul._formats.common import lines
from m2eul._formats.text import reader
from support import assert_same_bits, rng

BODY = "10,0.5,0.5,-0.5,0.5\n11,0.6,0.0,0.8,0.0\n12,0.28,0.96,0.0,0.0\n"
CLEAN = "été,qw,qx,qy,qz\n" + BODY


def numbers(respell):
    return re.sub(r"-?\d\.\d+", lambda found: respell(found[0]), CLEAN)


SAME = {
    "tabs": CLEAN.replace(",", "\t"),
    "double tabs": CLEAN.replace(",", "\t\t"),
    "spaces": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "bars": CLEAN.replace(",", " | "),
    "padded": CLEAN.replace(",", ", "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": numbers(lambda x: f'"{x.replace(".", ",")}"'),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "padded quotes": re.sub(r"[^,\n]+", r' "\g<0>"', CLEAN),
    "quotes and spaces": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(",", " "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "fortran": numbers(lambda x: f"{float(x):.3E}".replace("E", "D")),
    "minus sign": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("\n", "\n \t\n\n"),
    "comments": '# an "open quote\n' + CLEAN.replace("\n", "\n% note\n// note\n"),
    "comment after data": CLEAN.replace("0.5\n", "0.5  # first, best\n"),
    "OpenSim's header": "Walk\nnRows=3\n1,2,3,4,5\nDataType=Quaternion\nendheader\n" + CLEAN,
    "names above a marked end": "# " + CLEAN.replace("qz\n", "qz\n# End of header\n"),
    "title": "Attitude of pass 12, as flown\n\n" + CLEAN,
    "padded title": "Attitude,,,,\n,,,,\n" + CLEAN,
    "units row": CLEAN.replace("qz\n", "qz\ns,-,-,-,-\n"),
    "header in a comment": "# Attitude\n# " + CLEAN,
    "labelled header in a comment": ("# columns: " + CLEAN).replace(",", " "),
    "capitals": CLEAN.replace("q", "Q"),
    "sep line": ("sep=:\n" + CLEAN).replace(",", ":"),
    "utf-8-sig": CLEAN.encode("utf-8-sig"),
    **{code: CLEAN.encode(code) for code in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
@pytest.mark.parametrize("columns", ["", "--columns qw,qx,qy,qz"])
def test_a_file_gives_what_a_clean_one_does(convert, data, columns):
    status, output, errors = convert(CLEAN)
    assert (status, output.count("\n"), errors) == (0, 4, "")
    assert convert(data, f"--input wxyz --axes 321 {columns}") == (0, output, "")


def test_legacy_code_pages(convert):
    _, output, errors = convert(CLEAN.encode("cp1252"))
    assert output == convert(CLEAN)[1]
    assert "--encoding" in errors
    russian = CLEAN.replace("été", "время")
    options = "--input wxyz --axes 321 --encoding "
    assert convert(russian.encode("cp1251"), options + "cp1251") == convert(russian)
    assert "name the right --encoding" in convert(russian.encode("cp1251"), options + "ascii")[2]


def test_other_cells_come_first_as_typed_and_are_never_formulas(convert):
    cells = ["1403715524907143168", "007.50", "-1e3", 'a, "b"\nc', "", "=1+1", "-x", "@a", "+1"]
    file = io.StringIO()
    rows = [["t", "w", "x", "y", "z", "=note"], *([0, 1, 0, 0, 0, cell] for cell in cells)]
    csv.writer(file).writerows(rows)
    _, output, _ = convert(file.getvalue(), "--input wxyz --columns 2-5 --axes 313 --degrees")
    header, *rows = csv.reader(io.StringIO(output))
    assert header == ["t", "'=note", "angle3_deg", "angle2_deg", "angle1_deg"]
    assert [row[1] for row in rows] == [*cells[:5], "'=1+1", "'-x", "'@a", "+1"]


@pytest.mark.parametrize(
    "row",
    ["9,1,0,0,oops", "9,1,0", "9,,,,", "9,1,0,0,0,0", "9,0,0,0,0", "9,a,b,c,d", "9,#N/A,0,0,0"],
)
@pytest.mark.parametrize("above", ["", "t,w,x,y,z\n", "Title\n# t,w,x,y,z\n", BODY])
def test_a_bad_row_is_reported_wherever_it_is(convert, above, row):
    data, line = f"{above}{row}\n{BODY}", above.count("\n") + 1
    status, output, errors = convert(data)
    assert (status, output) == (1, "")
    assert errors.startswith(f"m2eul: in: line {line}: ")
    status, output, errors = convert(data, "--input wxyz --axes 321 --on-invalid nan")
    assert status == 0
    assert output.splitlines()[-4] == "9,nan,nan,nan"
    assert f"NaN: 1, first at in: line {line}" in errors


@pytest.mark.parametrize(
    ("row", "remark"),
    [(",,,,", "empty cells: 1, first at line 5"), ("#9,1,0,0,0", "data: 1, first at line 5")],
)
def test_what_might_be_data_is_never_skipped_silently(convert, row, remark):
    status, output, errors = convert(f"{CLEAN}{row}\n")
    assert (status, output) == convert(CLEAN)[:2]
    assert remark in errors


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (BODY, "", "--input wxyz or xyzw or engineering"),
        (CLEAN, "--input xyzw", "not the order of --input xyzw"),
        (BODY.replace("\n", ",1\n"), "--input wxyz", "--columns"),
        ("a,b,c,d,time\n1,0,0,0,0\n", "--input wxyz", "--columns"),
        (CLEAN, "--input wxyz --columns 2-4", "needs 4 different columns"),
        (CLEAN, "--input wxyz --columns 3-6", "within 1-5"),
        (CLEAN, "--input wxyz --columns a,b,c,d", "the header has été, qw"),
        (BODY, "--input wxyz --columns a,b,c,d", "no header"),
        (BODY, "--input wxyz --columns 1-4", "line 1: the quaternion's norm is 10.0"),
        ("Count\n3\n" + CLEAN, "--input wxyz", "try --skip-rows 2"),
        ("0,1,2,3,4\n" + BODY, "--input wxyz", "use --skip-rows 1"),
        (CLEAN + '"13,1,0,0,0\n', "--input wxyz", "line 5: a quote is never closed"),
        (CLEAN + '"13,1,0,0,0\n14",1,0,0,0\n', "--input wxyz", "line 5: a stray quote"),
        ("1 0 0 0 1 0 0 0 -1\n", "", "line 1: SPICE(NOTAROTATION)"),
        ("", "", "no rows"),
        (b"\x1f\x8b\x08", "", "cut off"),
        (bytes(range(256)), "", "neither text nor"),
        pytest.param(
            CLEAN + "1" * 1_000_001, "--input wxyz", "line 5: the line is over", id="long"
        ),
    ],
)
def test_a_refusal_names_the_cause(convert, data, options, words):
    status, _, errors = convert(data, f"--axes 321 {options}")
    assert status == 1
    assert words in errors


YAML = """header:
  dimensions:
    num_records: 3
  global_attributes:
    title: it's "Level-1B
    bounds: 1 2 3 4 5
  variables:
    - time: seconds past 2000 Jan 1
# End of YAML header
"""


def test_a_header_with_a_marked_end_is_passed_over(convert):
    rows = BODY.replace(",", " ")
    assert convert(YAML + rows) == convert(rows)
    assert convert(f"{BODY}# End of header\n{BODY}") == convert(2 * BODY)


@pytest.mark.parametrize("cell", ["#NV", "#ERROR!", "#WERT!", "#¡DIV/0!", "#Н/Д", "#SPILL!"])  # noqa: RUF001
@pytest.mark.parametrize("delimiter", ",; ")
@pytest.mark.parametrize("row", ["{0},{0},{0},{0}", "{0},0,0,0"])
def test_a_row_that_starts_with_a_failed_cell_is_a_bad_row(degrees, cell, delimiter, row):
    data = f"#W,#X,#Y,#Z\n1,0,0,0\n{row.format(cell)}\n#TODO! see 1\n1,0,0,0\n"
    angles, _, errors = degrees(data.replace(",", delimiter), "--input wxyz --on-invalid nan")
    assert np.isnan(angles[:, 0]).tolist() == [False, True, False]
    assert f'line 3: column 1 holds "{cell}"' in errors


@pytest.mark.parametrize("note", ["orbit 12 #2 of 3", "orbit 12 # of 3", "12 #2", "#2"])
@pytest.mark.parametrize("header", ["w,x,y,z,note", "t,note,w,x,y,z"])
def test_a_note_stays_whole(degrees, note, header):
    row = header.replace("note", "{}").translate(str.maketrans("twxyz", "01000"))
    _, rest, _ = degrees(f"{header}\n{row.format('a')}\n{row.format(note)}\n", "--input wxyz")
    assert [cells[-1] for cells in rest] == ["note", "a", note]


@pytest.mark.parametrize("end", ";|\t ")
def test_a_quoted_note_may_end_in_another_delimiter(degrees, end):
    data = f't,w,x,y,z,note\n0,1,0,0,0,"heater off{end}"\n' + "1,1,0,0,0,on\n" * 100_000
    angles, rest, _ = degrees(data, "--input wxyz")
    assert (angles.shape, rest[1]) == ((100_001, 3), ["0", f"heater off{end}".strip()])


@pytest.mark.parametrize(
    ("whole", "last", "is_cut"),
    [
        ("0.382683", "0.", True),
        ("0.382683", "0", True),
        ("-0.382683", "0.38268", True),
        ("3.82683000000000000e-01", "3.82683000000000000e-0", True),
        ("0.3826834323650898", "0.38", True),
        ("0.3826834323650898", "0.38268343236509", False),
        ("-0.382683", "0.382683", False),
        ("0.382683", "0.\n", False),
    ],
)
@pytest.mark.parametrize("delimiter", ",; ")
def test_a_file_that_is_cut_inside_its_last_number(degrees, whole, last, is_cut, delimiter):
    data = f"t,w,x,y,z\n1,0.923880,0,0,{whole}\n2,0.923880,0,0,{last}".replace(",", delimiter)
    errors = degrees(data, "--input wxyz --on-invalid nan")[2]
    assert ("line 3: the file may be cut off" in errors) == is_cut


def test_a_table_of_very_many_columns(refusal):
    data = f"1,0,0,0{',1' * 100_000}\n" * 2 + "1\n" * 20_000
    assert "line 3: the row has 1 cells" in refusal(data, "--input wxyz --columns 1-4")


def test_skip_rows_keeps_the_line_numbers(convert):
    options = "--input wxyz --axes 321 --skip-rows 2"
    assert convert("1,2,3,4,5\n6\n" + CLEAN, options) == convert(CLEAN)
    assert "line 7:" in convert("1,2,3,4,5\n6\n" + CLEAN + "x\n", options)[2]


@given(st.floats(allow_nan=False), st.sampled_from(".,"), st.sampled_from("eEdD"))
def test_a_number_survives_any_spelling(x, point, letter):
    cell = f"{x:.17e}".replace(".", point).replace("e", letter)
    assert_same_bits(_core.number(cell), x)


def test_what_is_a_number():
    assert _core.number("0.25-100") == 0.25e-100
    assert {_core.number(x) for x in ("", "1,", "2020-001", "1.2.3", "1,234.5", "d", "1 2")} == {
        None
    }


@settings(max_examples=200)
@given(
    labels=st.lists(st.text('ab1 ,;"\té\n', max_size=8).map("x{}x".format), min_size=1, max_size=9),
    delimiter=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block=st.integers(1, 50),
)
def test_any_csv_comes_through_in_blocks_of_any_size(
    convert, monkeypatch, labels, delimiter, quoting, block
):
    monkeypatch.setattr(reader, "_HEAD", 250)
    monkeypatch.setattr(lines, "BLOCK", block)
    q = rng().normal(size=(len(labels), 4))
    q /= np.linalg.norm(q, axis=1, keepdims=True)
    file = io.StringIO()
    rows = [["label", *"wxyz"], *([label, *x] for label, x in zip(labels, q.tolist(), strict=True))]
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(rows)
    _, *rows = csv.reader(io.StringIO(convert(file.getvalue())[1]))
    assert [row[0] for row in rows] == labels
    angles = np.array([list(map(float, row[1:])) for row in rows])
    assert_same_bits(angles.T, np.array(m2eul.q2eul(q, 3, 2, 1)))


PIECES = [
    *',;\t "#%\n\r\0-.',
    "1",
    "0",
    "1,0,0,0",
    "nan",
    "é",
    "w,x,y,z",
    "sep=",
    "\ufeff",
    "1D0",
    "[",
]


def test_any_file_converts_or_is_refused_with_a_reason(convert):
    statuses = []

    @settings(max_examples=1500)
    @given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=40))
    def converted(data):
        status, output, errors = convert(data, "--input wxyz --axes 321 --on-invalid nan")
        statuses.append(status)
        if status:
            assert errors.startswith("m2eul: in: ")
        else:
            header, *rows = csv.reader(io.StringIO(output.replace("\0", "?")))
            assert {len(row) for row in rows} == {len(header)}

    converted()
    assert statuses.count(0) > 10

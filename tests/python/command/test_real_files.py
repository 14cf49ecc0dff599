"""What real tables and mission files have in them."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import m2eul
from support import assert_close, npy, rotations

R = rotations(1000)
Q, ANGLES = m2eul.m2q(R), m2eul.as_euler(R, "ZYX", degrees=True)
PARTS = dict(zip(["qw", "qx", "qy", "qz"], Q.T, strict=True))
YAW = np.degrees(2 * np.arctan2(0.6, 0.8))


def as_parquet(table):
    file = io.BytesIO()
    parquet.write_table(pa.table(table), file)
    return file.getvalue()


@pytest.mark.parametrize(
    "header", ["t,roll,pitch,yaw", "n,Phi [rad],Theta [rad],Psi [rad]", "k,Z1_rad,Y2_rad,X3_rad"]
)
@pytest.mark.parametrize("options", ["", "--input wxyz", "--input xyzw --columns 1-4"])
def test_a_table_of_angles_is_refused(refusal, header, options):
    message = refusal(f"{header}\n0,0.1,0.2,1.0\n", options)
    assert "are angles" in message
    assert "from_euler" in message


def test_angles_beside_an_attitude_are_carried_and_a_time_is_no_part_of_one(degrees, refusal):
    data = "roll,pitch,yaw,a,b,c,d\n1,2,3,0.8,0,0,0.6\n"
    assert_close(degrees(data, "--input wxyz --columns 4-7")[0], [[YAW, 0, 0]], 1e-13)
    assert "column 1 is 'time'" in refusal("time,a,b,c\n0,0.1,0.2,1.0\n", "--input wxyz")


@pytest.mark.parametrize("name", ["cov{}", "covariance_{:02}"])
def test_a_covariance_is_no_matrix(degrees, refusal, name):
    header = ",".join(["t", *(f"ori.{part}" for part in "xyzw"), *map(name.format, range(36))])
    data = f"{header}\n1,0,0,0.6,0.8{',0' * 36}\n"
    assert "--input xyzw" in refusal(data)
    assert_close(degrees(data, "--input xyzw")[0], [[YAW, 0, 0]], 1e-13)


def test_telemetry_in_scaled_integers(degrees, refusal):
    data = "t,qw,qx,qy,qz\n1,1600000000,0,0,1200000000\n"
    message = refusal(data, "--input wxyz")
    assert "add --normalize" in message
    assert "probably wrong" not in message
    assert_close(degrees(data, "--input wxyz --normalize")[0], [[YAW, 0, 0]], 1e-13)
    wide = data.replace("\n", ",mode\n", 1).replace("000\n", "000,3\n2,0,0,0,0,3\n")
    angles = degrees(wide, "--input wxyz --normalize --on-invalid nan")[0]
    assert_close(angles[0], [YAW, 0, 0], 1e-13)
    assert np.isnan(angles[1]).all()
    assert "add --normalize" in refusal(npy((Q * 2**30).astype("i4")), "--input wxyz")
    # A time stamp among the columns gives a steady norm too.
    assert "--normalize" not in refusal(
        npy(np.c_[1.7e9 + np.arange(1000), Q[:, 1:]]), "--input wxyz"
    )


def test_commas_in_a_header_over_blanks(degrees):
    angles, rest, _ = degrees("# ID, QW, QX, QY, QZ\n1 0.8 0 0 0.6\n", "--input wxyz")
    assert rest == [["ID"], ["1"]]
    assert_close(angles, [[YAW, 0, 0]], 1e-13)


@pytest.mark.parametrize("encode", [pa.array, lambda x: pa.array(x).dictionary_encode()])
def test_one_bad_string_in_parquet_is_one_bad_row(degrees, encode):
    cells = list(map(repr, Q[:, 1].tolist()))
    cells[700] = ""
    angles, _, errors = degrees(
        as_parquet(PARTS | {"qx": encode(cells)}), "--input wxyz --on-invalid nan"
    )
    assert "NaN: 1, first at in: row 701: qx is missing" in errors
    assert_close(np.delete(angles, 700, 0), np.delete(ANGLES, 700, 0), 1e-11)


def test_an_index_that_is_only_metadata_is_carried(degrees):
    table = pd.DataFrame(PARTS, pd.RangeIndex(100, 5100, 5, name="tick"))
    rest = degrees(as_parquet(table), "--input wxyz --skip-rows 2")[1]
    assert rest == [["tick"], *([str(tick)] for tick in table.index[2:])]
    assert degrees(as_parquet(pd.DataFrame(PARTS)), "--input wxyz")[1][0] == []


def test_parquet_tensors_and_lists_that_start_late(degrees):
    def tensors(r, **order):
        storage = pa.array(list(r.reshape(-1, 9)), pa.list_(pa.float64(), 9))
        return pa.ExtensionArray.from_storage(
            pa.fixed_shape_tensor(pa.float64(), (3, 3), **order), storage
        )

    for column in (tensors(R), tensors(R.swapaxes(1, 2), permutation=[1, 0])):
        assert_close(degrees(as_parquet({"r": column}))[0], ANGLES, 1e-11)
    late = as_parquet({"q": [None] * 200 + [[]] * 9000 + Q.tolist()})
    angles = degrees(late, "--input wxyz --on-invalid nan")[0]
    assert np.isnan(angles[:9200]).all()
    assert_close(angles[9200:], ANGLES, 1e-11)


def test_npy_version_3(degrees):
    records, file = np.zeros(1000, [("Δt", "i4"), ("q", "f8", 4)]), io.BytesIO()
    records["q"] = Q
    np.lib.format.write_array(file, records, (3, 0))
    angles, rest, _ = degrees(file.getvalue(), "--input wxyz")
    assert rest[0] == ["Δt"]
    assert_close(angles, ANGLES, 1e-11)


def keywords(frames="REF_FRAME_A = ICRF\nREF_FRAME_B = SC BODY 1\n"):
    return (
        f"CCSDS_AEM_VERS = 2.0\nMETA_START\n{frames}ATTITUDE_TYPE = EULER ANGLE\n"
        "EULER_ROT_SEQ = ZYX\nMETA_STOP\nDATA_START\n2030-01-01T00:00:00 10 20 30\nDATA_STOP\n"
    )


def xml(epochs, axes=("ZYX", "ZYX")):
    names = {
        "REF_FRAME_A": "A",
        "REF_FRAME_B": "B",
        "ATTITUDE_DIR": "A2B",
        "ATTITUDE_TYPE": "EULER_ANGLE",
    }
    metadata = "".join(f"<{key}>{value}</{key}>" for key, value in names.items())
    states = ""
    for epoch, sequence in zip(epochs, axes, strict=True):
        angles = (
            f'<rotation{k} angle="{a}_ANGLE">{k}0</rotation{k}>' for k, a in enumerate(sequence, 1)
        )
        state = f"<EPOCH>{epoch}</EPOCH><rotationAngles>{''.join(angles)}</rotationAngles>"
        states += f"<attitudeState>{state}</attitudeState>\n"
    segment = f"<segment><metadata>{metadata}</metadata><data>{states}</data></segment>"
    return f'<aem version="1.0"><body>{segment}</body></aem>'


def stk(rows="0 10 20 30\n", axes="CoordinateAxes ICRF\n", end="END Attitude\n"):
    return f"stk.v.11.0\nBEGIN Attitude\n{axes}Sequence 321\nAttitudeTimeEulerAngles\n{rows}{end}"


def test_blanks_for_underscores_in_an_aem(degrees):
    assert_close(degrees(keywords(), "--frames ICRF,SC_BODY_1")[0], [[10, 20, 30]], 1e-13)


def test_xml_epochs_and_a_sequence_in_attributes(degrees, refusal):
    epochs = ["2030-01-01T00:00:00+00:00", "86400.5"]
    angles, rest, _ = degrees(xml(epochs))
    assert [row[0] for row in rest[1:]] == epochs
    assert_close(angles, [[10, 20, 30]] * 2, 1e-13)
    assert "marked X_ANGLE" in refusal(xml(epochs, ("ZYX", "XYZ")))
    assert "EULER_ROT_SEQ is missing" in refusal(xml(epochs).replace("angle=", "other="))


@pytest.mark.parametrize(
    ("data", "frames", "is_forward"),
    [
        (keywords(""), "ICRF,CRAFT", True),
        (keywords("REF_FRAME_B = CRAFT\n"), "ICRF,CRAFT", True),
        (keywords("REF_FRAME_B = CRAFT\n"), "CRAFT,ICRF", False),
        (stk(axes=""), "ICRF,CRAFT", True),
        (stk(axes=""), "body,ICRF", False),
    ],
    ids=range(5),
)
def test_frames_supplies_the_names_that_a_file_lacks(degrees, refusal, data, frames, is_forward):
    assert "--frames can name" in refusal(data)
    angles, rest, _ = degrees(data, f"--frames {frames}{'' if is_forward else ' --transpose'}")
    assert rest[1][1:] == frames.split(",")[:: 1 if is_forward else -1]
    assert_close(angles, [[10, 20, 30]], 1e-13)


@pytest.mark.parametrize(
    "between", ["BEGIN x\nEND x\n", "BEGIN x\n1 2\nEND x\n", "BEGIN x\n", "END Attitude\n"]
)
@pytest.mark.parametrize("end", ["END Attitude\n", ""])
def test_nothing_may_come_between_stks_rows(degrees, refusal, between, end):
    assert "in: line " in refusal(stk(f"0 10 20 30\n{between}1 10 20 30\n2 10 20 30\n", end=end))
    assert len(degrees(stk(end=f"{end}BEGIN x\n1 2\nEND x\n"))[0]) == 1


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("CCSDS_APM_VERS = 2.0\nQ1 = 0\n", "a CCSDS APM"),
        ("CCSDS_ACM_VERS = 2.0\nMETA_START\nMETA_STOP\n0 0 0 0 1\n", "a CCSDS ACM"),
        ('<?xml version="1.0"?><ndm><apm version="2.0"/></ndm>', "a CCSDS APM"),
        ('<?xml version="1.0"?>\n<Earth_Explorer_File>', "Earth Explorer XML"),
        ('<?xml version="1.0"?>\n<kml>', "XML other than"),
        ("SIMPLE  =                    T".ljust(2880), "FITS"),
        (b"\xcd\xf3\x00\x01\x00\x00\xff\xff", "CDF"),
        (b"CDF\x01\0\0\0\0", "netCDF"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("options", ["", "--input wxyz"])
def test_a_format_that_is_not_read_is_named(refusal, data, words, options):
    assert f"the file is {words}" in refusal(data, options)


def test_a_folder_of_parquet_is_named(command):
    Path("set/year=2030").mkdir(parents=True)
    Path("set/year=2030/0.parquet").write_bytes(as_parquet(PARTS))
    assert "set: it is a folder of Parquet" in command("set --input wxyz --seq ZYX")[2]


def test_a_middle_angle_that_leaves_its_range_gets_a_notice(degrees):
    r = m2eul.pointing2m(10, [-70, -80, -90, -100, -110], 30, degrees=True)
    errors = degrees(npy(r), "--continuous", "--pointing")[2]
    assert "index [3]: from here --continuous takes dec out of its usual range" in errors
    assert "--unwrap" in errors
    assert degrees(npy(r[:3]), "--continuous", "--pointing")[2] == ""
    assert degrees(npy(r), "--unwrap", "--pointing")[2] == ""

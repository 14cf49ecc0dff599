"""Headers are believed: they find the columns, and refuse options that contradict them."""

import re

import numpy as np
import pytest

from m2eul._names import groups
from support import assert_close, npy

Q, W = "0,0,0.258819,0.965926", "0.965926,0,0,0.258819"
YAW_30, YAW_90 = [[30, 0, 0]], [[90, 0, 0]]
BY_COLUMNS = "r11,r21,r31,r12,r22,r32,r13,r23,r33\n0,1,0,-1,0,0,0,0,1\n"
POSE = np.array([[0, -1, 0, 0.1], [1, 0, 0, 0.2], [0, 0, 1, 0.3], [0, 0, 0, 1]])
SPELLINGS = [
    "qx,qy,qz,qw",
    "q1,q2,q3,q0",
    "quat_x_est,quat_y_est,quat_z_est,quat_w_est",
    "q[x],q[y],q[z],q[w]",
    "xq,yq,zq,wq",
    "qi,qj,qk,qr",
    "q1,q2,q3,qc",
    "Q_X [-],Q_Y [-],Q_Z [-],Q_S [-]",
    "q(1),q(2),q(3),q(0)",
    "imu2.x,imu2.y,imu2.z,imu2.scalar",
]


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in np.asarray(rows).tolist())


@pytest.mark.parametrize("names", SPELLINGS)
def test_names_find_the_columns_and_refuse_another_order(degrees, refusal, names):
    for data in (f"{names}\n{Q}", f"{names},status\n{Q},0", f"t,x,y,{names},z\n1,2,3,{Q},4"):
        assert_close(degrees(data, "--input xyzw")[0], YAW_30, 1e-4)
        assert "not the order of --input wxyz" in refusal(data, "--input wxyz")
    assert "--ignore-names" in refusal(f"{names}\n{Q}", "--input wxyz --columns 1-4")
    assert_close(degrees(f"{names}\n{W}", "--input wxyz --ignore-names")[0], YAW_30, 1e-4)


@pytest.mark.parametrize(
    "names",
    [
        "a,b,c,d",
        "x,y,z",
        "ch0,ch1,ch2,ch3,ch4",
        "q1,q2,q3,q4,q5",
        "vx,vy,vz,qw",
        "m11,m12",
        "c,d,e,i,j,k",
    ],
)
def test_what_is_no_set(names):
    assert groups(names.split(",")) == []


def test_names_that_may_mean_either_order_get_a_notice(degrees, refusal):
    for row, form, scalar in ((Q, "xyzw", "q4"), (W, "wxyz", "q1")):
        angles, _, errors = degrees(f"t,q1,q2,q3,q4,n\n0,{row},7", f"--input {form}")
        assert_close(angles, YAW_30, 1e-4)
        assert f"took {scalar}," in errors
    assert "not the order" in refusal(f"q4,q1,q2,q3\n{W}", "--input xyzw")


@pytest.mark.parametrize(
    "data",
    [
        f"t,tx,ty,tz,qx,qy,qz,qw\n0,1,2,3,{Q}",
        f"# t q_w q_x q_y q_z\n0 {W.replace(',', ' ')}",
        "qz,t,qw,qx,qy\n0.258819,5,0.965926,0,0",
        f"t,q[0],q[1],q[2],q[3],delta_q[0],delta_q[1],delta_q[2],delta_q[3],n\n0,{W},1,0,0,0,2",
        f"Frame,Time,X,Y,Z,W,X,Y,Z,X,Y,Z,X,Y,Z\n0,0,{Q},.06,.02,.2,1,2,3,4,5,6",
    ],
)
def test_the_first_message_gives_options_that_read_the_file_rightly(degrees, refusal, data):
    plain, negated = re.findall(r"--input \w+ --columns \S+", refusal(data))
    assert_close(degrees(data, plain)[0], YAW_30, 1e-4)
    assert_close(degrees(data, negated)[0], -np.array(YAW_30), 1e-4)


def test_a_message_never_changes_the_sense_of_an_engineering_quaternion(refusal):
    offers = re.findall(
        r"--input (\w+) --columns (\S+)", refusal(f"w,x,y,z\n{W}", "--input engineering")
    )
    assert offers == [("engineering", "2,3,4,1")]


def test_several_sets_are_listed_and_part_of_one_is_refused(degrees, refusal):
    data = f"est_x,est_y,est_z,est_w,cmd_x,cmd_y,cmd_z,cmd_w\n{Q},0,0,0,1"
    assert re.search("--columns 1-4.*--columns 5-8", refusal(data, "--input xyzw"), re.DOTALL)
    assert "not one attitude" in refusal(data, "--input wxyz --columns 4-7")
    assert_close(degrees(data, "--input xyzw --columns 1-4")[0], YAW_30, 1e-4)


def test_names_that_repeat_are_kept(degrees, refusal):
    above = "Take,1\n,,2F,2F\n,,Rotation,Rotation\n"
    data = f"{above}Frame,Time,{'X,Y,Z,W' + ',X,Y,Z' * 4}\n0,0,{Q}{',.1' * 12}"
    assert degrees(data, "--input xyzw --columns 3-6")[1][0][:3] == ["Frame", "Time", "X"]
    assert "--input xyzw --columns 3-6" in refusal(data, "--input wxyz --columns 6-9")


@pytest.mark.parametrize(
    ("options", "yaw", "words"),
    [
        ("", 90, "by name"),
        ("--transpose", 90, "by columns, as the options say: that is the matrix"),
        ("--columns 1-9", -90, "that is the transpose"),
        ("--columns r11,r12,r13,r21,r22,r23,r31,r32,r33", 90, ""),
        ("--columns r11,r12,r13,r21,r22,r23,r31,r32,r33 --transpose", -90, "the transpose"),
    ],
)
def test_a_matrix_named_by_columns_is_never_turned_twice(degrees, options, yaw, words):
    angles, _, errors = degrees(BY_COLUMNS, options)
    assert_close(angles, [[yaw, 0, 0]], 0)
    assert words in errors


@pytest.mark.parametrize("name", ["M{}{}", "Mat[{}][{}]", "r_{}_{}_body", "R{}C{}"])
@pytest.mark.parametrize("labels", ["0123", "1234"])
@pytest.mark.parametrize(
    ("form", "shape"), [("matrix", (3, 3)), ("pose", (3, 4)), ("pose", (4, 4))]
)
def test_entries_go_where_their_names_say(degrees, name, labels, form, shape):
    places = [(i, j) for j, i in np.ndindex(shape[::-1])]
    header = ",".join(name.format(labels[i], labels[j]) for i, j in places)
    data = f"a,{header},b\n7,{','.join(str(POSE[place]) for place in places)},8"
    angles, rest, _ = degrees(data, f"--input {form}")
    assert (angles.tolist(), rest) == (YAW_90, [["a", "b"], ["7", "8"]])


def test_entries_in_no_order_are_refused(refusal):
    assert "neither by rows nor by columns" in refusal(BY_COLUMNS, "--columns 2,3,1,5,6,4,8,9,7")


def test_a_header_one_name_short(degrees, refusal):
    options = "--input xyzw --columns qx,qy,qz,qw"
    assert "either end" in refusal(f"t,qx,qy,qz,qw\n5,{Q},0", options)
    for row, names in [("5,.5,.5,.5,.5,0", ["t", ""]), ("1,5,.5,.5,.5,.5", ["", "t"])]:
        angles, rest, _ = degrees(f"t,qx,qy,qz,qw\n{row}", options)
        assert (angles.tolist(), rest[0]) == ([[90, 0, 90]], names)


def test_a_spare_column_that_could_be_at_either_end_gets_a_notice(degrees):
    assert "1-4 would do too" in degrees(f"{Q},0", "--input xyzw")[2]


def test_empty_cells_that_have_names_are_columns(degrees):
    header, row = BY_COLUMNS.replace(",", "\t").split()[:9], "0\t1\t0\t-1\t0\t0\t0\t0\t1"
    angles, rest, _ = degrees("\t".join(["n", "Year", "Day", *header]) + f"\n007\t\t\t{row}\n")
    assert (angles.tolist(), rest[1]) == (YAW_90, ["007", "", ""])


def test_first_rows_that_look_like_comments(degrees):
    assert (
        "line 2 looks like data"
        in degrees("id,qw,qx,qy,qz\n#1,1,0,0,0\n3,1,0,0,0", "--input wxyz")[2]
    )


@pytest.mark.parametrize("date", ["01 Jan 2000 11:59:28.000", "2000-01-01 11:59:28"])
@pytest.mark.parametrize("name", ["Time", "Time (UTCG)"])
def test_a_date_with_spaces(degrees, refusal, date, name):
    data = f"{name}   qx  qy  qz  qw\n----  --  --  --  --\n{date}  {Q.replace(',', '  ')}\n"
    angles, rest, _ = degrees(data, "--input xyzw")
    assert_close(angles, YAW_30, 1e-4)
    assert rest == [[name], [date]]
    # Numbers count its words.
    by_number = f"--columns {len(date.split()) + 1}-{len(date.split()) + 4}"
    assert degrees(data, f"--input xyzw {by_number}")[1][1] == date.split()
    assert "not the order" in refusal(data, f"--input wxyz {by_number}")


@pytest.mark.parametrize(
    ("data", "form"),
    [
        (lines(POSE), "pose"),
        (lines(POSE), "matrix"),
        (lines(POSE.T), "pose --transpose"),
        (lines(POSE[:3], ",") + "\n", "pose"),
        (lines(POSE[:3, :3]), "matrix"),
        (lines([POSE.ravel()]), "pose"),
        (lines([[5, *POSE.ravel()]]), "matrix"),
    ],
)
def test_a_pose_in_one_line_or_several(degrees, data, form):
    assert degrees(data, f"--input {form}")[0].tolist() == YAW_90
    assert degrees(data * 20_000, f"--input {form}")[0].tolist() == YAW_90 * 20_000


def test_poses_that_are_not_as_asked(degrees, refusal):
    for data in (npy(POSE.T), lines(POSE.T), lines([np.eye(4).ravel(), POSE.T.ravel()])):
        assert "add --transpose" in refusal(data, "--input pose")
    assert "use --input pose" in refusal(lines(POSE[:3]))
    assert "use --input pose" in degrees(lines(POSE), "--input wxyz")[2]
    assert "line 5: the last matrix has 2 of its 4" in refusal(
        lines([*POSE, *POSE[:2]]), "--input pose"
    )
    assert "line 4: column 2 holds" in refusal(lines(np.eye(3)) + "1 0 0\n0 x 0\n0 0 1\n")
    assert "0, 0, 0, 1" in refusal(lines([[*POSE[:3].ravel(), 1, 2, 3, 4]]), "--input pose")


def test_with_no_valid_row_the_columns_are_blamed(degrees, refusal):
    message = refusal("1,2,3,4\n" * 300_000, "--input wxyz")
    assert "columns are probably wrong" in message
    assert "--on-invalid" not in message
    assert "--on-invalid nan" in refusal("1,2,3,4\n" * 300_000 + Q, "--input wxyz")
    assert "probably wrong" in degrees("1,2,3,4\n", "--input wxyz --on-invalid nan")[2]


def two_sets(stem):
    names = [f"{prefix}{part}" for prefix in (stem, "raw_q") for part in "wxyz"]
    return ",".join(names) + "\n1,0,0,0,1,0,0,0\n"


@pytest.mark.parametrize("stem", ["calibrated_q", "recovered_q", "unbiased_q", "terrain_q"])
def test_a_word_inside_a_word_passes_no_set_over(refusal, stem):
    errors = refusal(two_sets(stem), "--input wxyz")
    assert all(words in errors for words in (f"{stem}w", "raw_qw", "--columns"))


@pytest.mark.parametrize("stem", ["rate_q", "qdot_", "deltaq", "ctrlErrorQ", "q_errors_", "dq"])
def test_a_set_that_is_named_as_something_else_is_passed_over(degrees, stem):
    assert "took columns 5-8" in degrees(two_sets(stem), "--input wxyz")[2]

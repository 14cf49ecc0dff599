"""The command's plots."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import m2eul
from made_up_spice import camera_kernels
from support import assert_close, npy, rotations, run_python


@pytest.fixture
def figures(monkeypatch):
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.append(figure))
    return saved


@pytest.fixture
def plot(convert, figures):
    """Plot a wobble at these times, and return (the last panel, errors)."""

    def run(times, words="", name="time"):
        data = f"n,{name},w,x,y,z\n" + "".join(
            f"{k},{t},1,{k % 2 / 9},0,0\n" for k, t in enumerate(times)
        )
        status, _, errors = convert(data, f"--input wxyz --seq ZYX -o a.npy --plot a.png {words}")
        assert status == 0, errors
        return figures[-1].axes[-1], errors

    return run


def test_a_dropout_is_a_gap_and_a_slower_rate_is_not(plot):
    panel, _ = plot([*range(20), *range(32, 50), 60, 70, 80, 90, 100])
    x, y = panel.lines[0].get_data()
    assert panel.get_xlabel() == "time"
    assert x[np.isnan(y)].tolist() == [32, 60]


def test_a_gap_in_a_long_series(plot):
    panel, _ = plot([*range(60_000), *range(100_000, 160_000)])
    spans = [
        (p.vertices[:, 0].min(), p.vertices[:, 0].max()) for p in panel.collections[0].get_paths()
    ]
    assert_close(spans, [(0, 60_000), (100_000, 160_000)], 64)


@pytest.mark.parametrize("step", [0, 1])
def test_a_few_rows_among_gaps_are_dots(plot, step):
    few = [100_000, 100_000 + step, 100_000 + 2 * step, 140_000]
    panel, _ = plot([*range(2400), *few, *range(200_000, 202_400)])
    widths = [np.ptp(path.vertices[:, 0]) for path in panel.collections[0].get_paths()]
    assert max(widths) < 2400
    [dots] = panel.lines
    assert set(np.round(dots.get_xdata(), -1)) == {100_000, 140_000}


@pytest.mark.parametrize("rows", [3, 3000])
def test_segments_are_apart_and_frames_and_times_are_named(convert, figures, rows):
    def segment(start, angle):
        times = np.datetime64("2030-01-01T00:00:00") + np.arange(start, start + rows)
        data = "".join(f"{time} {angle} 0 {k % 2}\n" for k, time in enumerate(times))
        return (
            "META_START\nREF_FRAME_A = ICRF\nREF_FRAME_B = SC\nTIME_SYSTEM = TAI\n"
            f"ATTITUDE_TYPE = EULER_ANGLE\nEULER_ROT_SEQ = ZYX\n"
            f"META_STOP\nDATA_START\n{data}DATA_STOP\n"
        )

    text = f"CCSDS_AEM_VERS = 2.0\n{segment(0, 10)}{segment(rows, 80)}"
    assert (
        convert(text, "--seq ZYX --degrees --frames SC,ICRF --transpose -o a.npy --plot a.png")[0]
        == 0
    )
    first, _, last = figures[-1].axes
    assert (first.get_title(), last.get_xlabel()) == ("ICRF to SC", "time (TAI)")
    if rows == 3:
        assert np.isnan(first.lines[0].get_ydata()).tolist() == [False] * 3 + [True] + [False] * 3
    else:
        assert len(last.collections[0].get_paths()) == 2


@pytest.mark.parametrize(
    "times",
    [
        ["2016-12-31T23:59:59Z", "2016-12-31T23:59:60.5Z", "2017-01-01T00:00:01Z"],
        ["2016-12-31 23:59:59", "", "2017-01-01 01:00:01+01:00"],
        ["2016-366T23:59:59", "2017-001T00:00:00", "2017-001T00:00:01"],
        ["31 Dec 2016 23:59:59.0", "1 Jan 2017 00:00:00.0", "1 Jan 2017 00:00:01.0"],
        ["2016/12/31 23:59:59", "2017/1/1 0:00:00", "2017/01/01 00:00:01"],
        ["2016 DEC 31 23:59:59 UTC", "01-Jan-2017 00:00:00", "January 1 2017 12:00:01 AM"],
        ["31.12.2016 11:59:59 pm", "2017.01.01", "2017-JAN-01 00:00:01"],
    ],
)
def test_dates(plot, times):
    x = plot(times, name="UTC")[0].lines[0].get_xdata()
    assert list(x[::2]) == [
        np.datetime64("2016-12-31T23:59:59"),
        np.datetime64("2017-01-01T00:00:01"),
    ]


def test_the_choice_of_axis(plot, refusal):
    for words, label in [("--time n", "n"), ("--time 1", "n"), ("--time row", "row")]:
        assert plot([5, 6, 7], words)[0].get_xlabel() == label
    assert plot([1e9, 1e9 + 1])[0].get_xlabel() == "time since 1000000000"
    for times, words in [
        ([5, 7, 6], "goes back"),
        (["a", "b"], "neither"),
        (["03/04/2031", "04/04/2031"], "neither"),
        (["2030-01-01", "1000000-01-01"], "too far off"),
    ]:
        panel, errors = plot(times)
        assert panel.get_xlabel() == "row"
        assert words in errors
    assert "none of: t, row" in refusal(
        "t,w,x,y,z\n0,1,0,0,0", "--input wxyz --plot a.png --time s"
    )


@pytest.mark.parametrize("rows", [50, 300_000])
def test_the_plot_has_units_and_marks(convert, rows):
    r = rotations(rows)
    r[[3, 4]], r[-1] = np.eye(3), np.nan
    assert convert(npy(r), "--axes 313 --degrees --on-invalid nan -o a.npy --plot a.svg")[0] == 0
    for words in ("angle2 (deg)", f"gimbal lock: 2 of {rows:,} rows", "invalid: 1 of"):
        assert words in Path("a.svg").read_text()


def test_without_matplotlib_no_work_starts():
    program = """
        import sys
        from m2eul._cli import main
        sys.modules["matplotlib"], sys.stderr = None, sys.stdout
        sys.argv[1:] = "none.txt --axes 313 --plot a.png".split()
        print(main())
    """
    assert run_python(program) == "m2eul: --plot needs matplotlib: pip install matplotlib\n1"


def test_an_angle_that_barely_moves_shows_its_values(convert):
    r = m2eul.rotate(np.linspace(-73.7398, -73.7399, 9), 3, degrees=True)
    assert convert(npy(r), "--seq ZYX --degrees -o a.npy --plot a.svg")[0] == 0
    assert "<!-- 73.73984 -->" in Path("a.svg").read_text()


@pytest.mark.parametrize("rows", [2000, 200_000])
@pytest.mark.parametrize("convention", ["--axes 313", "--pointing"])
def test_no_line_goes_across_a_wrap(convert, figures, rows, convention):
    r = m2eul.eul2m(np.linspace(1, 40 * 360, rows), 30, 10, 3, 1, 3, degrees=True)
    assert convert(npy(r), f"{convention} --degrees -o a.npy --plot a.png")[0] == 0
    panel = figures[-1].axes[0 if "axes" in convention else 2]
    curves = [line.get_ydata() for line in panel.lines]
    curves += [path.vertices[:, 1] for band in panel.collections for path in band.get_paths()]
    assert 0 < max(np.nanmax(abs(np.diff(y))) for y in curves) < 20
    assert np.nanmax(np.concatenate(curves)) - np.nanmin(np.concatenate(curves)) > 355


def test_several_kernels_are_titled_by_their_frames(convert, figures):
    first, *others = camera_kernels()
    words = "--frames J2000,CAMERA --pointing --start 2030-01-01T00:01 -o a.npy --plot a.png"
    assert convert(Path(first).read_text(), " ".join([*others, words]))[0] == 0
    assert figures[-1].get_suptitle() == "J2000 to CAMERA: pointing"

"""The forms of a call of `pxform`, and threads, forks and Dask."""

import datetime
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import astropy.time
import astropy.units as u
import dask.array as da
import numpy as np
import pytest
import spiceypy
import xarray

import m2eul
from m2eul._spice.state import STATE
from made_up_spice import camera_kernels, elements_file
from oracle import theirs
from support import assert_close, assert_same_bits, run_python


@pytest.fixture
def et(_empty_pool):
    spiceypy.furnsh(camera_kernels())
    return spiceypy.str2et("2030-01-01") + np.linspace(1, 599, 40_000)


def camera(et, **options):
    return m2eul.pxform("J2000", "CAMERA", et, **options)


def test_any_shape_dtype_and_strides(et, said):
    expected = camera(et)
    assert said == []
    assert_close(expected[::400], theirs("J2000", "CAMERA", et[::400]), 1e-14)
    assert_same_bits(camera(et, threads=1), expected)
    assert_same_bits(
        camera(et.reshape(200, 200).T), expected.reshape(200, 200, 3, 3).swapaxes(0, 1)
    )
    assert_same_bits(camera(et.astype(">f8")[::-1]), expected[::-1])
    assert_same_bits(camera(et.astype(int)), camera(et // 1))
    assert_close(camera(et[:9] / 60 * u.min), expected[:9], 1e-8)
    for one in (et[0], float(et[0]), np.array(et[0])):
        assert_close(camera(one), expected[0], 1e-14)
    for few in (et[:6:2], np.broadcast_to(et[:6], 6)[::2], et[:6:2].tolist()):
        assert_close(camera(few), expected[:6:2], 1e-14)
    assert camera(np.empty((0, 2))).shape == (0, 2, 3, 3)


def test_out(et):
    for out in (np.empty((len(et), 3, 3)), np.empty((3, 3, len(et)), ">f8").T):
        assert camera(et, out=out) is out
        assert_same_bits(out, camera(et))
    with pytest.raises(ValueError, match="must have shape"):
        camera(et[:2], out=np.empty((3, 3, 3)))


def test_masked_epochs_and_fill_values(et):
    masked = np.ma.array([0, et[0], 0, 0], mask=[1, 0, 1, 0])
    assert camera(masked[:3]).mask.all(axis=(1, 2)).tolist() == [True, False, True]
    with pytest.raises(m2eul.SpiceNOFRAMECONNECT, match=r"index \(3,\)"):
        camera(masked)
    filled = xarray.DataArray([1.0, -1e31], attrs={"FILLVAL": -1e31, "units": "s"})
    r = m2eul.pxform("J2000", "B1950", filled, on_invalid="nan")
    assert np.isnan(r).all(axis=(1, 2)).tolist() == [False, True]


@pytest.mark.parametrize(
    "date",
    [
        "2030-01-01",
        np.array(["2030-01-01"], "M8[s]"),
        datetime.datetime(2030, 1, 1),
        [datetime.date(2030, 1, 1)],
        astropy.time.Time("2020-01-01"),
    ],
    ids=range(5),
)
def test_dates_are_refused(date):
    with pytest.raises(TypeError, match="utc2et"):
        camera(date)


def test_bad_options():
    with pytest.raises(ValueError, match="'raise' or 'nan'"):
        camera(0.0, on_invalid="skip")
    with pytest.raises(TypeError, match="names of frames"):
        m2eul.pxform(1, "J2000", 0.0)


@pytest.mark.parametrize("count", [1, 20_000])
def test_names(et, count):
    assert_same_bits(m2eul.pxform(np.str_("j2000"), " camera ", et[:count]), camera(et[:count]))
    for name in ("BÜS", "\ud800", "CAMERA\0", "", "C" * 5000):
        with pytest.raises(m2eul.SpiceError, match="UNKNOWNFRAME"):
            m2eul.pxform("J2000", name, et[:count], on_invalid="nan")


def test_narrow_epochs_give_one_warning(et):
    narrow = et[10_000:30_000].astype(np.float32)
    expected = camera(narrow.astype(float))
    for epochs in (narrow, list(narrow), da.from_array(narrow, 5000)):
        with pytest.warns(UserWarning, match="float32") as caught:
            assert_same_bits(np.asarray(camera(epochs)), expected)
        assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="float32"):
        assert_same_bits(camera(narrow[0]), expected[0])


def test_a_cspice_that_lacks_a_function_answers_for_everything(et, said, monkeypatch):
    library, epochs = spiceypy.utils.libspicehelper.libspice, np.r_[et[::4000], 0, np.nan]
    expected = camera(epochs, on_invalid="nan")
    monkeypatch.setattr(library, "cksns_", None)
    vars(STATE).clear()
    try:
        np.testing.assert_allclose(camera(epochs, on_invalid="nan"), expected, 0, 1e-14)
        assert said == [
            "pxform J2000 CAMERA: every link is left to CSPICE: it lacks a function that we need"
        ]
        assert_close(m2eul.spkezr("SUN", [0.0], "J2000", "NONE", 10)[1], [0], 0)
        assert_close(camera(epochs[:-2]), expected[:-2], 1e-14)
        with pytest.raises(m2eul.SpiceNOFRAMECONNECT, match=r"index \(10,\).*SPICE says"):
            camera(epochs)
    finally:
        vars(STATE).clear()


def test_an_old_spiceypy_is_refused():
    program = """
        import spiceypy, m2eul

        spiceypy.__version__ = "8.0.2"
        try:
            m2eul.pxform("J2000", "B1950", 0.0)
        except ImportError as error:
            print(error)
    """
    assert "SpiceyPy 8.1 or later" in run_python(program)


def test_spiceypy_may_be_set_to_return_its_flags(et, monkeypatch):
    expected = camera(et)
    monkeypatch.setattr(spiceypy.config, "catch_false_founds", False)
    assert_same_bits(camera(et), expected)
    with pytest.raises(m2eul.SpiceError, match="UNKNOWNFRAME"):
        m2eul.pxform("J2000", "NOWHERE", et)
    assert not spiceypy.config.catch_false_founds


def test_many_threads_at_once(et):
    expected = camera(et)

    def work(place):
        assert_close(camera(et[place]), expected[place], 1e-14)
        assert_same_bits(camera(et), expected)
        with pytest.raises(m2eul.SpiceNOFRAMECONNECT) as caught:
            camera(np.r_[et[:place], 0.0])
        return caught.value.index[0]

    places = range(0, 1200, 25)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, places)) == list(places)


def test_dask_epochs_stay_lazy(et):
    assert_same_bits(camera(da.from_array(et, 10_000)).compute(), camera(et))
    lazy = camera(da.from_array(np.r_[et, 0].reshape(13, -1), 1000))
    with pytest.raises(m2eul.SpiceNOFRAMECONNECT, match=r"\(12, 3076\)"):
        # With threads, other chunks would run on after the error, while the kernels are unloaded.
        lazy.compute(scheduler="synchronous")


PRELUDE = """
        import os, signal, threading
        import numpy as np, spiceypy, m2eul

        KERNELS = ["a.tls", "a.tsc", "a.tf", "a.bc"]
        et = 946728069.184 + np.linspace(1, 599, 100_000)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks, which only Linux does safely")
def test_a_forked_child_while_its_parent_is_busy(et):
    program = """
        spiceypy.furnsh(KERNELS)
        expected = m2eul.pxform("J2000", "CAMERA", et)

        def churn():
            while True:
                m2eul.pxform("J2000", "CAMERA", et[:800])

        threading.Thread(target=churn, daemon=True).start()
        for _ in range(8):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(not np.array_equal(m2eul.pxform("J2000", "CAMERA", et), expected))
            print(os.waitpid(child, 0)[1], end="", flush=True)
    """
    assert run_python(PRELUDE + program) == "0" * 8


@pytest.mark.skipif(sys.platform != "linux", reason="forks, which only Linux does safely")
def test_forked_workers_do_not_move_each_other_in_the_files_that_they_inherit(et):
    program = """
        def position():
            [name] = [x for x in os.scandir("/proc/self/fd") if os.path.realpath(x).endswith(".bc")]
            return os.lseek(int(name.name), 0, os.SEEK_CUR)

        spiceypy.furnsh(KERNELS)
        before = position()
        if (child := os.fork()) == 0:
            os._exit(not m2eul.isrot(m2eul.pxform("J2000", "CAMERA", et[:99])).all())
        print(os.waitpid(child, 0)[1], position() - before)
    """
    assert run_python(PRELUDE + program) == "0 0"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no setitimer")
def test_ctrl_c_stops_a_call_that_is_left_to_cspice():
    program = """
        from made_up_spice import define_sight, elements_file

        spiceypy.furnsh(elements_file("a.bsp", 399, 9e8, 1e9))
        define_sight("SIGHT", 99)
        # A first call imports, and Python itself may drop a Ctrl-C that comes in an import.
        m2eul.pxform("J2000", "SIGHT", et[:2], out=np.zeros((2, 3, 3)))
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for delay in np.linspace(0.001, 0.05, 10):
            out = np.zeros((len(et), 3, 3))
            try:
                signal.setitimer(signal.ITIMER_REAL, delay)
                m2eul.pxform("J2000", "SIGHT", et, out=out)
            except KeyboardInterrupt:
                print(int(out[-1].any()), end="")
    """
    assert run_python(PRELUDE + program, PYTHONPATH=str(Path(__file__).parents[1])) == "0" * 10


@pytest.mark.parametrize("symbol", ["pxform_c", "rotget_"])
def test_ctrl_c_is_not_taken_for_a_function_that_cspice_lacks(symbol):
    program = f"""
        class Interrupted:
            def __getattr__(self, name):
                if name == "{symbol}":
                    signal.raise_signal(signal.SIGINT)
                return getattr(library, name)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        helper = spiceypy.utils.libspicehelper
        library, helper.libspice = helper.libspice, Interrupted()
        try:
            m2eul.pxform("J2000", "J2000", 0.0)
        except KeyboardInterrupt:
            helper.libspice = library
            print(m2eul.pxform("J2000", "J2000", 0.0).trace())
    """
    assert run_python(PRELUDE + program) == "3.0"


def test_dask_workers_use_the_kernels_that_they_load(et):
    program = """
        import dask.array as da
        from dask.distributed import Client

        r = m2eul.pxform("J2000", "CAMERA", da.from_array(et, 25_000))
        with Client(n_workers=2, threads_per_worker=2, dashboard_address=None) as client:
            client.run(spiceypy.furnsh, KERNELS)
            r = r.compute()
        spiceypy.furnsh(KERNELS)
        print(np.array_equal(r, m2eul.pxform("J2000", "CAMERA", et)))
    """
    assert run_python(PRELUDE + program) == "True"


def test_every_call_goes_to_the_cspice_that_spiceypy_loaded(et):
    """On macOS, cyice may hold a second copy, whose errors end the process."""
    elements_file("a.bsp", 399, 0.0, 9.0)
    program = """
        import sys
        sys.modules["spiceypy.cyice"] = sys.modules["spiceypy.cyice.cyice"] = None
        import m2eul, spiceypy
        spiceypy.furnsh(["a.tls", "a.bsp"])
        states, _ = m2eul.spkezr(399, [5.0, 99.0], "J2000", "NONE", 0, on_invalid="nan")
        epochs = m2eul.utc2et(["1 Jan 2030 A.D.", "2030 Foo 1"], on_invalid="nan")
        print(*(x == x for x in (*states[:, 0], *epochs)))
    """
    assert run_python(program) == "True False True False"

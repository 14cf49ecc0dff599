"""`Kernels`: what it loads, what it refuses, and how it travels."""

import codecs
import gzip
import os
import pickle
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_spice import attitude_file, camera_kernels, wobble
from oracle import theirs
from support import assert_close, assert_same_bits, rng, run_python

ET = 946728069.184 + np.linspace(1, 599, 3000)


@pytest.fixture
def names(_empty_pool):
    return camera_kernels()


def camera(kernels, et=ET):
    return kernels.pxform("J2000", "CAMERA", et)


def listing(names, more=""):
    return "KPL/MK\n\\begindata\n{}KERNELS_TO_LOAD = (\n{}\n)\n".format(
        more, "\n".join(map(repr, names))
    )


def other_attitude(path):
    with attitude_file(path) as write:
        write.type3(-9000, "J2000", 1000 * (ET[[0, -1]] + [-1, 1]), wobble([0, 50]))
    return path


def refusal(*paths):
    with pytest.raises(m2eul.SpiceError) as caught:
        m2eul.Kernels(*paths)
    return str(caught.value)


def test_it_shares_nothing(names):
    kernels, later = m2eul.Kernels(*names), m2eul.Kernels([*names, Path(other_attitude("b.bc"))])
    assert spiceypy.ktotal("ALL") == 0
    spiceypy.furnsh(names)
    assert_close(camera(kernels), theirs("J2000", "CAMERA", ET), 1e-14)
    spiceypy.furnsh("b.bc")
    assert_close(camera(later), theirs("J2000", "CAMERA", ET), 1e-14)
    assert kernels.files == tuple(Path(name).absolute() for name in names)
    assert kernels.frames == ("CAMERA", "CRAFT")
    assert_close(kernels.coverage("J2000", "CAMERA") - ET[0] + 1, [[0, 600], [1200, 1800]], 1e-3)
    expected = camera(kernels), camera(later)
    with ThreadPoolExecutor(4) as pool:
        for k, r in enumerate(pool.map(camera, [kernels, later] * 20)):
            assert_same_bits(r, expected[k % 2])


def test_it_needs_no_spiceypy(names):
    program = f"""
        import sys, m2eul
        from m2eul._cli import main

        sys.modules["spiceypy"] = None
        kernels = m2eul.Kernels({names})
        print(m2eul.isrot(kernels.pxform("J2000", "CAMERA", kernels.utc2et("2030 Jan 1 00:05"))))
        sys.argv += {names} + "--frames J2000,CAMERA --start 2030-001T00:05".split()
        sys.argv += ["--pointing", "-o", "a.csv"]
        print(main())
    """
    assert run_python(program).split() == ["True", "0"]


def test_a_pickle_holds_the_files_to_their_content(names):
    kernels = m2eul.Kernels(names)
    data = pickle.dumps(kernels)
    assert pickle.loads(data) is pickle.loads(data) == kernels == m2eul.Kernels(names)
    assert (hash(pickle.loads(data)), len(data) < 1000) == (hash(kernels), True)
    assert kernels != m2eul.Kernels(names[::-1])
    Path("a.tf").write_text(Path("a.tf").read_text().replace("-0.033", "-0.03"))
    assert kernels != m2eul.Kernels(names)
    with pytest.raises(m2eul.SpiceError, match=r"a\.tf differs"):
        pickle.loads(data)


def test_two_sets_under_dask(names):
    sets, lazy = (
        [m2eul.Kernels(names), m2eul.Kernels(*names, other_attitude("b.bc"))],
        da.from_array(ET, 999),
    )
    assert_same_bits(
        (camera(sets[0], lazy) - camera(sets[1], lazy)).compute(), camera(sets[0]) - camera(sets[1])
    )
    assert camera(sets[0], lazy).name == camera(m2eul.Kernels(names), lazy).name
    assert camera(m2eul, lazy).name != camera(m2eul, lazy).name


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.rstrip().encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" = ", "\t=\t").encode(),
    ],
    ids=["no last newline", "CRLF", "a byte-order mark", "UTF-16", "tabs"],
)
def test_text_as_editors_leave_it(names, change):
    expected = camera(m2eul.Kernels(names))
    Path("a.tm").write_bytes(change(listing(names)))
    Path("a.tf").write_bytes(change(Path("a.tf").read_text()))
    assert_same_bits(camera(m2eul.Kernels("a.tm")), expected)


def test_a_long_line_is_read_whole(names):
    expected = camera(m2eul.Kernels(names))
    Path("a.tf").write_text(Path("a.tf").read_text().replace(" -0.033", " " * 150 + "-0.033"))
    with pytest.warns(UserWarning, match=r"a\.tf.*132"):
        assert_same_bits(camera(m2eul.Kernels(names)), expected)


def test_numbers_have_cspices_roundings(names):
    random = rng()
    for text in (f"{random.uniform(1, 9):.{random.integers(1, 22)}f}D{k % 9}" for k in range(200)):
        Path("b.tsc").write_text(f"\\begindata\nSCLK01_COEFFICIENTS_9 = (0 {text} 1)\n")
        spiceypy.ldpool("b.tsc")
        expected = spiceypy.gdpool("SCLK01_COEFFICIENTS_9", 1, 1)[0]
        assert m2eul.Kernels("a.tsc", "b.tsc").sct2e(-9, 0) == expected


@pytest.mark.parametrize("folder", ["..", "/".join(["..", "mk"] * 12 + [".."] + ["."] * 8)])
def test_a_meta_kernel_as_archives_ship_it(names, folder):
    expected = camera(m2eul.Kernels(names))
    Path("set/mk").mkdir(parents=True)
    for name in names:
        shutil.move(name, "set")
    symbols = f"PATH_VALUES = '{folder}'\nPATH_SYMBOLS = 'K'\n"
    Path("set/mk/a.tm").write_text(listing([f"$K/{name}" for name in names], symbols))
    assert_same_bits(camera(m2eul.Kernels("set/mk/a.tm")), expected)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "LFS"),
        (b"<!DOCTYPE html><html>404</html>", "web"),
        (gzip.compress(b"KPL/FK"), "compressed"),
        (b"", "empty"),
        (b"DAF/CK  " + bytes(100), "cut off"),
        (b"KPL/FK\n\\begindata\nA = 1\nB = (1 'two')\n", "line 4"),
        (b"KPL/FK\n\\begindata\nA = @01/02/03\n", "line 3"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_file_that_is_no_kernel_is_named(names, data, words):
    Path("bad.bc").write_bytes(data)
    Path("a.tm").write_text(listing([*names, "bad.bc"]))
    for message in (refusal("a.tm"), refusal(*names, "bad.bc")):
        assert ("bad.bc" in message, words in message) == (True, True), message


def test_what_has_no_order_or_no_end_is_refused(names):
    Path("a.tm").write_text(listing(["a.tm"]))
    assert "a.tm" in refusal("a.tm")
    assert "folder" in refusal(".")
    assert "NOSUCHFILE" in refusal("b.bc")
    with pytest.raises(TypeError, match="order"):
        m2eul.Kernels(set(names))
    with Path("long.tf").open("wb") as file:
        file.write(b"KPL/FK\n" + b"words\n" * 999)
        file.truncate(2**27)
    assert "MB" in refusal("long.tf")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_two_thousand_files(names):
    for k in range(2000):
        shutil.copyfile("a.bc", f"{k}.bc")
    program = f"""
        import resource, m2eul

        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
        kernels = m2eul.Kernels({names} + [f"{{k}}.bc" for k in range(2000)])
        print(len(kernels.files), len(kernels.coverage("J2000", "CAMERA")))
    """
    assert run_python(program) == "2004 2"


@pytest.mark.parametrize("has_read", [False, True])
@pytest.mark.parametrize("how", ["cut", "overwritten", "replaced", "removed"])
def test_a_file_that_changes_gives_the_old_answer_or_an_error(names, how, has_read):
    expected, kernels = camera(m2eul.Kernels(names)), m2eul.Kernels(names)
    if has_read:
        camera(kernels, ET[0])
    other = Path(other_attitude("b.bc"))
    try:
        {
            "cut": lambda: os.truncate("a.bc", 5000),
            "overwritten": lambda: Path("a.bc").write_bytes(other.read_bytes()),
            "replaced": lambda: other.replace("a.bc"),
            "removed": Path("a.bc").unlink,
        }[how]()
        assert_same_bits(camera(kernels), expected)
    except (m2eul.SpiceError, PermissionError) as error:  # Windows may not let go of it.
        assert "a.bc" in str(error)  # noqa: PT017

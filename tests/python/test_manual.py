"""The samples of the manual, the docstrings and examples/. `cargo test` runs those in Rust."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import dask.array
import numpy as np
import pandas as pd
import pytest
import spiceypy
from dask.distributed import Client

import m2eul
from made_up_orbits import smooth_file
from made_up_spice import CLOCK, LEAP_SECONDS, attitude_file, camera_kernels, load, wobble
from support import assert_close, rng

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def fences(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def samples(language):
    return [
        pytest.param(code, id=page.name)
        for page in PAGES
        for kind, code in fences(page)
        if kind == language
    ]


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", copy_function=shutil.copyfile)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)


def assert_session(text, names):
    session = doctest.DocTestParser().get_doctest(text, names, "sample", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(session)
    assert attempted > failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_sample_is_passed_over_and_no_link_is_broken(page):
    # `sh` is for the commands that install and test, which `make test` itself runs.
    tested = {"pycon", "python", "console"}
    if page.name in ("README.md", "kernels.md"):
        tested.add("py")
    if page.name in ("README.md", "rust.md"):
        tested.add("rust")
    assert {kind for kind, _ in fences(page)} <= tested | {"sh", "text", "toml"}
    for target in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "pycon" in dict(fences(p))], ids=lambda p: p.name
)
def test_sessions(page):
    assert_session("\n".join(code for kind, code in fences(page) if kind == "pycon"), {})


@pytest.mark.parametrize("name", [name for name in m2eul.__all__ if name.islower()] + ["Kernels"])
def test_each_function_has_an_example(name, request):
    load(LEAP_SECONDS + CLOCK)
    request.addfinalizer(spiceypy.kclear)
    assert_session(getattr(m2eul, name).__doc__, dict(vars(m2eul)))


@pytest.mark.parametrize("code", samples("python"))
def test_scripts(code):
    Path("sample.py").write_text(code)
    done = subprocess.run([sys.executable, "sample.py"], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr.decode()


@pytest.fixture
def run_with_kernels():
    """Runs a script of a page that needs Cassini's kernels, and returns its variables."""
    Path("cassini.tm").write_text(
        f"KPL/MK\n\\begindata\nKERNELS_TO_LOAD = {tuple(camera_kernels('CASSINI_SC_COORD'))}\n"
    )
    Path("a.tf").write_text(Path("a.tf").read_text().replace("CAMERA", "CASSINI_ISS_NAC"))

    def run(page, place, count, **given):
        scripts = [code for kind, code in fences(ROOT / page) if kind == "py"]
        assert len(scripts) == count
        exec(scripts[place], names := {"m2eul": m2eul, **given})
        return names

    yield run
    spiceypy.kclear()


def test_the_script_of_the_readme(run_with_kernels):
    table = pd.DataFrame({"time": pd.to_datetime(["2030-01-01T00:01", "2030-01-01T00:15"])})
    names = run_with_kernels("README.md", 0, 1, table=table)
    assert np.isnan(names["ra"]).tolist() == [False, True]


@pytest.fixture
def orbiter(run_with_kernels):
    """Epochs, and the files of a spacecraft that has rates and an orbit."""
    span = 946728069.0 + np.array([0, 600])
    with attitude_file("b.bc") as write:
        write.type3(-9000, "J2000", 1000 * span, wobble([0, 50]))
    files = ["cassini.tm", "b.bc", smooth_file("a.bsp", rng(), span, (-82, 699, 5e4))]
    spiceypy.furnsh(files)
    return np.linspace(*span + np.array([1, -1]), 9), files


def test_the_recipes_for_rates_and_the_local_vertical(run_with_kernels, orbiter):
    et, files = orbiter
    given = {"et": et, "kernels": m2eul.Kernels(files)}
    rates, angles = (run_with_kernels("docs/kernels.md", k, 3, **given) for k in (0, 1))
    for k, epoch in enumerate(et):
        r, spin = spiceypy.xf2rav(spiceypy.sxform("J2000", "CASSINI_SC_COORD", epoch))
        assert_close(rates["body_rates"][k], np.degrees(r @ spin), 1e-13)
        position, velocity = spiceypy.spkgeo(-82, epoch, "J2000", 699)[0].reshape(2, 3)
        expected = spiceypy.m2eul(r @ spiceypy.twovec(-position, 3, velocity, 1).T, 1, 2, 3)
        assert_close([angles[x][k] for x in ("roll", "pitch", "yaw")], np.degrees(expected), 1e-9)


def test_the_recipe_for_two_sets(run_with_kernels, orbiter):
    et, _ = orbiter
    Path("predicted.tm").write_text(Path("cassini.tm").read_text().replace("a.bc", "b.bc"))
    names = run_with_kernels("docs/kernels.md", 2, 3, et=et, dask=dask, Client=Client)
    r = [names[x].pxform("J2000", "CASSINI_SC_COORD", et) for x in ("predicted", "measured")]
    assert names["worst"] == m2eul.raxisa(m2eul.mxmt(*r), degrees=True)[1].max() > 1


@pytest.mark.parametrize("code", samples("console"))
def test_commands(code):
    for step in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
        line, expected = step.split("\n", 1)
        if line.startswith("head ") and not shutil.which("head"):
            continue  # It only shows a file, and Windows lacks it.
        actual = subprocess.getoutput(line)
        assert doctest.OutputChecker().check_output(expected, actual, FLAGS), actual


def test_examples(capsys):
    ra, dec, twist = map(
        runpy.run_path("examples/instrument_pointing.py").get, ("ra", "dec", "twist")
    )
    assert (ra, dec, twist) == pytest.approx((315, 1.00000000000003, 45), abs=1e-13)
    assert runpy.run_path("examples/million.py")["error"] < 1e-14

    assert capsys.readouterr().out.count("twist") == 1

    track = runpy.run_path("examples/camera_track.py")
    hours = track["et"] / 3600
    covered = (hours <= 10) | (hours >= 12)
    assert np.array_equal(np.isnan(track["ra"]), ~covered)
    assert_close(track["ra"][covered], 10 + hours[covered], 1e-9)


@pytest.mark.parametrize("has_kernels", [False, True])
def test_the_camera_looks_along_its_z_axis(has_kernels, monkeypatch, capsys):
    kernels = camera_kernels("CASSINI_SC_COORD") if has_kernels else []
    monkeypatch.setattr(sys, "argv", ["", *["2030-01-01T00:05"] * has_kernels, *kernels])
    camera = runpy.run_path("examples/cassini_camera.py")
    to_j2000 = camera["spacecraft_to_j2000"] @ camera["alignment"]
    _, ra, dec = spiceypy.recrad(to_j2000 @ [0, 0, 1])
    assert_close(camera["boresight"][:2], np.degrees([ra, dec]), 1e-12)
    assert_close(m2eul.pointing2m(*camera["naif"], degrees=True), to_j2000, 1e-14)
    assert capsys.readouterr().out.count("twist") == 2
    if has_kernels:
        spiceypy.furnsh(kernels)
        assert_close(
            to_j2000, spiceypy.pxform("CAMERA", "J2000", spiceypy.str2et(sys.argv[1])), 1e-14
        )
    spiceypy.kclear()

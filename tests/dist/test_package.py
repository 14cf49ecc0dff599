"""Each way to install the Python package, in a clean environment."""

import re
import sys
import tarfile
import zipfile

import pytest

UNOPTIMISED = {
    "CARGO_PROFILE_RELEASE_OPT_LEVEL": "1",
    "CARGO_PROFILE_RELEASE_LTO": "off",
    "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "16",
}


@pytest.fixture(scope="module")
def built(run, root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    # In the checkout's own cache, this finds the extension that `make build` has just made.
    python = {"CARGO_TARGET_DIR": str(root / "target"), "PYO3_PYTHON": sys.executable}
    run(sys.executable, "-m", "maturin", "build", "--release", "--out", folder, cwd=root, **python)
    run(sys.executable, "-m", "maturin", "sdist", "--out", folder, cwd=root)
    [wheel], [sdist] = folder.glob("*.whl"), folder.glob("*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{root.as_uri()}"}


@pytest.fixture
def install(run, tmp_path):
    """Install into a new environment, and return the folder of its programs."""

    def install(*requirements):
        run(sys.executable, "-m", "venv", "--without-pip", tmp_path)
        pip = [sys.executable, "-m", "pip", "--python", tmp_path]
        # What a source build must show is that it has every file, and for that any profile will do.
        run(*pip, "install", "--no-compile", *requirements, **UNOPTIMISED)
        return tmp_path / "bin"

    return install


def test_one_wheel_serves_every_python(built):
    assert "-cp310-abi3-" in built["wheel"].name
    assert ("manylinux" in built["wheel"].name) == (sys.platform == "linux")


def test_the_notices_are_those_of_the_locked_crates(run, root):
    """If this fails, run `make notices`, which refuses a licence that we cannot ship."""
    options = "--locked", "--features=python", "--edges=normal", "--target=all", "--prefix=none"
    crates = re.findall(r"^(\S+) v(\S+)", run("cargo", "tree", *options, cwd=root), re.MULTILINE)
    notices = (root / "THIRD-PARTY-NOTICES").read_text("utf-8")
    assert set(re.findall(r"^  (\S+) (\d+\.\d+\.\S+)$", notices, re.MULTILINE)) == set(crates)
    assert "<copyright holders>" not in notices


def test_the_notices_ship_and_the_metadata_names_them(root, built):
    notices = (root / "THIRD-PARTY-NOTICES").read_bytes()
    with zipfile.ZipFile(built["wheel"]) as wheel, tarfile.open(built["sdist"]) as sdist:
        name = built["sdist"].name.removesuffix(".tar.gz")
        assert wheel.read(f"{name}.dist-info/licenses/THIRD-PARTY-NOTICES") == notices
        assert sdist.extractfile(f"{name}/THIRD-PARTY-NOTICES").read() == notices
        metadata = wheel.read(f"{name}.dist-info/METADATA").decode().splitlines()
    assert "License-File: THIRD-PARTY-NOTICES" in metadata
    (expression,) = (line for line in metadata if line.startswith("License-Expression: "))
    licences = re.findall(r"^=+\n.* \((\S+)\)$", notices.decode(), re.MULTILINE)
    # Only macros use the crate that has Unicode's.
    assert set(expression.split(" AND ")[1:]) == set(licences) - {"Unicode-3.0"}


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_the_main_job_and_the_command_need_only_numpy_2(run, root, built, install, source):
    programs = install(built[source], "numpy>=2")
    listing = "from importlib.metadata import *; print(*sorted(d.name for d in distributions()))"
    assert run(programs / "python", "-c", listing) == "m2eul numpy\n"
    assert float(run(programs / "python", root / "examples/million.py").split()[-1]) < 1e-14
    options = ["--input", "wxyz", "--seq", "ZYX", "--degrees"]
    first = run(programs / "m2eul", root / "examples/slew.csv", *options).splitlines()[1]
    assert [float(cell) for cell in first.split(",")[1:]] == pytest.approx([150, 20, 0], abs=1e-6)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="NumPy 1.26 stops at Python 3.12")
def test_the_wheel_passes_every_test_with_the_oldest_libraries_it_allows(run, root, built, install):
    old = ["numpy==1.26.*", "pyarrow==15.*", "spiceypy==8.1.*", "pandas<3"]
    programs = install(built["wheel"], *old, "--group", f"{root}/pyproject.toml:test")
    assert " passed" in run(programs / "pytest", "-q", root / "tests/python")

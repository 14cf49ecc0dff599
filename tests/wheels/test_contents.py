"""What `make wheels` has left in dist/."""

import json
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LICENCES = ["LICENSE-APACHE", "LICENSE-MIT", "THIRD-PARTY-NOTICES"]
LINUX = {
    "cp310-abi3-*manylinux2014_x86_64*.whl": "x86_64",
    "cp314-cp314t-*manylinux2014_x86_64*.whl": "x86_64",
    "cp310-abi3-*manylinux2014_aarch64*.whl": "aarch64",
}
WINDOWS = "cp310-abi3-win_amd64.whl"


def built(pattern):
    [path] = ROOT.glob(f"dist/m2eul-*{pattern}")
    return path


def extension_of(pattern, folder):
    with zipfile.ZipFile(built(pattern)) as wheel:
        [name] = [name for name in wheel.namelist() if name.endswith((".so", ".pyd"))]
        return wheel.extract(name, folder)


def output_of(*words):
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.mark.parametrize("pattern", [*LINUX, WINDOWS])
def test_a_wheel_holds_the_package_its_types_one_extension_and_the_licences(pattern):
    sources = [x for x in (ROOT / "python").rglob("*") if x.suffix in (".py", ".pyi", ".typed")]
    expected = {x.relative_to(ROOT / "python").as_posix() for x in sources}
    with zipfile.ZipFile(built(pattern)) as wheel:
        package = {name for name in wheel.namelist() if name.startswith("m2eul/")}
        assert {"m2eul/_core.pyi", "m2eul/py.typed"} < expected < package
        [extension] = package - expected
        assert extension.endswith(".pyd" if pattern == WINDOWS else ".so")
        for licence in LICENCES:
            [name] = [x for x in wheel.namelist() if x.endswith(f".dist-info/licenses/{licence}")]
            assert wheel.read(name) == (ROOT / licence).read_bytes()


@pytest.mark.parametrize(("pattern", "machine"), LINUX.items())
def test_a_linux_wheel_has_earned_its_tag(pattern, machine):
    audit = output_of(sys.executable, "-m", "auditwheel", "show", "--json", built(pattern))
    assert json.loads(audit)["overall_tag"] == f"manylinux_2_17_{machine}"


@pytest.mark.parametrize("pattern", LINUX)
def test_a_linux_wheel_searches_no_folder_of_its_builders(pattern, tmp_path):
    assert output_of("patchelf", "--print-rpath", extension_of(pattern, tmp_path)) == "\n"


def test_the_windows_wheel_needs_only_python_and_what_windows_has(tmp_path):
    extension = extension_of(WINDOWS, tmp_path)
    headers = output_of("x86_64-w64-mingw32-objdump", "--private-headers", extension)
    needed = {name.lower() for name in re.findall(r"DLL Name: (\S+)\.dll", headers)}
    others = {name for name in needed if not name.startswith("api-ms-win-")}
    assert others == {"python3", "kernel32", "ntdll", "bcryptprimitives"}


def test_the_source_archive_holds_every_source_and_the_licences():
    wanted = [*ROOT.glob("src/**/*.rs"), *ROOT.glob("python/**/*.py*"), ROOT / "Cargo.lock"]
    wanted = {x.relative_to(ROOT).as_posix() for x in wanted if x.suffix not in (".pyc", ".pyd")}
    with tarfile.open(built(".tar.gz")) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}
    assert {*wanted, *LICENCES, "build.rs", "python/m2eul/py.typed"} <= held

"""The packaged crate, as the dependency of a program outside the checkout."""

import shutil
import tarfile

import pytest

MANIFEST = """
[package]
name = "ground-tool"
edition = "2024"

[dependencies]
m2eul = {{ path = "{crate}", default-features = {rayon} }}
"""


@pytest.fixture(scope="module")
def crate(run, root, tmp_path_factory):
    run("cargo", "package", "--allow-dirty", cwd=root)
    version = run("cargo", "pkgid", cwd=root).strip().replace("#", "@").split("@")[-1]
    folder = tmp_path_factory.mktemp("crate")
    with tarfile.open(root / f"target/dist/package/m2eul-{version}.crate") as archive:
        archive.extractall(folder, filter="data")
    return folder / f"m2eul-{version}"


def test_the_crate_holds_only_rust_and_its_manual(crate):
    files = [path for path in crate.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} <= {".rs", ".md", ".toml", ".orig", ".lock", ".json", ""}
    # The feature `spice` has a budget of its own.
    sizes = {path: path.stat().st_size for path in files}
    spice = sum(size for path, size in sizes.items() if "spice" in path.relative_to(crate).parts)
    assert (sum(sizes.values()) - spice < 250_000, spice < 400_000) == (True, True)


@pytest.mark.parametrize("rayon", [True, False])
def test_a_ground_tool_needs_no_python(run, crate, tmp_path, rayon):
    (tmp_path / "Cargo.toml").write_text(MANIFEST.format(crate=crate, rayon=str(rayon).lower()))
    (tmp_path / "src").mkdir()
    shutil.copy(crate / "examples/telemetry.rs", tmp_path / "src/main.rs")
    output = run("cargo", "run", cwd=tmp_path, PYO3_PYTHON="no-such-python")
    assert output.startswith("roll 5.00 pitch -20.00 yaw 10.00\n")

    tree = run("cargo", "tree", "--depth=2", "--prefix=depth", "--edges=normal", cwd=tmp_path)
    direct = {line.split()[0][1:] for line in tree.splitlines() if line.startswith("2")}
    assert direct == {"fearless_simd", *["rayon"] * rayon}

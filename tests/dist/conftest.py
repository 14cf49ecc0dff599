import os
import subprocess

import pytest


@pytest.fixture(scope="session")
def root(pytestconfig):
    return pytestconfig.rootpath


@pytest.fixture(scope="session")
def run(root, tmp_path_factory):
    """Run a program outside the checkout, and return its output. Builds share only a cache."""
    outside = tmp_path_factory.mktemp("outside")
    ours = ("VIRTUAL_ENV", "PYO3_PYTHON", "PYTHONPATH")
    environment = {name: value for name, value in os.environ.items() if name not in ours}
    environment["CARGO_TARGET_DIR"] = str(root / "target" / "dist")

    def run(*words, cwd=outside, **variables):
        done = subprocess.run(
            words, cwd=cwd, env=environment | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run

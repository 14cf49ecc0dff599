import importlib
import sysconfig

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def pl():
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        return pytest.importorskip("polars", reason="Polars has no free-threaded wheel")
    return importlib.import_module("polars")

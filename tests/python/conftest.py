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
    """Polars, which has no wheel for free-threaded Python, and none that loads on glibc 2.17."""
    return pytest.importorskip("polars")

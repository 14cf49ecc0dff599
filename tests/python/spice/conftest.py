import numpy as np
import pytest
import spiceypy

from made_up_spice import LEAP_SECONDS, load


@pytest.fixture(autouse=True)
def _empty_pool(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spiceypy.kclear()
    load(LEAP_SECONDS)
    yield
    spiceypy.kclear()


@pytest.fixture
def asked(monkeypatch):
    """The frames and the count of epochs in each call of CSPICE's own, but for constant links."""
    from spiceypy import cyice

    calls = []

    def spy(module, name):
        real = getattr(module, name)

        def function(*arguments):
            if np.any(arguments[-1] != 0):
                calls.append((arguments[:-1], np.size(arguments[-1])))
            return real(*arguments)

        monkeypatch.setattr(module, name, function)

    spy(cyice, "pxform_s")
    spy(cyice, "pxform_v")
    spy(spiceypy, "ckfrot")
    return calls

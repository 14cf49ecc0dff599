import logging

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
def said():
    """What the log has been told. While it is empty, every answer has been our own."""
    lines, log, handler = [], logging.getLogger("m2eul"), logging.Handler()
    handler.emit = lambda record: lines.append(record.getMessage())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    yield lines
    log.removeHandler(handler)
    log.setLevel(logging.NOTSET)

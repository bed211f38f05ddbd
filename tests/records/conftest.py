from datetime import timedelta

import pytest

from jtmprog.records import model
from jtmprog.records.store import Store
from tests.records.postgres import server  # noqa: F401


@pytest.fixture
def store(tmp_path):
    """The file that the command line uses too."""
    with Store(tmp_path / "records.sqlite") as opened:
        yield opened


@pytest.fixture
def clock(monkeypatch):
    """The PC's clock, which a test can put out by `error`."""

    class Clock:
        error = timedelta()

    true_time = model.utc_now
    monkeypatch.setattr(model, "utc_now", lambda: true_time() + Clock.error)
    return Clock

import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated_environment(monkeypatch, tmp_path):
    """No test sees the user's settings or writes to the user's records."""
    for name in [name for name in os.environ if name.startswith("JTMPROG_") and name != "JTMPROG_SAMPLES"]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("JTMPROG_RECORDS", str(tmp_path / "records.sqlite"))
    monkeypatch.setenv("COLUMNS", "160")

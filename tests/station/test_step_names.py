"""The ways in which a person types a step's name in a station file."""

import pytest

from jtmprog.station.config import load_station
from tests.support import write


@pytest.mark.parametrize("steps", ["[ours.py: weigh]", "\n  - ours.py: weigh", "\n  - ours.py：weigh"])
def test_the_colon_may_have_a_space_after_it_or_be_full_width(tmp_path, steps):
    path = write(tmp_path / "station.yaml", f"format: 1\nfixtures: [{{name: A, port: 'sim:'}}]\nsteps: {steps}\n")
    assert load_station(path).steps == ("ours.py:weigh",)

import pytest

from tests.lots.self_discharge import LOTS, judge


@pytest.mark.parametrize("lot", LOTS)
def test_a_leaking_cell_fails_and_a_sound_one_passes(lot):
    _figures, wrong = judge(lot, packs=2)
    assert wrong == []

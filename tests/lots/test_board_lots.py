"""A seeded share of the lots of bare boards."""

import pytest

from tests.lots.boards import DEFECTS, make


def test_no_good_board_fails():
    assert {make(seed) for seed in range(1, 8)} == {"pass"}


@pytest.mark.parametrize("defect", DEFECTS)
def test_no_board_with_a_figure_out_of_limits_passes(defect):
    assert {make(seed, defect) for seed in (1, 2, 3)} == {"fail"}

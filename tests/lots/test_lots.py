"""A seeded share of the lots that `make lots` runs in full."""

import pytest

from tests.lots.run import GAUGES, defects, make

GOOD, BAD = 12, 4  # half of each have only the chemistry's wide limits


@pytest.mark.parametrize("name", GAUGES)
def test_no_good_pack_fails_and_each_reads_true(name):
    for seed in range(GOOD):
        end, errors = make(name, seed)
        assert end == "pass"
        assert all(abs(error) <= limit for error, limit in errors.values()), (seed, errors)


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in GAUGES for kind in defects(name)])
def test_no_bad_pack_passes_or_is_sealed(name, kind):
    ends = {make(name, seed, kind)[0] for seed in range(BAD)}
    assert "pass" not in ends
    if kind in ("over_charged", "ruined"):
        assert ends == {"unsafe"}
    if kind not in ("flat", "imbalanced"):
        assert not ends & {"low-voltage", "needs-charge"}, "it was sent to be charged"

"""A short, seeded run of each fuzz target, and a check that the fuzzer can find a fault."""

import pytest

from tests.fuzz.harness import Target, fuzz
from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_a_short_run_finds_nothing(name, tmp_path):
    assert fuzz(TARGETS[name], tmp_path, runs=25) == (25, {})


def test_a_parser_that_crashes_is_found(tmp_path):
    _, findings = fuzz(Target(lambda: [b"12"], lambda path: int(path.read_bytes())), tmp_path, runs=25)
    assert [fault.split()[0] for fault in findings] == ["ValueError"]

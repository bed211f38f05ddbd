"""Inputs that the fuzzer found to crash a parser, each with its right result."""

import pytest

from tests.fuzz.targets import STORED
from tests.support import edited


@pytest.mark.parametrize(
    ("trace", "old", "new"),
    [
        ("jtm6002-swi", "[1, 119, 1]", "[1, 1e308, 1]"),
        ("jtm6002-swi", "[1, 119, 1]", "[1, 119]"),
        ("jtm6002-swi", "[1, 119, 1]", "[1, 300, 1]"),
        ("jtm6002-swi", '["pack"]', "[]"),
        ("jt2002-smbus", '"reply": "0c0324"', '"reply": ""'),
    ],
)
def test_a_damaged_trace_is_refused(cli, tmp_path, trace, old, new):
    path = edited(STORED / "traces" / f"info-{trace}.jsonl", tmp_path, (old, new))
    assert cli("info", "--port", f"replay:{path}").code == 2

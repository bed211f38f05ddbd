"""Inputs that the fuzzer found to crash a parser, each with its right result."""

import pytest

from tests.fuzz.targets import STORED
from tests.support import JTM, edited, write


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


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("fields: {ot_chg: {scale: 1e-999}}", "ot_chg has a scale of 0"),
        ("fields: {ot_chg: {decimals: 4294967296}}", ":1: fields.ot_chg.decimals"),
        ("bits: {pack_configuration: {sleep: {bit: 0xFFFFFFFFF}}}", ":1: bits.pack_configuration.sleep.bit"),
        ("channels: {current: {tolerance: nan}}", ":1: channels.current.tolerance"),
    ],
)
def test_an_absurd_number_in_an_override_is_refused(cli, tmp_path, override, cause):
    result = cli("golden", "check", JTM, "--profile", write(tmp_path / "p.yaml", override))
    assert result.code == 2 and cause in result.err

"""Each numeric limit in profiles/rules.yaml, with an image just inside it and one just outside."""

import re

import pytest
import yaml

from tests.support import ROOT, write

EXAMPLES = ROOT / "tests/released/data/0.2.0/files/golden"
JTM, BQ, NIMH, LFP = "jtm6002-1s", "bq2060a-liion-4s", "bq2060a-nimh-10s", "bq2060a-lifepo4-4s"
UNSTATED = "jtm6002-1s, with no chemistry"
ERROR, WARNING = 2, 0  # the exit code of `golden check`

LIMITS = [
    # rule, level, example, field, just inside, just outside
    ("no-capacity", ERROR, JTM, "design_capacity", "1 mAh", "0 mAh"),
    ("over-charge", ERROR, JTM, "charging_voltage", "4250 mV", "4251 mV"),
    ("over-charge", ERROR, BQ, "charging_voltage", "17000 mV", "17001 mV"),
    ("over-charge", ERROR, LFP, "charging_voltage", "14600 mV", "14601 mV"),
    ("charging-voltage", WARNING, JTM, "charging_voltage", "3900 mV", "3899 mV"),
    ("charging-voltage", WARNING, BQ, "charging_voltage", "15600 mV", "15599 mV"),
    ("charging-voltage", WARNING, NIMH, "charging_voltage", "19000 mV", "19001 mV"),
    ("high-voltage-cell", WARNING, UNSTATED, "charging_voltage", "4250 mV", "4251 mV"),
    ("over-discharge", ERROR, BQ, "edv0", "8000 mV", "7999 mV"),
    ("over-discharge", ERROR, LFP, "edv0", "6400 mV", "6399 mV"),
    ("over-discharge", ERROR, NIMH, "edv0", "6400 mV", "6399 mV"),
    ("empty-voltage", WARNING, BQ, "edv0", "10000 mV", "9999 mV"),
    ("empty-voltage", WARNING, JTM, "terminate_voltage", "3552 mV", "3553 mV"),
    ("charge-too-hot", ERROR, JTM, "suspend_high_temp", "62 °C", "62.1 °C"),
    ("charge-hot", WARNING, JTM, "suspend_high_temp", "55 °C", "55.1 °C"),
]


def check(cli, folder, example, field, value):
    """Run `golden check` on the example with one field changed. Returns its exit code and the rules that it names."""
    text = (EXAMPLES / f"{example.partition(',')[0]}.yaml").read_text(encoding="utf-8")
    text, changes = re.subn(rf"(?m)^  {field}:.*$", f"  {field}: {value}", text)
    assert changes == 1
    if example == UNSTATED:
        text = text.replace("chemistry: li-ion\n", "")
    result = cli("golden", "check", write(folder / "image.yaml", text))
    return result.code, re.findall(r"\[([a-z0-9-]+)\]", result.out + result.err)


@pytest.mark.parametrize(("rule", "level", "example", "field", "inside", "outside"), LIMITS)
def test_a_rule_holds_exactly_at_its_limit(cli, tmp_path, rule, level, example, field, inside, outside):
    code, broken = check(cli, tmp_path, example, field, inside)
    assert (code, rule in broken) == (0, False), broken
    code, broken = check(cli, tmp_path, example, field, outside)
    assert (code, rule in broken) == (level, True), broken


def test_every_shared_rule_has_its_limit_tested():
    rules = yaml.safe_load((ROOT / "profiles/rules.yaml").read_text(encoding="utf-8"))["rules"]
    assert {rule["name"] for rule in rules} == {rule for rule, *_ in LIMITS}

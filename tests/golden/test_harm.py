"""Each value that would harm a cell, with the rule that names it."""

import json
import re

import pytest

from jtmprog.errors import BadInput
from jtmprog.golden.identity import takes_any_word
from jtmprog.golden.rules import check_fields, pulse_current
from jtmprog.golden.sections import IdentityPlan
from jtmprog.golden.template import draft
from jtmprog.profile import load_profile
from tests.golden.examples import BQ_FE, BQ_LI, BQ_NI, JT_2S, JT_4S, JTM, RELEASED, SHIPPED, broken, varied
from tests.support import edited, sample, write

CEDV = "pack_configuration: {chem: true, lcc: 3, cedv: true}"
JSTD = "protection: {part: JSTD06A2N2N}"


@pytest.mark.parametrize(
    ("name", "fields", "rule", "level"),
    [
        (JTM, "charging_voltage: 4.3 V", "over-charge", "error"),
        (JTM, "charging_voltage: 3.7 V", "charging-voltage", "warning"),
        (JTM, "design_capacity: 0", "no-capacity", "error"),
        (JTM, "ot_chg: 120 C", "charge-alarm-too-hot", "error"),
        (JTM, "ot_chg: 58 C", "charge-alarm-hot", "warning"),
        (JTM, "ot_dsg: 120 C", "discharge-alarm-too-hot", "error"),
        (JTM, "ot_dsg: 75 C", "discharge-alarm-hot", "warning"),
        (JTM, "ot_chg_time: 0", "charge-alarm-off", "warning"),
        (JTM, "ot_dsg_time: 0", "discharge-alarm-off", "warning"),
        (JTM, "suspend_high_temp: 80 C", "charge-too-hot", "error"),
        (JTM, "suspend_low_temp: -20 C", "charge-too-cold", "error"),
        (JTM, "suspend_low_temp: -5 C, chg_inhibit_temp_low: -3 C", "charge-cold", "warning"),
        (JTM, "dsg_current_threshold: 2000", "alarms-blind", "warning"),
        (JTM, "taper_voltage: 0", "taper", "warning"),
        (JTM, "current_taper_window: 0", "taper", "warning"),
        (JTM, "flash_update_ok_voltage: 0", "flash-voltage-low", "warning"),
        (JTM, "pack_configuration: {sleep: false}", "cannot-sleep", "error"),
        (JTM, "sleep_current: 0", "cannot-sleep", "error"),
        (JTM, "hibernate_i: 0", "cannot-hibernate", "error"),
        (JT_4S, "maximum_cell_voltage: 42000", "cell-limit-far-too-high", "error"),
        (JT_4S, "delta_v_cov: 255", "cell-limit-high", "warning"),
        (JT_4S, "maximum_cell_voltage: 0", "cell-limit-low", "warning"),
        (JT_4S, "max_temperature: 69 C", "charge-too-hot", "error"),
        (JT_4S, "max_temperature: 61 C", "charge-hot", "warning"),
        (JT_4S, "fast_charging_current: 4100", "charge-beyond-range", "error"),
        (JT_4S, "heavy_load_current: 9000", "load-beyond-range", "warning"),
        (JT_4S, "heavy_load_current: 0", "thresholds-ignored", "warning"),
        (JT_4S, "pre_charge_current: 2400", "pre-charge-far-too-fast", "error"),
        (JT_4S, "pack_exhausted_voltage: 6000", "over-discharge", "error"),
        (JT_4S, "pack_configuration: {lcc: 0}", "cells-unwatched", "warning"),
        (JT_4S, "battery_mode: {alarm_mode: true}", "alarms-off", "warning"),
        (JT_4S, "delta_v_c_resume: 0", "charge-resumes-at-once", "warning"),
        (JT_2S, "fast_charging_current: 3600", "protector-charge-current", "error"),
        (BQ_LI, "cell_over_voltage: 4576 mV", "cell-limit-far-too-high", "error"),
        (BQ_LI, "cell_over_voltage: 4416 mV", "cell-limit-high", "warning"),
        (BQ_LI, "cell_under_voltage: 2048 mV", "under-voltage-low", "warning"),
        (BQ_LI, "maintenance_charging_current: 2000", "trickle-far-too-high", "error"),
        (BQ_LI, "maintenance_charging_current: 100", "trickle", "warning"),
        (BQ_LI, "misc_options: 0x40", "charge-fet-off", "warning"),
        (BQ_LI, "fast_charging_current: 7000", "charge-fast", "warning"),
        (BQ_LI, "fast_charging_current: 22000", "charge-far-too-fast", "error"),
        (BQ_LI, "overvoltage_margin: 2000 mV", "pack-over-voltage", "warning"),
        (BQ_LI, "overcurrent_margin: 4080 mA", "over-current-margin", "warning"),
        (BQ_LI, "overload_current: 20000", "load-beyond-range", "warning"),
        (BQ_LI, "maximum_overcharge: 30000", "overcharge-limit", "warning"),
        (BQ_LI, "safety_overtemperature: 94.5 C", "safety-temperature", "warning"),
        (BQ_LI, "taper_current: 0 mA", "taper", "warning"),
        (BQ_LI, "starting_capacity: 440", "starting-capacity", "warning"),
        (BQ_LI, "device_chemistry: NIMH", "chemistry-label", "warning"),
        (BQ_NI, "maintenance_charging_current: 380", "trickle", "warning"),
        (BQ_NI, "maintenance_charging_current: 1900", "trickle-far-too-high", "error"),
        (BQ_NI, "delta_temperature_time: 20 s", "temperature-rise", "warning"),
        (BQ_NI, "overvoltage_margin: 4080 mV", "over-voltage-beyond-range", "warning"),
        (BQ_FE, "charging_voltage: 16000", "over-charge", "error"),
    ],
)
def test_a_harmful_field_breaks_its_rule(name, fields, rule, level):
    assert broken(varied(name, fields))[rule] == level


@pytest.mark.parametrize(
    ("name", "sections", "rule", "level"),
    [
        (JTM, "accept: {cell_voltage: {max: 4.6 V}}", "accept-harmed-cell", "error"),
        (BQ_LI, "accept: {cell_voltage: {min: 14 V}}", "accept-harmed-cell", "error"),
        (BQ_LI, "accept: {cell_voltage: {min: 2.5 V}}", "accept-empty-cell", "warning"),
        (BQ_LI, "accept: {temperature: {max: 75 C}}", "accept-hot-pack", "error"),
        (BQ_LI, "accept: {temperature: {min: -10 C}}", "accept-temperature", "warning"),
        (BQ_LI, "accept: {imbalance: {max: 0.7 V}}", "accept-imbalance", "warning"),
        (BQ_LI, "accept: {resistance: {max: 5 ohm}}", "accept-resistance", "warning"),
        (BQ_LI, "accept: {load: 10 A}", "accept-heavy-load", "warning"),
        (BQ_LI, "accept: {load: 20 A}", "", "error"),
        (BQ_LI, "accept: {firmware: 0x0104}", "", "error"),
        (JT_4S, "accept: {chem_id: 0x0100}", "", "error"),
        (JT_2S, "accept: {load: 3.5 A}", "protector-pulse", "error"),
        (BQ_LI, "shipping: {remaining_capacity: 1321 mAh}", "air-freight", "warning"),
        (BQ_LI, "shipping: {charge_sync: true}", "air-freight", "warning"),
        (BQ_LI, "identity: {pattern: '[A-Z0-9-]+'}", "any-barcode", "warning"),
        (BQ_LI, "chemistry: nimh", "chemistry-bit", "error"),
        (JT_4S, "chemistry: lead-acid", "lithium-only", "error"),
        (JTM, JSTD, "protector-too-small", "warning"),
        (JTM, f"{JSTD}, chemistry: lifepo4", "protector-chemistry", "warning"),
    ],
)
def test_a_harmful_section_breaks_its_rule(name, sections, rule, level):
    assert broken(varied(name, sections=sections))[rule] == level


def test_an_error_hides_its_milder_rule_and_names_the_field_and_the_limit():
    [finding] = varied(JTM, "charging_voltage: 4.3 V").findings
    assert finding.where == ("fields", "charging_voltage")
    assert finding.message == (
        "charging_voltage is 4300 mV, cells is 1: this would over-charge any Li-ion cell, "
        "which takes at most 4250 mV. [over-charge]"
    )


def test_shutdown_needs_its_bit_and_some_way_into_hibernation():
    shutdown = "shipping: {shutdown: true}"
    assert broken(varied(JTM, "pack_configuration: {se_en: false}", shutdown)) == {"shutdown-disabled": "error"}
    assert broken(varied(JTM, "hibernate_v: 0", shutdown)) == {"cannot-shut-down": "error"}
    assert [note.rule for note in varied(JTM, "", shutdown).notes] == ["shutdown-waits"]


def test_a_cedv_model_must_be_there():
    zeros = f"{CEDV}, edv_c0: 0, edv_c1: 0 %"
    assert broken(varied(BQ_LI, zeros, without=["edv2"])) == {"empty-cedv-model": "error"}
    fitted = f"{CEDV}, edv_c1_c0: 0x095E, edv_r0: 700, edv_t0: 2861, edv1: 15123"
    assert broken(varied(BQ_LI, fitted, without=["edv2"])) == {}


def test_the_default_pulse_stays_under_the_protector():
    golden = varied(JTM, "design_capacity: 5000", JSTD, without=["calibration"])
    assert pulse_current(golden.profile, golden.plan, golden.values) == -240


@pytest.mark.parametrize(
    ("chip", "chemistry", "cells", "label"),
    [
        ("bq2060a", "lifepo4", 4, "LION"),
        ("bq2060a", "lifepo4", 5, "LION"),
        ("bq2060a", "lead-acid", 6, "PbAc"),
        ("bq2060a", "lead-acid", 3, "SLA"),
        ("bq2060a", "nicd", 10, "NiCd"),
        ("bq2060a", "li-ion-hv", 3, "LION"),
        ("jt2002", "lifepo4", 4, "LiION"),
        ("jtm6002", "lifepo4", 1, None),
    ],
)
def test_a_packs_own_bytes_tell_its_chemistry_and_bring_no_false_warning(chip, chemistry, cells, label):
    profile = load_profile(chip)
    values = draft(profile, cells=cells, chemistry=chemistry).values
    memory = values.applied_to({})
    if label:
        values.fields["device_chemistry"].put(memory, values.fields["device_chemistry"].parse(label))
    found = profile.decode(memory)
    assert (found.number("chemistry.nominal"), found.number("cells")) == (values.number("chemistry.nominal"), cells)
    true_warnings = {"cannot-guard-cells", "cells-unwatched", "high-voltage-cell"}
    assert {each.rule for each in check_fields(profile, found) if each.level != "note"} <= true_warnings


def test_without_a_stated_chemistry_a_wrong_voltage_cannot_pass_for_another_chemistrys():
    unstated = ["chemistry", "waive"]
    iron = varied(BQ_FE, "device_chemistry: LION, charging_voltage: 16000", without=unstated)
    assert (iron.chemistry.name, broken(iron)["over-charge"]) == ("lifepo4", "error")
    assert broken(varied(JTM, "charging_voltage: 4.4 V", without=unstated)) == {"high-voltage-cell": "warning"}
    assert broken(varied(JTM, "charging_voltage: 4.4 V", "chemistry: li-ion-hv")) == {}
    assert broken(varied(BQ_NI, "device_chemistry: LION", without=unstated))["lithium-charged-as-nickel"] == "error"


def test_a_real_packs_eeprom_has_no_error(cli, tmp_path):
    assert cli("golden", "import", sample("bq2060-dynapack-4s.bin"), "-o", tmp_path / "real.yaml").code == 0
    assert cli("golden", "check", tmp_path / "real.yaml").code == 0


def test_df_set_keeps_the_harm_rules(cli):
    refused = cli("df", "set", "ot_chg=120C", "--port", "sim:")
    assert refused.code == 2 and "charge-alarm-too-hot" in refused.err


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.yaml")), ids=lambda path: path.name)
def test_a_released_example_is_doubtful_but_has_no_error(cli, path):
    assert (cli("golden", "check", path).code, cli("golden", "check", path, "--strict").code) == (0, 2)


@pytest.mark.parametrize("name", sorted(path.name for path in SHIPPED.glob("*.yaml")))
def test_an_example_is_one_that_a_factory_could_copy(cli, name):
    assert cli("golden", "check", SHIPPED / name, "--strict").code == 0
    plan = varied(name).plan
    assert plan.chemistry and plan.accept and plan.shipping and plan.seal
    pattern = re.compile(plan.identity.pattern)
    assert all(map(pattern.fullmatch, ("DEMO-0001", "KX2611-004417", "LOT-4711")))
    assert not any(map(pattern.fullmatch, ("Barcode", "C", "4417", "KX2611-00", "KX2611-0044")))


@pytest.mark.parametrize(
    ("pattern", "loose"), [(".+", True), ("[A-Z0-9-]+", True), (r"\d+", True), (r"\d{12}", False), (r"HS-\w+", False)]
)
def test_which_patterns_take_any_word(pattern, loose):
    assert takes_any_word(IdentityPlan(pattern=pattern)) == loose
    assert takes_any_word(None)


def test_a_waiver_lets_one_rule_through_and_changes_the_hash(cli, tmp_path):
    hot = ("ot_chg: 50", "ot_chg: 80")
    path = edited(SHIPPED / JTM, tmp_path, hot, add="waive: {Charge Alarm Too Hot: A cell rated to 85 °C}\n")
    shown = json.loads(cli("golden", "check", path, "--strict", "--json").out)
    assert shown["ok"] and shown["waivers"] == {"charge-alarm-too-hot": "A cell rated to 85 °C"}
    assert shown["hash"] != varied(JTM, "ot_chg: 80 C").content_hash
    with pytest.raises(BadInput, match="discharge-alarm-too-hot"):
        varied(JTM, "ot_chg: 80 C, ot_dsg: 99 C", "waive: {charge-alarm-too-hot: Rated}", enforce_rules=True)


@pytest.mark.parametrize(
    ("waive", "words"),
    [("over-chrge: Why", "Did you mean over-charge"), ("taper: ''", "Give the reason"), ("taper: true", "the reason")],
)
def test_a_waiver_needs_a_rule_and_a_reason(waive, words):
    with pytest.raises(BadInput, match=words):
        varied(JTM, sections=f"waive: {{{waive}}}")


def test_a_waiver_that_waives_nothing_is_a_warning():
    assert "Remove this waiver" in varied(JTM, sections="waive: {taper: Once needed}").warnings[0]


def test_an_overrides_rule_needs_no_name_but_only_a_named_one_can_be_waived(cli, tmp_path):
    rules = "rules: [{require: qmax0 < 9, level: error, why: Ours.}, {name: own, require: qmax0 < 9, why: Too.}]"
    profile, path = write(tmp_path / "p.yaml", rules), edited(SHIPPED / JTM, tmp_path, add="waive: {own: Agreed}\n")
    result = cli("golden", "check", path, "--profile", profile)
    assert result.code == 2 and "Ours." in result.err and "Too." not in result.err

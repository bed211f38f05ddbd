import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jtmprog.errors import BadInput
from jtmprog.golden.json_schema import every_field
from jtmprog.golden.rules import SECTION_RULES, rule_names
from jtmprog.golden.template import starting_values
from jtmprog.profile import chip_names, formula, load_profile
from jtmprog.profile.chemistry import Chemistry
from jtmprog.profile.fields import Integer, Number, Text
from tests.support import ROOT, write

FIELDS = [field for chip in chip_names() for field in every_field(load_profile(chip)).values()]


def some_value(field, noise):
    if isinstance(field, Integer):
        raw = field.low + int.from_bytes(noise) % (field.high - field.low + 1)
        return raw & field.mask if hasattr(field, "bits") else raw
    if noise[0] % 2:
        return noise[: len(field.addresses)]
    return field.wrap(bytes(32 + b % 95 for b in noise[: noise[1] % field.capacity]))


@pytest.mark.parametrize("chip", chip_names())
@given(data=st.binary(min_size=64, max_size=64))
def test_every_codec_round_trips(chip, data):
    for index, field in enumerate(every_field(load_profile(chip)).values()):
        noise = data[index % 32 :][:32]
        raw = some_value(field, noise)
        typed = field.parse(field.show(raw))
        if isinstance(field, Text) and field.padding(raw) is not None:
            typed = field.padded(typed, field.padding(raw))
        assert typed == raw, field.name
        memory = dict(zip(field.addresses, noise, strict=False))
        before = int.from_bytes(bytes(memory.values()))
        field.put(memory, raw)
        assert field.get(memory) == (raw if field.addresses else None)
        if isinstance(field, Integer):
            assert (int.from_bytes(bytes(memory.values())) ^ before) & ~field.mask == 0


@pytest.mark.parametrize(
    "field", [f for f in FIELDS if isinstance(f, Number) and f.high - f.low < 256], ids=lambda f: f.name
)
def test_every_count_of_a_small_field_has_its_own_spelling(field):
    assert [field.parse(field.show(count)) for count in range(field.low, field.high + 1)] == list(
        range(field.low, field.high + 1)
    )


@pytest.mark.parametrize(
    ("chip", "chemistry", "size"), [("bq2060a", "li-ion", 0x80), ("bq2060a", "nimh", 0x80), ("jt2002", "li-ion", 0x8D)]
)
def test_every_documented_bit_belongs_to_exactly_one_field(chip, chemistry, size):
    covered = dict.fromkeys(range(size), 0)
    for field in starting_values(load_profile(chip), chemistry=chemistry).fields.values():
        mask = getattr(field, "mask", (1 << 8 * len(field.addresses)) - 1)
        for address, bits in zip(
            field.addresses,
            mask.to_bytes(8)[8 - len(field.addresses) :] if hasattr(field, "mask") else b"\xff" * len(field.addresses),
            strict=True,
        ):
            assert not covered[address] & bits, field.name
            covered[address] |= bits
    assert [bits for bits in covered.values() if bits != 0xFF] == [0xBF]  # all but SEAL


def test_the_jtm6002_has_every_row_of_its_tables():
    profile = load_profile("jtm6002")
    assert len(profile.spec.fields) == 72
    assert {each.code for each in profile.commands.values()} >= {*range(0, 0x30, 2), 0x34, 0x36, 0x3A, 0x3C, 0x3E, 0x3F}
    assert len([each for each in profile.subcommands.values() if profile.basis(each) == "datasheet"]) == 25
    assert [sum(bit.mask for bit in profile.bits[name].values()) for name in profile.bits] == [0xFDF0, 0xCF87, 0xE73F]


def test_the_jt2002s_per_pack_bytes():
    own = {a for field in load_profile("jt2002").plain_fields.values() if field.per_pack for a in field.addresses}
    assert own == {
        1,
        6,
        7,
        *range(0x12, 0x18),
        0x47,
        0x4A,
        0x4B,
        *range(0x60, 0x70),
        *range(0x7A, 0x7E),
        *range(0x80, 0x8D),
    }


TABLE_6 = """
valid_mark 00 53 0x53 | calibrated_mark 01 54 0x54 | remaining_time_alarm 02 0a00 10 min | cycle_count 06 0000 0
remaining_capacity_alarm 04 f000 240 mAh | pack_exhausted_voltage 0a 20d1 12000 mV | pack_low_voltage 0e 88c8 14200 mV
pack_low_check_voltage 0c 20d1 12000 mV | full_charge_capacity 10 b80b 3000 mAh | remaining_capacity 12 e803 1000 mAh
discharge_capacity 14 00000000 0 | taper_current 18 f000 240 mA | delta_v_pov 1a 80 128 mV | delta_v_taper 1b ff 255 mV
delta_v_pcc 1c ff 255 mV | full_charge_percentage 1d 62 98 % | pack_configuration 1e 03 0x03 | control_mode 1f 00 0x00
battery_mode 2a 0040 0x4000 | design_voltage 2c d039 14800 mV | charging_voltage 2e a041 16800 mV
fast_charging_current 38 6009 2400 mA | pre_charge_current 3a 2c01 300 mA | heavy_load_current 3c 7017 6000 mA
self_discharge 46 05 0.1 %/day | adc_calibration 47 00 0 | delta_v_cov 48 1e 30 mV | timer_counter 4a b03c 15536
max_temperature 4c 58 61 °C | delta_temperature 4c 58 1.2 °C | battery_low 4d 24 7 % | voc25 58 9038 14480 mV
voc50 5a 203a 14880 mV | voc75 5c f03c 15600 mV | current_slope 60 5505 1365 | current_offset 62 5515 5461
v1_slope 64 0000550008100805041255 4096 | v2_slope 64 0000550008100805041255 2048 | current_ground 6e 5515 5461
v3_slope 64 0000550008100805041255 1365 | v4_slope 64 0000550008100805041255 1024 | sense_resistor 74 14 20 mΩ
temperature_slope 64 0000550008100805041255 4616 | segmental_resistance_1 70 02 2 mΩ | digital_filter 75 0a 10 mA
segmental_resistance_2 71 02 2 mΩ | segmental_resistance_3 72 02 2 mΩ | segmental_resistance_4 73 02 2 mΩ
light_load_current 76 02 2 mA | manufacture_date 7a a120 1996-05-01 | serial_number 7c 1227 10002
v1_bias 80 9321c9370c0000000405040609 1171 | v2_bias 80 9321c9370c0000000405040609 1313
v3_bias 80 9321c9370c0000000405040609 1225 | v4_bias 80 9321c9370c0000000405040609 1591
temperature_bias 80 9321c9370c0000000405040609 2316 | manufacturer_name 20 0853656e657254656320 SenerTec
device_chemistry 40 054c69494f4e LiION | manufacturer_data 50 044a54454b20 JTEK
"""
MISPRINTS = [
    "design_capacity 08 6009 2400 mAh",  # printed beside "3600 mAh"
    "design_capacity 08 100e 3600 mAh",
    "maximum_cell_voltage 3e 6810 4200 mV",  # printed as 00 00
    "delta_v_c_resume 49 32 50 mV",  # printed without its 0x
    "specification_info 78 1010 0x1010",  # called 1.1, but SBS reads it as 1.0 with currents times 10
    "device_name 30 064a543230303220 JT2002",  # printed with a length of 3
]


@pytest.mark.parametrize("row", TABLE_6.strip().replace("\n", " | ").split(" | ") + MISPRINTS)
def test_the_jt2002s_example_rows(row):
    name, address, data, value = row.split(" ", 3)
    field, memory = load_profile("jt2002").plain_fields[name], dict(enumerate(bytes.fromhex(data), int(address, 16)))
    assert field.show(field.get(memory)) == value
    written = dict(memory)
    field.put(written, field.parse(value))
    assert written == memory


@pytest.mark.parametrize("chip", chip_names())
def test_every_fact_that_is_not_the_datasheets_says_why_and_how_to_confirm_it(chip):
    profile = load_profile(chip)
    assert [
        name for name, fact in profile.facts() if profile.basis(fact) != "datasheet" and not (fact.why and fact.confirm)
    ] == []


@pytest.mark.parametrize("chip", chip_names())
def test_every_name_in_a_rule_exists(chip):
    profile = load_profile(chip)
    known = {*profile.spec.fields, *profile.spec.terms}
    known |= {f"{name}.{bit}" for name, spec in profile.spec.fields.items() for bit in profile.bits.get(spec.bits, ())}
    known |= {f"chemistry.{name}" for name in (*Chemistry.model_fields, "stated")}
    known |= {f"shipping.{name}" for name in profile.common.shipping}
    known |= {"family.lithium", "family.nickel", "family.lead", "label.lithium", "label.agrees", "series.cells"}
    names = rule_names(profile)
    assert len(set(names)) == len(profile.spec.rules) + len(SECTION_RULES)
    for rule in profile.spec.rules:
        assert {*formula.names(rule.require), *formula.names(rule.when)} <= known
        assert set(re.findall(r"\{(\w+)\}", rule.why)) <= Chemistry.model_fields.keys()
        assert rule.unless in ("", *names)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("waits: {flash_wirte: 1 s}", "Did you mean flash_write"),
        ("waits: {flash_write: 200}", "needs its unit"),
        ("settings: {byte_order: middle}", "big, little"),
        ("settings: {address: fifty}", "not a number"),
        ("settings: {formulas: other}", "only describes"),
        ("chip: jt2002", "another chip"),
        ("rules: [{require: __import__('os'), why: x}]", "holds more than"),
        ("fields: {ot_chg: {type: Q9}}", "type"),
    ],
)
def test_a_bad_override_names_its_line_and_cause(tmp_path, text, cause):
    with pytest.raises(BadInput, match=f"p.yaml:1: .*{cause}"):
        load_profile("jtm6002", write(tmp_path / "p.yaml", text))


def test_an_override_changes_the_byte_order(tmp_path):
    profile = load_profile("jtm6002", write(tmp_path / "p.yaml", "Settings:\n  Byte Order: little"))
    assert profile.plain_fields["ot_chg"].addresses == (513, 512)


@pytest.mark.parametrize("chip", chip_names())
def test_every_setting_takes_its_own_value_as_an_override(tmp_path, chip):
    spec = load_profile(chip).spec
    same = {
        table: {name: fact.value for name, fact in getattr(spec, table).items() if fact.value}
        for table in ("settings", "waits", "wire")
    }
    assert load_profile(chip, write(tmp_path / "p.yaml", json.dumps(same, ensure_ascii=False))).spec == spec


@pytest.mark.parametrize("chip", chip_names())
def test_every_setting_with_a_value_is_read_by_some_code(chip):
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "jtmprog").rglob("*.py"))
    spec, composed = load_profile(chip).spec, ("standard_cell_", "standard_temperature_")
    names = [
        name for name, fact in {**spec.settings, **spec.waits}.items() if fact.value and not name.startswith(composed)
    ]
    assert [name for name in names if not re.search(rf"\b{name}\b", code)] == []

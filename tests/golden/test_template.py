import json

import jsonschema
import pytest
import yaml

from jtmprog.api import load_golden
from tests.golden.examples import SHIPPED


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--chip jtm6002 --capacity 3Ah", {"design_energy": "11100 mWh", "cc_threshold": "2700 mAh"}),
        (
            "--chip bq2060a --capacity 5200 --cells 3",
            {"charging_voltage": "12600 mV", "pack_configuration": "0xA6"},
        ),
        ("--chip bq2060a --chemistry NiMH --cells 8", {"design_voltage": "9600 mV", "device_chemistry": "NIMH"}),
        ("--chip bq2060a --chemistry lead-acid", {"charging_voltage": "14400 mV", "device_chemistry": "PbAc"}),
        ("--chip jt2002 --chemistry lfp", {"design_voltage": "12800 mV", "maximum_cell_voltage": "3600 mV"}),
        ("--chip jtm6002 --chemistry li-ion-hv", {"charging_voltage": "4350 mV"}),
        ("--chip bq2060a --capacity 10Ah", {"sense_resistor": "10 mΩ", "overload_current": "20000 mA"}),
        ("--chip jtm6002", {"design_capacity": "1000 mAh", "design_energy": "3700 mWh"}),
        ("--chip jt2002", {"design_capacity": "3600 mAh", "voc75": "15600 mV"}),
        ("--chip jt2002 --cells 2 --capacity 2000mAh", {"pack_low_voltage": "7100 mV"}),
    ],
)
def test_it_is_scaled_complete_clean_and_fits_the_schema(cli, tmp_path, options, expected):
    path = tmp_path / "new.yaml"
    assert cli("golden", "new", *options.split(), "-o", path).code == cli("golden", "check", path, "--strict").code == 0
    values, plain = load_golden(path).values, yaml.safe_load(path.read_text(encoding="utf-8"))
    assert values.shown().items() >= expected.items()
    assert plain["fields"].keys() == {name for name, field in values.fields.items() if field.owner == "model"}
    jsonschema.Draft202012Validator(json.loads(cli("golden", "schema").out)).validate(plain)


@pytest.mark.parametrize(
    "options",
    [
        "jtm6002 --cells 2",
        "jt2002 --chemistry nimh",
        "jt2002 --cells 1",
        "bq2060a --cells 5",
        "jtm6002 --capacity 40Ah",
        "jtm6002 --capacity 0",
    ],
)
def test_an_impossible_pack_is_refused(cli, options):
    assert cli("golden", "new", "--chip", *options.split()).code == 2


def test_it_says_what_it_assumed_and_what_did_not_fit(cli):
    assumed = cli("golden", "new", "--chip", "bq2060a", "--capacity", "4400")
    assert "4 cell(s) in series (--cells), Li-ion" in assumed.err and "(--capacity)" not in assumed.err
    assert "# Assumed: 4 cell(s) in series" in assumed.out
    large = cli("golden", "new", "--chip", "jtm6002", "--capacity", "10Ah")
    for text in (large.err, large.out):
        assert "design_energy would be 37000 mWh" in text and "soc1_set_threshold would be 1500 mAh" in text


@pytest.mark.parametrize("options", ["jtm6002", "bq2060a", "bq2060a --chemistry nimh", "jt2002"])
def test_a_new_image_makes_a_pack_as_it_stands(cli, tmp_path, options):
    cli("golden", "new", "--chip", *options.split(), "-o", path := tmp_path / "new.yaml")
    plan = load_golden(path).plan
    assert plan.chemistry and plan.calibration and plan.accept and plan.identity.fields and plan.shipping
    wiring = ["--eeprom-port", "sim:"] if options == "jt2002" else []
    result = cli("program", path, "--port", "sim:", *wiring, "--serial", "DEMO-0001")
    assert result.code == 0, result.err


def test_the_schema_accepts_the_examples_and_rejects_mistakes(cli):
    schema = json.loads(cli("golden", "schema").out)
    validator = jsonschema.Draft202012Validator(schema)
    validator.check_schema(schema)
    for path in SHIPPED.glob("*.yaml"):
        validator.validate(yaml.safe_load(path.read_text(encoding="utf-8")) | {"padding": {"device_name": 0}})
    for fields in ({"ot_chgg": "5 C"}, {"ot_chg": 550}, {"tca_set": 101}, {"pack_configuration": {"slep": True}}):
        with pytest.raises(jsonschema.ValidationError):
            validator.validate({"format": 1, "chip": "jtm6002", "fields": fields})

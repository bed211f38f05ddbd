import json

import jsonschema
import pytest
import yaml

from jtmprog.api import load_golden
from tests.support import GOLDEN


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--chip jtm6002 --capacity 3Ah", {"design_energy": "11100 mWh", "cc_threshold": "2700 mAh"}),
        (
            "--chip bq2060a --capacity 5200 --cells 3",
            {"charging_voltage": "12600 mV", "pack_configuration": "0xA6"},
        ),
        ("--chip bq2060a --chemistry NiMH --cells 8", {"design_voltage": "9600 mV", "device_chemistry": "NIMH"}),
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
    jsonschema.validate(plain, json.loads(cli("golden", "schema").out))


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


def test_the_schema_accepts_the_examples_and_rejects_mistakes(cli):
    schema = json.loads(cli("golden", "schema").out)
    for path in GOLDEN.glob("*.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), schema)
    for fields in ({"ot_chgg": "5 C"}, {"ot_chg": 550}, {"tca_set": 101}, {"pack_configuration": {"slep": True}}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"format": 1, "chip": "jtm6002", "fields": fields}, schema)

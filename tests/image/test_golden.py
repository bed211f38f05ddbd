import contextlib
import json
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from jtmprog.api import BadInput, load_golden, load_keys
from jtmprog.image import dumps
from jtmprog.image.document import Document
from jtmprog.image.golden import parse_golden
from jtmprog.image.sheet import read_sheet
from jtmprog.line.scanning import read_scan
from jtmprog.line.station import load_station
from tests.support import BQ_LI, BQ_NI, GOLDEN, JT_2S, JT_4S, JTM, edited, sample, write


def image(fields="", more=""):
    return parse_golden(Document(f"format: 1\nchip: jtm6002\n{more}\nfields:\n  {fields}\n", "g.yaml"))


@pytest.mark.parametrize(
    ("line", "name", "raw"),
    [
        ("pack_configuration: 0177", "pack_configuration", 0x177),
        ("pack_configuration: {SLEEP: no}", "pack_configuration", 0x157),
        ("ot_chg_time: 045", "ot_chg_time", 45),
        ("device_name: NO", "device_name", b"\x02NO" + bytes(6)),
        ("device_name: 1234", "device_name", b"\x041234" + bytes(4)),
        ("TCA Set %: -1", "tca_set", -1),
        ("Reserve Cap-mAh: 20", "reserve_cap_mah", 20),
        ("OT Chg: 55.5 ℃", "ot_chg", 555),
        ("ot_chg: 55degC", "ot_chg", 550),
        ("ot_chg: 55,5 C", "ot_chg", 555),
        ("suspend_low_temp: \u22125 °C", "suspend_low_temp", -50),
        ("charging_voltage: 4.2V", "charging_voltage", 4200),
        ("charging_voltage：４．２　Ｖ", "charging_voltage", 4200),
        ("design_capacity:\t2.6 Ah", "design_capacity", 2600),
        ("dsg_relax_time: 2 min", "dsg_relax_time", 120),
        ("min_taper_capacity: 0.3 mAh", "min_taper_capacity", 30),
    ],
)
def test_a_value_is_read_as_it_was_meant(line, name, raw):
    assert image(line).values.raw[name] == raw


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ot_chg: 550", "needs its unit"),
        ("ot_chg: 55.55 °C", "nearest values are 55.5 °C and 55.6 °C"),
        ("ot_chg: 131 °C", "0 °C to 120 °C"),
        ("ot_chg: 55 mV", "is not in °C"),
        ("ot_chg:", "No value is given"),
        ("design_capacity: 2,600 mAh", "could mean 2600 or 2.600"),
        ("design_capacity: 2，600 mAh", "could mean 2600 or 2.600"),
        ("design_capacity: 2.000 mAh", "could mean 2 or 2000"),
        ("design_capacity: 2 600 mAh", "thousands"),
        ("design_capacity: 1e3", "is not in mAh"),
        ("charging_voltage: 4.2", "nearest values"),
        ("desing_capacity: 5", "Did you mean design_capacity"),
        ("pack_configuration: 375", "decimal or hex"),
        ("pack_configuration: {slep: true}", "Did you mean sleep"),
        ("device_name: TOO-LONG-9", "holds 8"),
        ("device_name: 电池", "ASCII"),
        ("ccgain: 8000", "measured for each pack"),
        ("sealed_to_unsealed: 0x12345678", "Keys never go in an image"),
        ("chg_inhibit_temp_high: 60 °C", "inside the suspend range"),
    ],
)
def test_an_error_gives_file_line_field_and_cause(line, cause):
    with pytest.raises(BadInput, match=rf"^g\.yaml:5: .*{cause}") as raised:
        image(line)
    assert line.split(":")[0] in raised.value.message and "12345678" not in raised.value.message


def test_all_errors_come_at_once():
    with pytest.raises(BadInput) as raised:
        image("ot_chg: 550\n  ot_dsg: 60 C\n  OT Dsg: 61 C\n  nonsense: 1", more="sael: true")
    assert [line.split(":")[1] for line in raised.value.message.splitlines()] == ["3", "5", "7", "8"]
    assert "Did you mean seal?" in raised.value.message and "given twice" in raised.value.message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_way_of_saving_gives_the_same_hash(tmp_path, encoding, newline):
    text = JTM.read_text(encoding="utf-8").replace("\n  ", "\n\t").replace("\n", newline)
    (tmp_path / "g.yaml").write_bytes((text + "# 电池包\n" * (encoding != "cp1252")).encode(encoding))
    assert load_golden(tmp_path / "g.yaml").content_hash == load_golden(JTM).content_hash


def test_the_hash_follows_values_and_nothing_else():
    one = image("ot_chg: 56 C # hot\n  charging_voltage: 4.2 V", "name: one").content_hash
    assert one == image("OT Chg: 56.0 ℃", "name: two\nseal: no").content_hash
    assert one not in (image("ot_chg: 56.1 C").content_hash, image("ot_chg: 56 C", "seal: true").content_hash)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("#" * 1_000_001, "limit of 1 MB"),
        ("a: " + "[" * 100_000, "Nested deeper|nesting depth"),
        (
            "a0: &a0 [x,x,x,x,x,x,x,x,x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1},' * 9}]\n" for n in range(1, 12)),
            "aliases expanded",
        ),
        ("a: " + "[" * 20 + "]" * 20, "limit of 16 levels"),
        ("a: &a [*a]", "no earlier anchor"),
        ("format: 2\nchip: jtm9000", "reads format 1, not 2"),
        ("chip: jtm6002", "`format: 1` is missing"),
        ("format: 1\nchip: bq2060a", "design_voltage has no default"),
        ("", "empty"),
    ],
    ids=range(9),
)
def test_limits_and_versions(tmp_path, content, cause):
    with pytest.raises(BadInput, match=cause):
        load_golden(write(tmp_path / "g.yaml", content))


@given(
    st.binary(max_size=300) | st.text(":-,[]{}&*!\"'\n 0xSa1F=.\t", max_size=80).map(str.encode), st.integers(0, 1200)
)
def test_no_parser_crashes(tmp_path_factory, junk, position):
    path = tmp_path_factory.getbasetemp() / "junk"
    sheet = b"name,value,unit\nchip,jtm6002,\not_chg,55,C\n"
    sources = [
        b"",
        JTM.read_bytes(),
        sheet,
        *(dumps.write_dump(bytes(128), form) for form in ("hex", "srec", "i2cdump", "text")),
    ]
    for source in sources:
        data = source[:position] + junk + source[position:]
        path.write_bytes(data)
        text = data.decode("latin-1")
        for parse in (load_golden, load_keys, load_station):
            with contextlib.suppress(BadInput):
                assert parse(path) is not None
        for parse, arguments in ((dumps.read_dump, (data, "x")), (read_sheet, (text, "x", None)), (read_scan, (text,))):
            with contextlib.suppress(BadInput):
                parse(*arguments)


class TestKeys:
    @pytest.mark.parametrize("typed", ['"0x36720414"', "0x36720414", "36720414", "36 72 04 14", "３６７２０４１４"])
    def test_a_key_is_always_hex(self, tmp_path, typed):
        assert load_keys(write(tmp_path / "k", f"Unseal: {typed}")).unseal == bytes.fromhex("36720414")

    @pytest.mark.parametrize(
        "text",
        [
            "unseal: C3A95E7",
            "unseal: C3A95E7100",
            "unseal: C3A95E7G",
            "C3A95E71: x",
            "unseal:C3A95E71",
            "unseal: [C3A95E71",
            "format: C3A95E71",
        ],
    )
    def test_an_error_never_quotes_the_file(self, tmp_path, text):
        with pytest.raises(BadInput) as raised:
            load_keys(write(tmp_path / "k", text))
        assert "C3A9" not in str(raised.value).upper()


class TestRules:
    @pytest.mark.parametrize("path", sorted(GOLDEN.glob("*.yaml")), ids=lambda path: path.name)
    def test_the_examples_have_no_warning(self, cli, path):
        assert cli("golden", "check", path, "--strict").code == 0

    @pytest.mark.parametrize(
        ("source", "old", "new", "code", "words"),
        [
            (JTM, "ot_chg_recovery: 45", "ot_chg_recovery: 50", 0, "recovery should be below"),
            (JTM, "  ot_chg:", "  tca_clear: 99\n  ot_chg:", 0, "clear threshold"),
            (JTM, "  ot_chg:", "  quit_current: 70\n  ot_chg:", 0, "below both"),
            (JTM, "  ot_chg:", "  quit_current: 5\n  ot_chg:", 0, "standby"),
            (JTM, "9620 mWh", "962 mWh", 0, "capacity times"),
            (
                JTM,
                "4.2 V",
                "4.25 V",
                2,
                "4250 mV a cell, reaches the JSTD06A2N2N's lowest over-charge threshold, 4250 mV",
            ),
            (
                JTM,
                "-250 mA",
                "-300 mA",
                2,
                "calibration current, 300 mA, can trip the JSTD06A2N2N, which may cut at 300 mA",
            ),
            (
                JTM,
                "3.1 V",
                "2.85 V",
                0,
                "2850 mV a cell, is below the JSTD06A2N2N's highest over-discharge threshold, 2880",
            ),
            (JTM, "-280 mA", "-900 mA", 0, "expected load, 900 mA"),
            (
                JTM,
                "part: JSTD06A2N2N",
                "part: jtm5420-ab, fet_resistance: 50 mohm",
                2,
                "1 cell(s) in series; the JTM5420-AB protects 2",
            ),
            (JTM, "seal: true", "shipping: {storage_mode: true}", 2, "no shipping sequence"),
            (JT_2S, "50 mΩ", "90 mΩ", 2, "2000 mA, can trip the JTM5420-DB, which may cut at 1889 mA"),
            (JT_2S, "  fet_resistance: 50 mΩ\n", "", 2, "Give `fet_resistance`"),
            (JT_4S, "{lcc: 3}", "{lcc: 1}", 2, "over-charge any Li-ion cell"),
            (JT_4S, "{lcc: 3}", "{lcc: 3, chem: true}", 2, "only Li-ion"),
            (JT_4S, "{lcc: 3}", "0x43", 2, "SEAL is never a field"),
            (JT_4S, "  voc25:", "  specification_info: 0x1010\n  voc25:", 0, "power of ten"),
            (JT_4S, "  voc25:", "  sense_resistor: 50\n  voc25:", 2, "100 mV across this sense resistor"),
            (JT_4S, "voc50: 14880", "voc50: 14000", 0, "open-circuit points"),
            (BQ_LI, "edv1: 13000", "edv1: 11000", 0, "end-of-discharge points"),
            (BQ_NI, "  edv0:", "  taper_current: 100 mA\n  edv0:", 2, "exists only when"),
        ],
    )
    def test_each_rule_says_its_numbers(self, cli, tmp_path, source, old, new, code, words):
        path = edited(source, tmp_path, (old, new))
        result = cli("golden", "check", path, "--junit", tmp_path / "j.xml")
        assert result.code == code and words in result.err
        assert (ElementTree.parse(tmp_path / "j.xml").find(".//failure") is not None) == bool(code)
        assert cli("golden", "check", path, "--strict").code == 2
        if code:
            assert cli("df", "write", path, "--port", "sim:").code == 2

    def test_minus_one_disables_a_threshold_and_the_defaults_give_no_error(self):
        assert image("tca_set: -1\n  design_energy: 3700").warnings == []
        assert [finding.level for finding in image().findings] == ["warning"]


class TestNew:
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
    def test_it_is_scaled_complete_clean_and_fits_the_schema(self, cli, tmp_path, options, expected):
        path = tmp_path / "new.yaml"
        assert (
            cli("golden", "new", *options.split(), "-o", path).code
            == cli("golden", "check", path, "--strict").code
            == 0
        )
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
    def test_an_impossible_pack_is_refused(self, cli, options):
        assert cli("golden", "new", "--chip", *options.split()).code == 2

    def test_the_schema_accepts_the_examples_and_rejects_mistakes(self, cli):
        schema = json.loads(cli("golden", "schema").out)
        for path in GOLDEN.glob("*.yaml"):
            jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), schema)
        for fields in ({"ot_chgg": "5 C"}, {"ot_chg": 550}, {"tca_set": 101}, {"pack_configuration": {"slep": True}}):
            with pytest.raises(jsonschema.ValidationError):
                jsonschema.validate({"format": 1, "chip": "jtm6002", "fields": fields}, schema)


class TestExchange:
    @pytest.mark.parametrize("source", [BQ_LI, BQ_NI, JT_2S, JTM], ids=lambda path: path.name)
    @pytest.mark.parametrize("form", ["bin", "hex", "srec", "i2cdump", "text", "csv"])
    def test_export_then_import_gives_the_same_values_whatever_the_file_is_called(self, cli, tmp_path, source, form):
        code = cli("golden", "export", source, "-o", tmp_path / "x.dat", "--format", form).code
        if source == JTM and form != "csv":
            assert code == 2 and not (tmp_path / "x.dat").exists()
            return
        assert code == cli("golden", "import", tmp_path / "x.dat", "-o", tmp_path / "back.yaml").code == 0
        assert load_golden(tmp_path / "back.yaml").values.raw == load_golden(source).values.raw
        assert cli("golden", "diff", source, tmp_path / "x.dat").code == 0

    def test_diff_is_by_field_in_units(self, cli, tmp_path):
        other = edited(JTM, tmp_path, ("4.2 V", "4150 mV"), ("seal: true", "seal: false"))
        result = cli("golden", "diff", JTM, other, "--json")
        assert result.code == 1 and result.json["differences"] == [
            {"field": "charging_voltage", "a": "4200 mV", "b": "4150 mV"},
            {"field": "seal", "a": "true", "b": "-"},
        ]

    def test_an_existing_file_is_replaced_only_with_force(self, cli, tmp_path):
        path = write(tmp_path / "x.csv", "mine")
        assert cli("golden", "export", JTM, "-o", path).code == 2 and path.read_text() == "mine"
        assert cli("golden", "export", JTM, "-o", path, "--force").code == 0 and [
            p.name for p in tmp_path.iterdir()
        ] == ["x.csv"]

    def test_a_sheet_as_a_spreadsheet_saves_it(self, cli, tmp_path):
        rows = ["电池参数;;", ";;", "Parameter;Value;Unit", "OT Chg;560;0.1°C", ";;", "Charging Voltage;4,15;V"]
        text = "\r\n".join([*rows, "Pack Configuration;0157;-", "CCGain;8192;num", ""])
        (tmp_path / "s.txt").write_bytes(text.encode("gbk"))
        result = cli("golden", "import", tmp_path / "s.txt", "--chip", "jtm6002", "-o", tmp_path / "g.yaml")
        assert result.code == 0 and "s.txt:8: CCGain is left out" in result.err
        assert (
            load_golden(tmp_path / "g.yaml").values.raw.items()
            >= {"ot_chg": 560, "charging_voltage": 4150, "pack_configuration": 0x157}.items()
        )

    @pytest.mark.parametrize(
        "row",
        [
            "design_capacity,2,600,mAh",
            "design_capacity,2,600 mAh",
            'design_capacity,"2,600",mAh',
            "design_capacity,2,600",
        ],
    )
    def test_2600_with_a_comma_is_never_read_as_less(self, cli, tmp_path, row):
        sheet = write(tmp_path / "s.csv", f"name,value,unit\n{row}\n")
        result = cli("golden", "import", sheet, "--chip", "jtm6002")
        assert result.code == 2 and "s.csv:2:" in result.err

    @pytest.mark.parametrize(
        ("form", "damage", "cause"),
        [
            ("i2cdump", lambda text: text.replace("7f 3c", "7f XX"), "failed to read address 0x01"),
            ("i2cdump", lambda text: text.replace("\n20:", "\n#"), "holes"),
            ("hex", lambda text: "\n".join(text.splitlines()[:2] + text.splitlines()[3:]), "holes"),
            ("hex", lambda text: text.replace("7F3C", "7F3D"), "damaged Intel HEX"),
            ("text", lambda text: text.replace("0x3C", ""), "missing between two commas"),
            ("text", lambda text: text.replace("0x3C,", ""), "127 bytes"),
            ("text", lambda text: text.replace("0x7F", "0x00"), "validity marks"),
        ],
    )
    def test_a_damaged_dump_is_refused_with_what_it_is(self, cli, tmp_path, form, damage, cause):
        cli("golden", "export", BQ_LI, "-o", path := tmp_path / "d", "--format", form)
        result = cli("golden", "import", write(path, damage(path.read_text())), "-o", tmp_path / "g.yaml")
        assert result.code == 2 and cause in result.err and not (tmp_path / "g.yaml").exists()

    @pytest.mark.parametrize(("rows", "cause"), [("", "no row for any field"), (",5,mA", "has no name")])
    def test_a_sheet_that_says_nothing_is_not_taken_for_the_defaults(self, cli, tmp_path, rows, cause):
        sheet = write(tmp_path / "s.csv", f"name,value,unit\n{rows}")
        assert cause in cli("golden", "import", sheet, "--chip", "jtm6002").err

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ('name,value,unit,note\nDesign Capacity,1000,mAh,"5 inch\nOT Chg,45,C,\n', ":2: A quote is not closed"),
            ('name,value,unit,note\nDeadband,4,mA,"5 in\nOT Chg,45,C,\nOT Dsg,58,C,6"\n', ":2: A quote is not closed"),
            ("name,unit,value,description\nDesign Capacity,mAh,2,600\n", ":2: Design Capacity: The row has too many"),
            ("name,unit,value,max\nOT Chg,C,52,5,\n", ":2: OT Chg: The row has too many"),
            ("Design Capacity,2600,mAh\nname,value,unit\nOT Chg,52,C\n", ":1: This row is above the heading"),
            ("name,value,value,unit\nOT Chg,52,53,C\n", ":1: There is more than one value column"),
        ],
    )
    def test_no_row_of_a_sheet_is_lost_or_cut_short(self, cli, tmp_path, text, cause):
        result = cli("golden", "import", write(tmp_path / "s.csv", text), "--chip", "jtm6002")
        assert result.code == 2 and f"s.csv{cause}" in result.err

    def test_a_sheet_may_have_limits_and_notes_of_several_lines(self, cli, tmp_path):
        sheet = write(tmp_path / "s.csv", 'name,unit,value,max,note\nOT Chg,C,52,120,"hot,\nso stop"\n')
        assert "ot_chg: 52 °C" in cli("golden", "import", sheet, "--chip", "jtm6002").out

    @pytest.mark.parametrize(("ending", "what"), [("bin", "EEPROM dump"), ("hex", "EEPROM dump"), ("csv", "sheet")])
    def test_a_file_to_import_is_named_where_an_image_is_wanted(self, cli, tmp_path, ending, what):
        cli("golden", "export", BQ_LI, "-o", path := tmp_path / f"x.{ending}")
        result = cli("df", "write", path, "--port", "sim:")
        assert result.code == 2 and f"{what}, not a golden image" in result.err and "golden import" in result.err

    def test_a_sheet_says_that_it_is_no_backup(self, cli, tmp_path):
        assert "needs .yaml" in cli("df", "read", "--port", "sim:", "-o", tmp_path / "a.csv").err
        cli("df", "read", "--port", "sim:", "-o", tmp_path / "a.yaml")
        assert "no place for: pack" in cli("golden", "export", tmp_path / "a.yaml", "-o", tmp_path / "b.csv").err

    def test_another_chips_dump_is_named(self, cli, tmp_path):
        cli("golden", "export", JT_4S, "-o", tmp_path / "d.bin")
        assert "of a jt2002's EEPROM" in cli("golden", "import", tmp_path / "d.bin", "--chip", "bq2060a").err

    @pytest.mark.parametrize(
        ("name", "what"), [("foreign-bq27426.gm.fs", "FlashStream"), ("foreign-bq4050.gg.csv", "bqStudio")]
    )
    def test_ti_files_are_refused_with_what_they_are(self, cli, name, what):
        result = cli("golden", "import", sample(name), "--chip", "jtm6002")
        assert result.code == 2 and what in result.err and what in cli("golden", "check", sample(name)).err

    def test_the_real_dump_reads_alike_as_text_and_binary(self, cli):
        assert cli("golden", "diff", sample("bq2060-dynapack-4s.bin"), sample("bq2060-dynapack-4s.hex")).code == 0

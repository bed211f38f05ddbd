import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jtmprog.api import BadInput, load_golden, load_keys
from jtmprog.files import dumps
from jtmprog.golden.formats.settings_files import load_settings
from jtmprog.station.config import load_station
from jtmprog.station.scanning import read_scan
from tests.golden import examples
from tests.support import image, write

JTM = examples.RELEASED / examples.JTM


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
    (tmp_path / "g.yaml").write_bytes((text if encoding == "cp1252" else text + "# 电池包\n").encode(encoding))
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
        for parse, arguments in ((load_settings, (path,)), (read_scan, (text,))):
            with contextlib.suppress(BadInput):
                parse(*arguments)

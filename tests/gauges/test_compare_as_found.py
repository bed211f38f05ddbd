"""What each gauge shows of its image through the seal, on each bus."""

import pytest

from tests.job.rig import BQ, JT, JTM, PackUnderTest, example

SBS = {"design_capacity", "design_voltage", "device_name", "manufacturer_name", "pack_configuration"}
JTM6002 = {"design_capacity", "device_name", "pack_configuration"}


def compared(dut, values, **ports):
    with dut.open(**{"eeprom_port": None, **ports}) as pack, pack.visit() as gauge:
        return gauge.compare_as_found(values)


@pytest.mark.parametrize(
    ("name", "bus", "visible"),
    [(JTM, "smbus", JTM6002), (JTM, "swi", JTM6002), (BQ, "smbus", SBS), (BQ, "hdq16", SBS), (JT, "smbus", SBS)],
)
def test_a_sealed_gauge_shows_these_fields_and_any_difference_in_them(name, bus, visible):
    dut = PackUnderTest(example(name)).finished()
    values = dut.golden.values
    found = compared(dut, values, bus=bus)
    assert found.ok
    assert visible <= {row.field for row in found.rows if row.matches}
    other = {
        each: values.raw[each] ^ 1 if isinstance(values.raw[each], int) else values.fields[each].parse("X")
        for each in visible
    }
    found = compared(dut, values.with_raw(other), bus=bus)
    assert {row.field for row in found.differences} == visible
    assert (dut.unchanged, dut.sealed) == (True, True)


@pytest.mark.parametrize(
    ("name", "seal", "eeprom"), [(JTM, False, None), (BQ, False, None), (BQ, True, "sim:"), (JT, True, "sim:")]
)
def test_every_field_is_compared_on_an_open_pack_or_through_the_eeprom_port(name, seal, eeprom):
    dut = PackUnderTest(example(name, seal=seal)).finished()
    found = compared(dut, dut.golden.values, eeprom_port=eeprom)
    assert (found.ok, found.unchecked, dut.unchanged) == (True, [], True)

"""Each driver's `seal`, judged by the simulated chip's own state."""

import pytest

from jtmprog import api
from jtmprog.errors import ChipDiffers, JtmprogError, PackState
from jtmprog.gauges.gauge import Access
from jtmprog.sim.chips.jt2002 import ACCESS_CODE
from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack
from tests.golden.variants import BQ, JT, JTM, variant

JTM_SEAL, BQ_SEAL = 0x0020, 0x062B
EEPROM = {"eeprom_port": "sim:"}
CONNECTIONS = {
    "jtm6002": (JTM, {}),
    "bq2060a": (BQ, {}),
    "bq2060a with its EEPROM": (BQ, EEPROM),
    "bq2060a on HDQ16": (BQ, EEPROM | {"bus": "hdq16"}),
    "jt2002": (JT, EEPROM),
    "jt2002 by download": (JT, {"keys": api.Keys(access_code=ACCESS_CODE)}),
}


def made(name, *, sealed=False, **options):
    golden = variant(name)
    pack = SimPack(golden.profile.chip, golden, pulses=False, **options)
    if not options.get("blank"):
        pack.preset(golden, sealed=sealed)
    pack.faults = Faults(pack, None)
    return pack


def seal(pack, before=lambda gauge: None, **ports):
    """Return the error's kind or None, and the pack state that is reported. `before` is given the driver."""
    with api.open_pack(pack, chip=pack.chip, **ports) as opened:
        try:
            with opened.visit() as gauge:
                before(gauge)
                gauge.seal()
                assert gauge.access() == Access.SEALED or ports.get("bus") == "hdq16"
                assert pack.gauge.status().get("broadcasting", True)  # restored before the seal counts as confirmed
        except JtmprogError as error:
            return error.kind, opened.state
        return None, opened.state


def before_command(pack, code, action):
    """Call `action` as the chip receives this command. The chip obeys the command only if that returns None."""
    method = "_control" if pack.chip == "jtm6002" else "_obey"
    obey = getattr(pack.gauge, method)

    def receive(word, *more):
        if word != code or action() is None:
            obey(word, *more)

    setattr(pack.gauge, method, receive)


def is_sealed(pack):
    return pack.gauge.status()["sealed"]


@pytest.mark.parametrize("sealed", [False, True])
@pytest.mark.parametrize(("name", "ports"), CONNECTIONS.values(), ids=CONNECTIONS)
def test_a_seal_holds_at_once_and_after_a_power_cycle(name, ports, sealed):
    pack = made(name, sealed=sealed)
    before = dict(pack.gauge.stored())
    assert seal(pack, **ports) == (None, PackState.SEALED)
    assert is_sealed(pack)
    pack.gauge.power_cycle()
    assert is_sealed(pack)
    changed_bits = [byte ^ before[address] for address, byte in pack.gauge.stored().items() if byte != before[address]]
    assert changed_bits == ([] if sealed or name == JTM else [0x40])


@pytest.mark.parametrize("connection", ["bq2060a with its EEPROM", "jt2002", "jt2002 by download"])
def test_a_blank_eeprom_is_never_sealed(connection):
    name, ports = CONNECTIONS[connection]
    pack = made(name, blank=True)
    assert seal(pack, **ports) == ("no-image", PackState.UNTOUCHED)
    assert pack.gauge.rom.writes == []


@pytest.mark.parametrize(("blank", "sealed"), [(False, False), (False, True), (True, False)])
def test_an_eeprom_alone_is_sealed_only_if_it_is_valid_and_has_the_bit(blank, sealed):
    pack = made(JT, blank=blank, sealed=sealed)
    with api.open_pack(None, chip="jt2002", eeprom_port=pack) as opened, opened.visit() as gauge:
        assert (gauge.access() == Access.SEALED) == sealed


def test_a_stored_seal_is_found_though_nothing_has_read_the_eeprom_yet():
    pack = made(BQ)
    pack.gauge.rom.data[pack.gauge.configuration_at] |= 0x40  # which the gauge obeys only from its next reset
    with api.open_pack(pack, chip="bq2060a") as opened, opened.visit() as gauge:
        assert gauge.seal_stored()


def test_an_eeprom_alone_can_be_written_and_sealed():
    pack = made(JT)
    with api.open_pack(None, chip="jt2002", eeprom_port=pack) as opened, opened.visit() as gauge:
        gauge.write(gauge.profile.values({"remaining_time_alarm": 5}))
        gauge.seal()
    pack.gauge.power_cycle()
    assert is_sealed(pack)


def test_a_jt2002_is_untouched_if_there_is_no_way_to_store_the_seal():
    assert seal(made(JT)) == ("no-port", PackState.UNTOUCHED)


def test_a_bq2060a_that_is_sealed_only_by_command_needs_its_eeprom_written():
    pack = made(BQ)
    pack.gauge.sealed = True
    assert seal(pack) == ("sealed", PackState.UNKNOWN)
    assert seal(pack, **EEPROM) == (None, PackState.SEALED)
    pack.gauge.power_cycle()
    assert is_sealed(pack)


def test_a_jt2002_whose_download_is_lost_fails():
    pack = made(JT)
    pack.gauge._download = lambda data: None
    assert seal(pack, **CONNECTIONS["jt2002 by download"][1]) == ("seal-failed", PackState.UNKNOWN)


def test_a_bq2060a_that_ignores_the_seal_command_is_not_called_sealed():
    pack = made(BQ)
    before_command(pack, BQ_SEAL, lambda: "ignore")
    with api.open_pack(pack) as opened, pytest.raises(ChipDiffers) as raised:
        opened.seal()
    assert (raised.value.suspects, opened.state) == (("settings.sealed_commands",), PackState.UNKNOWN)


def test_a_sealed_bq2060a_may_still_show_its_ram():
    assert seal(made(BQ, unlike="sealed_commands")) == (None, PackState.SEALED)


@pytest.mark.parametrize(("lost", "result"), [(1, (None, PackState.SEALED)), (9, ("seal-failed", PackState.UNKNOWN))])
def test_a_jtm6002_is_sent_the_seal_again_until_it_reports_it(lost, result):
    pack = made(JTM)
    ignored = iter(range(lost))
    before_command(pack, JTM_SEAL, lambda: next(ignored, None))
    assert seal(pack) == result


@pytest.mark.parametrize(
    ("fault", "lasting", "result"),
    [("late", False, (None, PackState.SEALED)), ("drop", True, ("corrupt", PackState.UNKNOWN))],
)
def test_a_bus_fault_at_a_jtm6002s_seal_command_does_not_fail_the_pack(fault, lasting, result):
    pack = made(JTM)
    seal(pack)
    at = [each.write for each in pack.faults.seen].index(bytes([0x00, JTM_SEAL, 0x00])) + 1
    pack = made(JTM)
    pack.faults = Faults(pack, fault, at, lasting=lasting)
    assert seal(pack) == result


def test_a_jtm6002_keeps_its_writes_if_it_loses_power_just_after_the_seal():
    pack = made(JTM)
    with api.open_pack(pack) as opened, opened.visit() as gauge:
        gauge.write(gauge.profile.values({"qmax0": 2222}))
        gauge.seal()
        pack.gauge.power_cycle()
    assert variant(JTM).profile.decode(pack.gauge.stored()).raw["qmax0"] == 2222


def swap_field(pack, name, raw):
    """Change a field behind the driver's back, as if another pack had been put on."""
    golden = variant(JTM)
    memory = golden.values.with_raw({name: raw}).applied_to(pack.gauge.stored())
    for address, byte in memory.items():
        pack.gauge.core.flash[address] = byte


@pytest.mark.parametrize("field", ["device_name", "block_a"])
def test_a_jtm6002_that_shows_another_name_or_label_through_the_seal_was_swapped(field):
    pack = made(JTM)
    before_command(pack, JTM_SEAL, lambda: swap_field(pack, field, variant(JTM).values.fields[field].parse("OTHER")))
    assert seal(pack) == ("pack-changed", PackState.UNKNOWN)


def test_a_jtm6002_with_other_constants_than_were_read_is_not_sealed():
    pack = made(JTM)

    def swap_after_reading(gauge):
        gauge.read()
        swap_field(pack, "ccgain", 12345)

    assert seal(pack, swap_after_reading)[0] == "pack-changed"
    assert not is_sealed(pack)


@pytest.mark.parametrize("at_the_command", [False, True])
@pytest.mark.parametrize("register", [0x19, 0x1C])  # DesignVoltage and SerialNumber
def test_a_bq2060a_that_does_not_show_what_was_written_was_swapped(register, at_the_command):
    pack = made(BQ)
    words = pack.gauge.words

    def swap():
        pack.gauge.words = lambda: words() | {register: 1234}

    def write(gauge):
        gauge.write(gauge.profile.values({"remaining_time_alarm": 5}))
        before_command(pack, BQ_SEAL, swap) if at_the_command else swap()

    assert seal(pack, write, **EEPROM) == ("pack-changed", PackState.UNKNOWN)
    assert is_sealed(pack) == at_the_command

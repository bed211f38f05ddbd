"""The job on a chip that differs from our assumptions. It passes with a right pack, or is an ERROR before the seal."""

from dataclasses import replace
from fnmatch import fnmatch

import pytest

from jtmprog import api
from jtmprog.profile import chip_names, load_profile
from jtmprog.sim.chips.jt2002 import ACCESS_CODE
from jtmprog.sim.chips.unlike import BEYOND, DESCRIBABLE
from tests.rigs import JT, JTM, PRODUCT_KEYS, ROUTES, program
from tests.support import edited
from tests.unlike.run import bring_up_then_program, new_chip, passes_or_stops

_CHANNELS = {"offset", "voltage", "current", "temperature"}
_JTM = {
    *("device_types", "byte_order", "force_update", "offset_wanders", "flash_settle", "patience"),
    *("key_layout", "digest_form", "auth_key_order", "slow_current_settle", *_CHANNELS),
}
_BQ = {
    *("patience", "eeprom_map", "reset_writes", "vcell1", "vcell2", "vcell3", "vcell4"),
    *("vfc_gain", "charge_counter", "fet_pins", *_CHANNELS),
}
# With any other fact flipped, the job must pass.
STOPS = {
    "jtm6002-smbus": _JTM | {"address"},
    "jtm6002-swi": _JTM | {"data_bits"},
    "bq2060a-smbus": _BQ | {"blank_starts_unsealed", "bridge_ignores_data", "voltage_gain", "adc_offset_reading"},
    "bq2060a-hdq16": _BQ | {"gauge_response", "data_bits"},
    "jt2002-smbus": {"patience", "blank_starts_unsealed", "eeprom_map"},
}
NOT_FLIPPED = {
    "*:settings.samples": "our own choice, not a fact of the chip",
    "*:settings.least_calibration_current": "our own choice, not a fact of the chip",
    "*:settings.vfc_ticks": "our own choice, not a fact of the chip",
    "*:settings.*_error": "it only widens `screen`; `accept` judges the same cells on calibrated readings",
    "*:settings.voltage_noise": "it only sets a rest time; the option `noise` varies it",
    "jtm6002:waits.poll": "a chip that restarts when it is polled is the sweep's `power_loss`",
    "jt2002:channels.*": "only tolerances, our own choice: the chip calibrates itself",
    "bq2060a:settings.text_padding": "the chip goes by a string's length byte, so padding has no effect",
    "bq2060a:wire.host_*": "a chip that misreads our pulses is `data_bits`, which is flipped",
    "bq2060a:wire.gauge_zero": "tests/bus/test_single_wire.py varies the gauge's pulses",
    "*:fields.*": "a field that the chip shows is `eeprom_map`; of the others no command can tell",
    "*:bits.*": "SEAL is proved by its effect; of the others no command can tell",
}


def flips_of(chip):
    return DESCRIBABLE[chip] | BEYOND[chip]


def unflipped():
    for profile in map(load_profile, chip_names()):
        for name, fact in profile.facts():
            if profile.basis(fact) != "datasheet" and name.rpartition(".")[2] not in flips_of(profile.chip):
                yield f"{profile.chip}:{name}"


def test_every_assumption_is_flipped_or_listed_with_its_reason():
    facts = list(unflipped())
    assert [fact for fact in facts if not any(fnmatch(fact, each) for each in NOT_FLIPPED)] == []
    assert [each for each in NOT_FLIPPED if not any(fnmatch(fact, each) for fact in facts)] == []


@pytest.mark.parametrize(
    ("route", "fact"), [(name, fact) for name in ROUTES for fact in flips_of(name.partition("-")[0])]
)
def test_each_fact_on_its_own(route, fact):
    suspects = passes_or_stops(route, new_chip(route, fact))
    assert bool(suspects) == (fact in STOPS[route])
    assert not suspects or any(each.endswith(fact.removeprefix("slow_")) or each == "wire" for each in suspects)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", range(6))
def test_a_mixture_passes_once_it_is_brought_up(route, seed):
    passes_or_stops(route, new_chip(route, seed, seed))
    assert 0 < bring_up_then_program(route, seed) < 300


@pytest.mark.parametrize("route", ROUTES)
def test_all_that_is_worked_round_at_once(route):
    hints = [fact for fact in DESCRIBABLE[route.partition("-")[0]] if fact not in STOPS[route]]
    assert passes_or_stops(route, new_chip(route, ",".join(hints))) == ()


@pytest.mark.parametrize("fact", ["chip_calibration", "reference_register", "calibration_patience"])
def test_the_chips_own_calibration(tmp_path, fact):
    golden = api.load_golden(edited(JTM, tmp_path, ("calibration:\n", "calibration:\n  method: chip\n")))
    stops = ("waits.calibration_patience",) if fact == "calibration_patience" else ()
    assert passes_or_stops("jtm6002-smbus", new_chip("jtm6002-smbus", fact), golden) == stops


def test_a_mixture_of_two_blocks_that_passes_its_checksum_names_the_wait():
    assert passes_or_stops("jtm6002-swi", new_chip("jtm6002-swi", 134, 134)) == ("waits.select",)


def test_a_jt2002_that_was_hurried_into_a_gain_of_nothing_keeps_its_identity():
    assert bring_up_then_program("jt2002-smbus", 41) < 300


def test_a_longer_clock_stretch_on_a_real_adapter(cli):
    result = cli("program", JTM, "--serial", "LOT-4711", "--port", "sim:?adapter=ft232h&unlike=stretch", "--json")
    assert result.json["ok"] or "waits.stretch" in result.json["error"]["message"]


@pytest.mark.parametrize("fact", ["download_frame", "download"])
def test_a_download_that_the_jt2002_drops_is_no_pass(tmp_path, fact):
    route = replace(ROUTES["jt2002-smbus"], eeprom=False, keys=replace(PRODUCT_KEYS, access_code=ACCESS_CODE))
    pack = new_chip("jt2002-smbus", fact)
    golden = api.load_golden(edited(JT, tmp_path, ("seal: true", "")))
    error = program(route, pack, golden, allow_assumed=True)
    assert "settings.download_frame" in error.suspects and "bring-up" in str(error)
    assert program(route, new_chip("jt2002-smbus", ""), golden, allow_assumed=True) is None


def test_a_chip_that_differs_is_an_error_of_the_station(cli):
    result = cli("program", JTM, "--serial", "LOT-4711", "--port", "sim:?unlike=byte_order")
    assert result.code == 3 and "settings.byte_order" in result.err and "bring-up" in result.err
    assert cli("records", "list", "--json").json["records"][0]["outcome"] == "error"


def test_an_unknown_fact_is_named(cli):
    result = cli("info", "--port", "sim:?unlike=colour")
    assert result.code == 2 and "'colour'" in result.err and "byte_order" in result.err

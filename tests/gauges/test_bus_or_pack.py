"""A lasting bus fault is an ERROR of the station. The same symptom on a clean bus is a FAIL of the pack."""

import pytest

from jtmprog.bus.protocol import Transfer
from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack
from tests.rigs import ROUTES, golden_of, program


def new_pack(route, **options):
    golden = golden_of(ROUTES[route].image)
    return SimPack(golden.profile.chip, golden, pulses=False, **options)


def first_stored_write(route):
    pack = new_pack(route)
    pack.faults = Faults(pack, None)
    assert program(ROUTES[route], pack) is None
    for at, each in enumerate(pack.faults.seen, 1):
        if isinstance(each, Transfer) and len(each.write) > 1 and (each.address == 0x50 or each.write[0] == 0x60):
            return at
    raise AssertionError("nothing was written")


@pytest.mark.parametrize("route", ["jtm6002-smbus", "bq2060a-smbus", "bq2060a-hdq16", "jt2002-smbus"])
def test_a_good_pack_is_not_failed_for_lost_or_corrupted_writes(route):
    at = first_stored_write(route)
    for fault in ("drop", "flip", "shift"):
        error = program(ROUTES[route], new_pack(route, fault=fault, at=at, lasting=True))
        assert (error.outcome, error.exit_code) == ("error", 3), f"{fault}: {error}"


@pytest.mark.parametrize("route", ["bq2060a-smbus", "bq2060a-hdq16", "jt2002-smbus"])
def test_a_write_protected_eeprom_fails(route):
    error = program(ROUTES[route], new_pack(route, write_protect=True))
    assert (error.outcome, error.kind) == ("fail", "write-protected")


def test_a_flash_that_ignores_writes_fails(monkeypatch):
    pack = new_pack("jtm6002-smbus")
    monkeypatch.setattr(pack.gauge.core, "store", lambda _changes: False)
    error = program(ROUTES["jtm6002-smbus"], pack)
    assert (error.outcome, error.kind) == ("fail", "write-ignored")

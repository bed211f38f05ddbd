"""Fail transaction N of a whole `program`, and hold the outcome against the simulator's truth.

`make faults` runs every N and every kind. The test suite runs a seeded share.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import get_args

from jtmprog import api
from jtmprog.bus.protocol import Transfer
from jtmprog.image.profile.values import compare, is_valid
from jtmprog.job.job import Job
from jtmprog.job.runner import run_job
from jtmprog.job.scanning import Scan
from jtmprog.sim.faults import Faults, applies
from jtmprog.sim.options import FaultKind
from jtmprog.sim.pack import SimPack
from tests.support import BQ_LI, JT_4S, JTM, KEYS

KINDS = get_args(FaultKind)
SERIAL = "LOT-4711"
PRODUCT_KEYS = api.Keys(**{name: bytes.fromhex(key) for name, key in KEYS.items()})


@dataclass(frozen=True)
class Route:
    image: object
    bus: str = "smbus"
    eeprom: bool = False
    used: bool = False  # it has been through another line: other settings, its own history, and on a JTM6002 a seal


ROUTES = {
    "jtm6002-smbus": Route(JTM),
    "jtm6002-smbus-used": Route(JTM, used=True),
    "jtm6002-swi": Route(JTM, "swi"),
    "bq2060a-smbus": Route(BQ_LI),
    "bq2060a-smbus-used": Route(BQ_LI, used=True),
    "bq2060a-hdq16": Route(BQ_LI, "hdq16", eeprom=True),
    "jt2002-smbus": Route(JT_4S, eeprom=True),
    "jt2002-smbus-used": Route(JT_4S, eeprom=True, used=True),
}
golden_of = cache(api.load_golden)


def new_pack(route):
    golden = golden_of(route.image)
    pack = SimPack(golden.profile.chip, golden, pulses=False)
    if route.used:
        pack.preset(golden)
        fields = golden.values.fields
        old = {"cycle_count": 7, "device_name": fields["device_name"].parse("OLDER"), "design_capacity": 2000}
        memory = golden.values.with_raw(old).applied_to(pack.gauge.stored())
        pack.gauge.preset(memory | ({0xA0: 0x5A} if pack.gauge.eeprom else {}), sealed=not pack.gauge.eeprom)
        pack.wait(2)
    return pack


class NoRecords:
    def save(self, attempt):
        """Records are tested elsewhere, and would double the time of a sweep."""

    def history(self, barcode, simulated):
        return [], ""


def program(route, pack):
    """The error, or None on a pass."""
    golden = golden_of(route.image)
    ports = {"bus": route.bus, "eeprom_port": "sim:" if route.eeprom else None}
    with api.open_pack(pack, golden=golden, keys=PRODUCT_KEYS, **ports) as opened:
        try:
            run_job(Job(opened, golden, Scan(SERIAL), api.Attempt(SERIAL), NoRecords()))
        except api.JtmprogError as error:
            assert error.pack_state == opened.state
            return error
    return None


@cache
def transactions(name):
    pack = new_pack(ROUTES[name])
    pack.faults = Faults(pack, None)
    assert program(ROUTES[name], pack) is None
    return pack.faults.seen


def cases(name):
    for at, request in enumerate(transactions(name), 1):
        if isinstance(request, Transfer):
            shape = {"reads": request.counted or request.read > 0, "writes": len(request.write) > 1, "on_wire": False}
        else:
            shape = {"reads": request[0].value is None, "writes": request[0].value is not None, "on_wire": True}
        for kind in KINDS:
            if applies(kind, **shape) and (kind != "volatile" or name.startswith("jtm6002")):
                yield from ((name, kind, at, lasting) for lasting in ((False,) if kind == "swap" else (False, True)))


def is_sealed(gauge, golden):
    """Sealed now, or at its next reset."""
    if gauge.eeprom is None:
        return gauge.status()["sealed"]
    stored = gauge.stored()
    return gauge.status()["sealed"] or (
        is_valid(golden.values.fields, stored) and bool(stored[gauge.configuration_at] & 0x40)
    )


def wrong_with(gauge, golden):
    """Why this pack must not be shipped, judged from its bytes and its converters and not through the driver."""
    stored = gauge.stored()
    problems = [row.field for row in compare(golden.values, stored).differences]
    found = golden.profile.decode(stored)
    if gauge.eeprom is None:
        problems += ["identity"] * (found["block_a"] != SERIAL)
        problems += ["keys"] * (gauge.core.block(112 * 256)[:24].hex().upper() != "".join(KEYS.values()))
        voltage, current, external, internal = gauge.core.sensed(-250)
        errors = [
            (voltage - gauge.core.battery.voltage_mv, 4),
            (current + 250, 4),
            (external - 250, 11),
            (internal - 250, 11),
        ]
        errors.append((gauge.core.sensed(0)[1], 4))
    else:
        problems += ["identity"] * (found["serial_number"] != "4711")
        battery, loaded = gauge.battery, type(gauge).__new__(type(gauge))
        vars(loaded).update(vars(gauge))
        loaded.restart()
        battery.set(current_ma=-2000)
        taps, current, celsius = loaded.sense(battery.now())
        true_taps = battery.taps_mv
        battery.set(current_ma=0)
        limit = 17 if golden.profile.chip == "bq2060a" else 148
        errors = [(tap - true, limit) for tap, true in zip(taps, true_taps, strict=True)]
        errors += [(current + 2000, min(limit, 38)), (celsius - battery.temperature_c, 2)]
    return problems + ["calibration"] * any(abs(error) > limit for error, limit in errors)


def not_the_images(gauge, golden):
    """Undocumented bytes, and the pack's history."""
    owned = {a for field in golden.values.fields.values() if field.owner != "usage" for a in field.addresses}
    stored = gauge.stored()
    if gauge.eeprom is not None and set(stored.values()) == {0xFF}:  # blank, so it is due nominal usage values
        owned |= {address for field in golden.values.fields.values() for address in field.addresses}
    return {address: byte for address, byte in stored.items() if address not in owned}


def run_case(case):
    """Returns how the two runs ended. Raises AssertionError on a broken promise."""
    name, kind, at, lasting = case
    route, golden = ROUTES[name], golden_of(ROUTES[name].image)
    pack = new_pack(route)
    first = pack.gauge
    before, kept, was_sealed = first.stored(), not_the_images(first, golden), is_sealed(first, golden)
    pack.faults = Faults(pack, kind, at, lasting=lasting)
    error = program(route, pack)
    pack.faults, pack.gauge.forgets_writes = None, False
    pack.wait(2)
    now = pack.gauge

    if error is None:
        assert not wrong_with(now, golden), f"passed with {wrong_with(now, golden)}"
        assert is_sealed(now, golden), "passed, and not sealed"
    for gauge in {first, now}:
        if is_sealed(gauge, golden) and not (gauge is first and was_sealed) and wrong_with(gauge, golden):
            assert error is not None and unpreventable(case), f"sealed with {wrong_with(gauge, golden)}"
    if error is not None:
        assert error.kind != "internal" and error.hint, "no next step"
        truths = {
            "untouched": first.stored() == before and is_sealed(first, golden) == was_sealed,
            "written": not wrong_with(first, golden) and (was_sealed or not is_sealed(first, golden)),
            "sealed": is_sealed(now, golden) and not wrong_with(now, golden),
        }
        assert truths.get(error.pack_state, True), f"reported {error.pack_state}: {error}"
    assert kept.items() <= first.stored().items(), "undocumented or usage bytes changed"

    second = program(route, pack)
    if second is None:
        assert not wrong_with(now, golden) and is_sealed(now, golden), (
            f"second run passed with {wrong_with(now, golden)}"
        )
    else:
        assert isinstance(second, api.Refused) or "VFC" in second.hint, f"second run: {second}"
    assert kept.items() <= first.stored().items(), "the second run changed undocumented or usage bytes"
    return "passed" if error is None else "stopped", "passed" if second is None else f"refused ({second.kind})"


def unpreventable(case):
    """The fault itself is what seals the pack. docs/reliability.md describes both ways."""
    name, kind, at, _ = case
    request = transactions(name)[at - 1]
    if kind == "flip":
        return name.startswith("jtm6002")  # CONTROL_STATUS, 0x0000, is one bit from SEALED, 0x0020
    if isinstance(request, Transfer):
        sealing = request.write[:3] in (b"\x00\x20\x00", b"\x00\x2b\x06", b"\x00S")  # S validates a blank JT2002
    else:
        sealing = (request[0].register, request[0].value) in ((0, 0x20), (0, 0x062B))
    return kind == "swap" and sealing


def _outcome(case):
    try:
        return run_case(case)
    except AssertionError as error:
        return "BROKEN", f"{case}: {str(error).splitlines()[0] if str(error) else ''}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("routes", nargs="*", default=list(ROUTES))
    parser.add_argument("--every", type=int, default=1, help="run only every Nth case")
    parser.add_argument("--kind", choices=KINDS, action="append", help="run only these faults")
    arguments, broken = parser.parse_args(), 0
    with ProcessPoolExecutor() as pool:
        for name in arguments.routes:
            chosen = [case for case in cases(name) if case[1] in (arguments.kind or KINDS)][:: arguments.every]
            outcomes = Counter(pool.map(_outcome, chosen, chunksize=20))
            print(f"{name}: {len(transactions(name))} transactions, {len(chosen)} cases", flush=True)
            for (first, second), count in sorted(outcomes.items())[-40:]:
                print(
                    f"  BROKEN {second}" if first == "BROKEN" else f"  {count:6} {first}; a second run {second}",
                    flush=True,
                )
                broken += first == "BROKEN"
    sys.exit(bool(broken))


if __name__ == "__main__":
    main()

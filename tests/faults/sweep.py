"""Fail transaction N of a whole `program`, and hold the outcome against the simulator's truth.

`make faults` runs every N and every kind. The test suite runs a seeded share.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from typing import get_args

from jtmprog import api
from jtmprog.bus.protocol import Transfer
from jtmprog.job.admission import Policy
from jtmprog.security.keys import Keys
from jtmprog.sim.faults import Faults, applies
from jtmprog.sim.options import FaultKind
from jtmprog.sim.pack import SimPack
from tests import rigs, truth
from tests.rigs import PRODUCT_KEYS, SERIAL, golden_of

KINDS = get_args(FaultKind)
PER_PACK_KEYS = Keys(auth=PRODUCT_KEYS.auth, master=bytes(range(32)))
ROUTES = {
    **rigs.ROUTES,
    **{f"{name}-used": replace(route, used=True) for name, route in rigs.ROUTES.items() if name.endswith("smbus")},
    # A sealed pack with keys of its own is given another barcode, and so other keys.
    "jtm6002-rekeyed": replace(rigs.ROUTES["jtm6002-smbus"], used=True, keys=PER_PACK_KEYS),
    **{
        f"{name}-{stage}": replace(route, stage=stage)
        for name, route in rigs.ROUTES.items()
        for stage in ("board", "pack")
        if name.endswith("smbus")
    },
}
_EARLIER = "OLD-0001"
_second_runs = {}


@cache
def passed_board(route):
    """The record of the board stage that comes before a route's pack stage, and the bytes that it left."""
    board = replace(route, stage="board")
    pack = new_pack(board)
    attempt, error = rigs.run_stage(board, pack)
    assert error is None
    return attempt, pack.gauge.stored()


def new_pack(route):
    golden = golden_of(route.image)
    pack = SimPack(golden.profile.chip, golden, pulses=False)
    pack.records = []  # of its runs at a stage
    if route.stage == "pack":
        attempt, stored = passed_board(route)
        pack.gauge.preset(stored)
        pack.records.append(attempt)
        pack.wait(2)
    if route.used:
        pack.preset(golden)
        fields = golden.values.fields
        old = {"cycle_count": 7, "device_name": fields["device_name"].parse("OLDER"), "design_capacity": 2000}
        if route.keys.per_pack:
            own = route.keys.for_pack(_EARLIER)
            old |= {
                "sealed_to_unsealed": int.from_bytes(own.unseal),
                "unsealed_to_full": int.from_bytes(own.full_access),
            }
            old["block_a"] = fields["block_a"].parse(_EARLIER)
        memory = golden.values.with_raw(old).applied_to(pack.gauge.stored())
        pack.gauge.preset(memory | ({0xA0: 0x5A} if pack.gauge.eeprom else {}), sealed=not pack.gauge.eeprom)
        pack.wait(2)
    return pack


def program(route, pack):
    if route.stage:
        attempt, error = rigs.run_stage(route, pack, *pack.records)
        pack.records.append(attempt)
        return error
    return rigs.program(route, pack, policy=Policy(rework=route.keys.per_pack))


@cache
def transactions(name):
    pack = new_pack(ROUTES[name])
    pack.faults = Faults(pack, None)
    assert program(ROUTES[name], pack) is None
    return pack.faults.seen


def _shape(request):
    if isinstance(request, Transfer):
        return {"reads": request.counted or request.read > 0, "writes": len(request.write) > 1, "on_wire": False}
    return {"reads": request[0].value is None, "writes": request[0].value is not None, "on_wire": True}


def _in_mid_poll(requests, index):
    """Of a run of the same one to four reads, only the first and last few are swept."""
    near = requests[max(index - 8, 0) : index + 9]
    reads_only = len(near) == 17 and not any(_shape(each)["writes"] for each in near)
    return reads_only and any(near[step:] == near[:-step] for step in (1, 2, 4))


def cases(name):
    requests = transactions(name)
    for at, request in enumerate(requests, 1):
        for kind in () if _in_mid_poll(requests, at - 1) else KINDS:
            if applies(kind, **_shape(request)) and (kind != "volatile" or name.startswith("jtm6002")):
                yield from ((name, kind, at, lasting) for lasting in ((False,) if kind == "swap" else (False, True)))


def not_the_images(gauge, golden):
    """Undocumented bytes, and the pack's history. The charge that it ships with is the image's to set."""
    ours = [
        field for field in golden.values.fields.values() if field.owner != "usage" or field.name == "remaining_capacity"
    ]
    stored = gauge.stored()
    if gauge.eeprom is not None and set(stored.values()) == {0xFF}:  # blank, so it is due nominal usage values
        ours = golden.values.fields.values()
    owned = {address for field in ours for address in field.addresses}
    return {address: byte for address, byte in stored.items() if address not in owned}


def not_shipped(gauge, golden):
    shipping, status = golden.plan.shipping, gauge.status()
    missing = {
        "hibernate": shipping.hibernate and not status["may_hibernate"],
        "storage": shipping.storage_mode and status["storage_mode"] == "no",
        "vfc": shipping.vfc_calibration != "none" and status["vfc_calibration"] == "not done",
    }
    return [name for name, is_missing in missing.items() if is_missing]


class Trial:
    def __init__(self, name):
        self.name, self.route, self.golden = name, ROUTES[name], golden_of(ROUTES[name].image)
        self.pack, self.seals = new_pack(self.route), self.route.stage != "board"
        self.first = self.pack.gauge
        self.before, self.kept = self.first.stored(), not_the_images(self.first, self.golden)
        self.was_sealed = self.sealed(self.first)

    def sealed(self, gauge):
        return truth.is_sealed(gauge, self.golden)

    def wrong(self, gauge):
        problems = truth.wrong_with(gauge, self.golden, SERIAL, self.route.keys.for_pack(SERIAL))
        return [each for each in problems if self.seals or each not in ("keys", "identity")]

    def judge(self, case, error):
        """Returns how the run ended, and how a second one does. Raises AssertionError on a broken promise."""
        pack, first = self.pack, self.first
        pack.faults, pack.gauge.forgets_writes = None, False
        pack.wait(2)
        now = pack.gauge
        wrong = {gauge: self.wrong(gauge) for gauge in {first, now}}
        if error is None and case[1] in ("swap", "power_loss") and case[2] == len(transactions(self.name)):
            # Nothing may follow the last command, so nobody can see that it went to another pack or to none.
            assert not wrong[first] and self.sealed(first) == self.seals, f"passed with {wrong[first]}"
        elif error is None:
            assert not wrong[now], f"passed with {wrong[now]}"
            assert self.sealed(now) == self.seals, "passed, and not sealed" if self.seals else "a board was sealed"
            missing = self.seals and not_shipped(now, self.golden)
            assert not missing, f"passed without {missing}"
        else:
            self._judge_error(error, wrong)
            # The pack is good. Of the lasting faults, only `volatile` is the pack's own.
            assert error.outcome != "fail" or not case[3] or case[1] == "volatile", f"FAIL {error.kind}: {error}"
        for gauge, problems in wrong.items():
            if problems and self.sealed(gauge) and not (gauge is first and self.was_sealed):
                assert error is not None and unpreventable(case), f"sealed with {problems}"
        assert self.seals or not self.sealed(first) or unpreventable(case), "a board was sealed"
        assert self.kept.items() <= first.stored().items(), "undocumented or usage bytes changed"
        state = self._state(wrong[now])
        if state not in _second_runs:
            _second_runs[state] = self._second_run()
        return "passed" if error is None else "stopped", _second_runs[state]

    def _judge_error(self, error, wrong):
        first, now = self.first, self.pack.gauge
        assert error.kind != "internal" and error.hint, "no next step"
        truths = {
            "untouched": first.stored() == self.before and self.sealed(first) == self.was_sealed,
            "written": not wrong[first] and (self.was_sealed or not self.sealed(first)),
            "sealed": self.sealed(now) and not wrong[now],
        }
        assert truths.get(error.pack_state, True), f"reported {error.pack_state}: {error}"

    def _state(self, problems):
        """Packs that differ only in the noise of their constants, or in counters, get one second run between them."""
        gauge, fields = self.pack.gauge, self.golden.values.fields.values()
        constants = {address for field in fields if field.owner == "calibration" for address in field.addresses}
        memories = [gauge.stored(), dict(enumerate(getattr(gauge, "loaded", b"")))]
        held = [
            [byte == self.before[at] if at in constants else byte for at, byte in each.items()] for each in memories
        ]
        counters = ("resets", "block_writes", "eeprom_writes", "errors", "remaining_mah")
        status = {name: value for name, value in gauge.status().items() if name not in counters}
        ram = {code: word for code, word in getattr(gauge, "ram", {}).items() if code < 0x40}
        modes = [getattr(gauge, name, None) for name in ("bridged", "ever_sealed")]
        return hash(repr((self.name, gauge is self.first, held, status, ram, modes, problems)))

    def _second_run(self):
        sealed = self.seals or self.sealed(self.pack.gauge)  # the board stage leaves a seal as it finds it
        second, now = program(self.route, self.pack), self.pack.gauge
        if second is None:
            assert not self.wrong(now) and self.sealed(now) == sealed, f"second run passed with {self.wrong(now)}"
            assert self.route.stage != "pack" or now is self.first, "second run passed an untested board"
        elif self.route.stage == "pack" and now is not self.first:
            assert second.kind == "other-board" or isinstance(second, api.Refused), f"second run: {second}"
        else:
            assert isinstance(second, api.Refused) or "VFC" in second.hint, f"second run: {second}"
            assert second.kind != "wrong-key", "the same command can no longer open the pack"
        assert self.kept.items() <= self.first.stored().items(), "the second run changed undocumented or usage bytes"
        return "passed" if second is None else f"refused ({second.kind})"


def run_case(case):
    name, kind, at, lasting = case
    trial = Trial(name)
    trial.pack.faults = Faults(trial.pack, kind, at, lasting=lasting)
    return trial.judge(case, program(trial.route, trial.pack))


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
    except Exception as error:
        return "BROKEN", f"{case}: {error!r:.300}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("routes", nargs="*", default=list(ROUTES))
    parser.add_argument("--every", type=int, default=1, help="run only every Nth case")
    parser.add_argument("--last", type=int, default=0, help="but every case of the last N transactions")
    parser.add_argument("--kind", choices=KINDS, action="append", help="run only these faults")
    arguments, broken = parser.parse_args(), 0
    with ProcessPoolExecutor() as pool:
        for name in arguments.routes:
            possible = [case for case in cases(name) if case[1] in (arguments.kind or KINDS)]
            end = len(transactions(name)) - arguments.last
            chosen = [case for n, case in enumerate(possible) if n % arguments.every == 0 or case[2] > end]
            outcomes = Counter(pool.map(_outcome, chosen, chunksize=20))
            print(f"{name}: {len(transactions(name))} transactions, {len(chosen)} of {len(possible)} cases", flush=True)
            for (first, second), count in sorted(outcomes.items()):
                line = f"BROKEN {second}" if first == "BROKEN" else f"{count:6} {first}; a second run {second}"
                print(f"  {line}", flush=True)
            broken += sum(first == "BROKEN" for first, _ in outcomes)
    sys.exit(bool(broken))


if __name__ == "__main__":
    main()

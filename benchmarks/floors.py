"""The least time that a job could take. No trace is consulted, and nothing that the tool chooses is in it.

A floor is the sum of the chip's mandatory waits, the wire time of the bytes that must move, and one whole conversion
for each stimulus before correcting and one after. It has no instruments, no second readings and no settling.
"""

from collections import Counter
from dataclasses import dataclass

from jtmprog.gauges.jtm6002.chip import Jtm6002Waits
from jtmprog.gauges.jtm6002.flash import places_of
from jtmprog.gauges.sbs import bq2060a, jt2002_calibration
from jtmprog.gauges.sbs.eeprom import runs
from jtmprog.gauges.sbs.settings import SbsWaits
from jtmprog.ports.spec import wire_timing


@dataclass
class Wire:
    """Seconds for a command and its data: at the bus clock, or at the host's shortest and gauge's longest times."""

    profile: object
    bus: str

    def _frames(self, count, reading):
        t = wire_timing(self.profile)
        opening, cycle = t.host_break[0] + t.host_recovery[0], t.host_cycle[0]
        data = (8 + t.data_bits) * cycle
        if reading:
            data = 7 * cycle + t.gauge_response[1] + t.data_bits * t.gauge_cycle[1]
        return -(-8 * count // t.data_bits) * (opening + data) / 1e6

    def read(self, count):
        return (3 + count) * 9 / self.profile.common.clock if self.bus == "smbus" else self._frames(count, True)

    def write(self, count):
        return (2 + count) * 9 / self.profile.common.clock if self.bus == "smbus" else self._frames(count, False)


class Jtm6002:
    PERIOD = 1.0

    def __init__(self, golden, bus, before, after):
        self.wire, self.waits, self.golden = Wire(golden.profile, bus), golden.profile.waits(Jtm6002Waits), golden
        self.changed = {address for address in after if after[address] != before[address]}
        self.select = 2 * self.wire.write(1) + self.waits.step + self.waits.select
        self.ask = self.wire.write(2) + self.waits.step + self.wire.read(2)

    def addresses(self, *owners):
        fields = [field for field in self.golden.values.fields.values() if field.owner in owners]
        owned = {address for field in fields for address in field.addresses}
        return [owned.intersection(place.addresses) for place in places_of(fields)]

    def read(self, *owners):
        """Only the fields' own bytes, and the checksum."""
        return sum(self.select + self.wire.read(len(each) + 1) for each in self.addresses(*owners))

    def commit(self, count):
        return self.select + self.wire.write(count) + self.waits.step + self.wire.write(1) + self.waits.flash_write

    def write(self, *owners):
        return sum(self.commit(count) for each in self.addresses(*owners) if (count := len(each & self.changed)))

    def df_write(self):
        checks = 2 * self.ask + self.wire.read(2)  # type, access and voltage
        return checks + 2 * self.read("model") + self.write("model") + self.waits.flash_settle - self.waits.flash_write

    def steps(self):
        everything = self.read("model", "identity", "secret", "calibration")
        return {
            "identify": self.ask,
            "unlock": self.ask,
            "check": everything,
            # SLEEP and the deadband must be off while the offset is measured, and on again afterwards.
            # The chip arrives asleep, and with no load only a reset is sure to wake it.
            "write": self.waits.reset + self.write("model", "identity", "secret") + 2 * self.commit(1),
            "calibrate": 4 * self.PERIOD + self.write("calibration") + 2 * self.commit(1),
            # The last conversion can run while the last write is being stored.
            "reset": self.waits.flash_settle - self.waits.flash_write - self.PERIOD + self.waits.reset + self.ask,
            "verify": everything,
            "authenticate": self.wire.write(1) + self.wire.write(21) + self.waits.digest + self.wire.read(20),
            "seal": self.wire.write(2) + self.ask,
            "ship": self.wire.write(2),
        }

    def stage_steps(self, stage):
        whole = self.steps()
        if stage == "board":
            return _without(whole, "authenticate", "seal", "ship")
        # The pack is read at rest and under one load, and nothing is corrected.
        if stage == "pack":
            return whole | {"write": self.write("model", "identity", "secret"), "calibrate": 2 * self.PERIOD}
        return {"identify": self.ask, "accept": 2 * self.PERIOD, "seal": self.ask, "ship": whole["ship"]}


class SmartGauge:
    _WRITE_CYCLE = 0.004  # of the simulated EEPROM, where the profile leaves it to polling

    def __init__(self, golden, before, after, period, *, bridged):
        self.golden, self.eeprom, self.period = golden, Wire(golden.profile, "smbus"), period
        self.waits, self.bridged = golden.profile.waits(SbsWaits), bridged
        self.changed = {address for address in after if after[address] != before[address]}
        self.read = self.eeprom.read(max(a for field in golden.values.fields.values() for a in field.addresses) + 1)

    def written(self, *owners):
        fields = [field for field in self.golden.values.fields.values() if field.owner in owners]
        addresses = {address for field in fields for address in field.addresses} & self.changed
        cycle = max(self.waits.eeprom_write, self._WRITE_CYCLE)
        return sum(self.eeprom.write(len(run)) + cycle for run in runs(addresses, 8))

    def steps(self):
        reset, image = self.waits.reset, self.written("model", "mark", "calibration", "usage", "identity")
        if self.golden.profile.common.calibrates_together:
            # The datasheet gives no times, so the profile's stand for the chip's.
            step = self.golden.profile.waits(jt2002_calibration.Jt2002CalibrationWaits).calibration_step
            own = {"calibrate": 4 * (self.period + step) + step + 2 * self.period, "seal": reset}
            return {"check": self.read, "write": image + reset, "reset": reset, "verify": self.read, **own}
        command, shipping = self.golden.profile.waits(bq2060a.Bq2060aWaits).command, self.golden.plan.shipping
        bridge = command if self.bridged else 0
        commands = ["seal", *(name for name in ("storage_mode", "charge_sync") if getattr(shipping, name))]
        if shipping.vfc_calibration != "none":
            commands.append("vfc")
        return {
            "check": bridge + self.read,
            "write": image + reset,
            "calibrate": 4 * self.period + bridge + self.written("calibration"),
            "reset": reset,
            "verify": bridge + self.read,
            "seal": len(commands) * command,
        }

    def stage_steps(self, stage):
        whole = self.steps()
        if stage == "board":
            return _without(whole, "seal")
        if stage == "pack":
            return whole | {"write": self.written("model", "identity"), "calibrate": 2 * self.period}
        return {"accept": 2 * self.period}


def _without(steps, *names):
    return {name: seconds for name, seconds in steps.items() if name not in names}


def protection_floor(protector):
    """Return the least seconds of any test that shows each protection to hold off and to trip.

    Holding off takes the datasheet's longest delay, once for all cells. Tripping takes the chip's own delay, for each
    cell. A release has no stated time, and how finely a threshold is found is the tool's choice, so neither counts.
    """
    part, floor = protector.part, Counter()
    for name, limit in part.delays.items():
        trips = part.cells if name in ("over_charge", "over_discharge") else 1
        floor["over_current" if "over_current" in name else name] += limit.high / 1000 + trips * protector.delays[name]
    return floor

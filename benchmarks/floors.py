"""The least time that a job could take, from the profile and from which bytes differ. No trace is consulted."""

from dataclasses import dataclass

from jtmprog.gauges.jtm6002.flash import places_of
from jtmprog.gauges.sbs.eeprom import runs
from jtmprog.ports.spec import wire_timing


@dataclass
class Wire:
    """Seconds for a command and its data: at the bus clock, or at the host's shortest and gauge's longest times."""

    profile: object
    bus: str

    def _frames(self, count, reading):
        t = wire_timing(self.profile)
        opening, cycle = t.host_break[0] + t.host_recovery[0], t.host_cycle[0]
        data = (
            7 * cycle + t.gauge_response[1] + t.data_bits * t.gauge_cycle[1] if reading else (8 + t.data_bits) * cycle
        )
        return -(-8 * count // t.data_bits) * (opening + data) / 1e6

    def read(self, count):
        return (
            (3 + count) * 9 / self.profile.quantity("clock", "Hz") if self.bus == "smbus" else self._frames(count, True)
        )

    def write(self, count):
        return (
            (2 + count) * 9 / self.profile.quantity("clock", "Hz")
            if self.bus == "smbus"
            else self._frames(count, False)
        )


class Jtm6002:
    def __init__(self, golden, bus, before, after):
        self.wire, self.wait, self.golden = Wire(golden.profile, bus), golden.profile.wait, golden
        self.changed = {address for address in after if after[address] != before[address]}
        self.select = 2 * self.wire.write(1) + self.wait("step") + self.wait("select")
        self.block = self.select + self.wire.read(33)
        self.ask = self.wire.write(2) + self.wait("step") + self.wire.read(2)

    def places(self, *owners):
        return places_of(field for field in self.golden.values.fields.values() if field.owner in owners)

    def commit(self, count):
        """Write to the selected block, wait, and read it back."""
        return self.wire.write(count) + self.wait("step") + self.wire.write(1) + self.wait("flash_write") + self.block

    def commits(self, *owners):
        own = self.changed & {
            a for field in self.golden.values.fields.values() if field.owner in owners for a in field.addresses
        }
        counts = (len(own.intersection(place.addresses)) for place in self.places(*owners))
        return [self.commit(count) for count in counts if count]

    def df_write(self):
        checks = 2 * self.ask + self.wire.read(2) + self.block  # type, access, voltage, and the gain that scales it
        settle = self.wait("flash_settle") - self.wait("flash_write") - self.block
        return checks + len(self.places("model")) * self.block + sum(self.commits("model")) + settle

    def steps(self):
        period, samples = self.wait("update"), self.golden.profile.integer("samples")
        everything = len(places_of(self.golden.values.fields.values())) * self.block

        def written(*owners):
            return sum(self.select + each for each in self.commits(*owners))

        write = self.wire.read(2) + 2 * (self.select + self.commit(1)) + written("model")  # SLEEP and Deadband first
        constants = self.select + self.commit(5) + self.select + self.commit(2)
        offset = 3 * self.wire.write(2) + self.wait("chip_calibration") + self.ask + self.block
        # At rest and under load: two periods to settle (at rest, while the image is written), the samples, a fresh one.
        periods = max(2 * period - write, 0) + 2 * period + 2 * samples * period
        return {
            "identify": self.ask,
            "unlock": self.ask,
            "check": everything,
            "write": write,
            "calibrate": periods + constants + offset + 5 * self.wire.read(2),
            "identity": written("identity"),
            "keys": written("secret"),
            "reset": self.wait("flash_settle")
            - self.wait("flash_write")
            - self.block
            + self.wait("reset")
            + 3 * self.ask,
            "verify": everything,
            "authenticate": self.wire.write(1) + self.wire.write(21) + self.wait("digest") + self.wire.read(20),
            "seal": self.wire.write(2) + self.ask,
        }


class SmartGauge:
    _WRITE_CYCLE = 0.004  # of the simulated EEPROM, where the profile leaves it to polling

    def __init__(self, golden, bus, before, after, *, bridged):
        self.golden, self.wait, self.eeprom = golden, golden.profile.wait, Wire(golden.profile, "smbus")
        self.changed = {address for address in after if after[address] != before[address]}
        self.bridge = self.wait("command") if bridged else 0
        self.size = max(address for field in golden.values.fields.values() for address in field.addresses) + 1

    def written(self, *owners):
        addresses = {
            a for field in self.golden.values.fields.values() if field.owner in owners for a in field.addresses
        }
        cycle = max(self.wait("eeprom_write"), self._WRITE_CYCLE)
        return sum(
            self.eeprom.write(len(run)) + cycle + self.eeprom.read(len(run))
            for run in runs(addresses & self.changed, 8)
        )

    def steps(self):
        profile, period = self.golden.profile, self.wait("update")
        read, marks, reset = self.bridge + self.eeprom.read(self.size), 2 * self.written("mark"), self.wait("reset")
        steps = {
            "check": read,
            "write": self.written("model", "mark", "calibration", "usage", "identity"),
            "identity": self.bridge + marks + self.written("identity"),
            "reset": reset,
            "verify": read,
        }
        if profile.has("standard_current"):
            # Four signals, each settled and sampled; the computation; then a check at each end.
            sequence = 4 * (2 * period + self.wait("calibration_step")) + self.wait("calibration_step")
            return steps | {"calibrate": reset + sequence + 3 * period, "seal": self.written("mark") + reset}
        plan, samples = self.golden.plan, profile.integer("samples")
        tick = 6.25 * 3600 / float(self.golden.values.number("sense_resistor")) / abs(plan.calibration.current.stimulus)
        correct = self.bridge + marks + self.written("calibration") / 2 + reset + 2 * period
        rest, load = (
            (samples + 1) * period + correct,
            2 * period + (samples + 1) * profile.integer("vfc_ticks") * tick + correct,
        )
        commands = (
            1 + plan.shipping.storage_mode + plan.shipping.charge_sync + (plan.shipping.vfc_calibration != "none")
        )
        return steps | {"calibrate": reset + rest + load, "seal": commands * self.wait("command")}

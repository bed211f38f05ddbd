"""One simulated pack on a fixture, with a note of all that was done to it."""

from dataclasses import replace

from jtmprog import api
from jtmprog.golden.sections import AcceptPlan
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests import truth
from tests.rigs import SERIAL, golden_of
from tests.support import GOLDEN, RELEASED

JTM, BQ, JT = "jtm6002-1s", "bq2060a-liion-4s", "jt2002-4s"
NIMH, LFP = "bq2060a-nimh-10s", "bq2060a-lifepo4-4s"
FOLDERS = {"new": GOLDEN, "released": RELEASED}


def path_of(name, age="new"):
    """`age` is a key of `FOLDERS`, or a release's version."""
    return FOLDERS.get(age, RELEASED.parents[2] / age / "files/golden") / f"{name}.yaml"


def example(name, age="new", **sections):
    """With these sections in place of its own."""
    golden = golden_of(path_of(name, age))
    if isinstance(sections.get("accept"), dict):
        sections["accept"] = AcceptPlan(**sections["accept"])
    return replace(golden, plan=golden.plan.model_copy(update=sections))


def station(**fixture):
    return StationSpec.model_validate({"format": 1, "name": "bench", "fixtures": [{"name": "A", **fixture}]})


def measured(attempt):
    return {each.name: each for each in attempt.measurements}


def failed(attempt):
    return {each.name for each in attempt.measurements if each.passed is False}


class PackUnderTest:
    """`program` and `accept` return the record, however the job ends. `error` is what it raised, if anything."""

    def __init__(self, golden, **options):
        self.golden, self.pack = golden, SimPack(golden.profile.chip, golden, pulses=False, **options)
        self.error, self.transactions, self.currents, self.forced = None, 0, [], []
        self._fresh = self.stored()
        for pins in (self.pack.pins, self.pack.eeprom_pins):
            pins.start, pins.wire_break = self._counted(pins.start), self._counted(pins.wire_break)
        self._set, self.pack.battery.set = self.pack.battery.set, self._noted

    def _counted(self, begin):
        def counted(*arguments):
            self.transactions += 1
            return begin(*arguments)

        return counted

    def _noted(self, **conditions):
        if conditions.get("current_ma"):
            self.currents.append(conditions["current_ma"])
        if conditions.get("held_mv"):
            self.forced.append(conditions["held_mv"])
        self._set(**conditions)

    def stored(self):
        return dict(self.pack.gauge.stored())

    def field(self, name):
        return self.golden.profile.decode(self.stored()).raw[name]

    @property
    def unchanged(self):
        return self.stored() == self._fresh

    @property
    def sealed(self):
        return truth.is_sealed(self.pack.gauge, self.golden)

    @property
    def status(self):
        return self.pack.describe()

    def open(self, golden=None, **options):
        if self.golden.profile.chip == "jt2002":
            options.setdefault("eeprom_port", "sim:")
        return api.open_pack(self.pack, golden=golden or self.golden, **options)

    def program(self, golden=None, serial=SERIAL, **options):
        return self._run(api.program, golden or self.golden, serial, options)

    def accept(self, golden=None, serial=SERIAL, **options):
        return self._run(api.accept, golden or self.golden, serial, {"eeprom_port": None, **options})

    def _run(self, job, golden, serial, options):
        more = {name: options.pop(name) for name in ("records", "on_step", "rework", "stage") if name in options}
        self.error = None
        with self.open(golden, **options) as pack:
            try:
                return job(pack, golden, serial, **{"records": ":memory:", **more})
            except api.JtmprogError as error:
                self.error = error
                return error.attempt

    def finished(self, **options):
        """Programmed, and then left alone for a quarter of an hour."""
        assert self.program(**options).outcome == "pass", self.error
        self.pack.wait(900)
        self.pack.gauge.catch_up()
        self.transactions, self.currents, self._fresh = 0, [], self.stored()
        return self


def port_of(name, options=""):
    """The command line's options for a fresh pack of this example."""
    ports = ["--port", f"sim:?{options}"]
    return [*ports, "--eeprom-port", "sim:"] if name.startswith("jt2002") else ports

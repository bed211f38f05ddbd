"""A fixture with a simulated pack on it, and the file in which such a pack persists."""

import json
from importlib import import_module
from pathlib import Path
from typing import Any

from jtmprog.clock import Clock, SystemClock, VirtualClock
from jtmprog.errors import BadInput
from jtmprog.files import read_input, shipped, write_output
from jtmprog.image.golden import Golden, load_golden
from jtmprog.image.profile.protection import find_part
from jtmprog.sim.adapters.wire_line import GaugePulses
from jtmprog.sim.battery import Battery
from jtmprog.sim.chips.kinds import KINDS
from jtmprog.sim.chips.protector import SimProtector
from jtmprog.sim.faults import Faults
from jtmprog.sim.options import Build, Options, read_options
from jtmprog.sim.targets import I2cTarget, SimulatedGauge

FORMAT = 1
_LITHIUM_MV, _NICKEL_MV, _FET_MILLIOHMS = 3800, 1250, 50


class SimPack:
    """Built to suit `golden`, if there is one: its cells, sense resistor and protector. `chip=None` is a bare board."""

    def __init__(
        self,
        chip: str | None,
        golden: Golden | None = None,
        options: Options | None = None,
        clock: Clock | None = None,
        **more: Any,
    ) -> None:
        self.chip = chip
        self.options = options or read_options(more)
        self.clock: Clock = clock or (SystemClock() if self.options.realtime else VirtualClock())
        self.in_contact = True
        self.disguised = False  # treated as a real pack, to test what only real packs are refused
        self.pins = _Contacts(self, eeprom=False)
        self.eeprom_pins = _Contacts(self, eeprom=True)
        self._golden = golden
        self.swap(self.options.seed)
        self.faults: Faults | None = None
        if self.options.fault:
            self.faults = Faults(
                self, self.options.fault, self.options.at, lasting=self.options.lasting, seed=self.seed
            )

    def swap(self, seed: int) -> None:
        """Put another factory-fresh pack on the fixture."""
        self.seed, options, golden = seed, self.options, self._golden
        example = KINDS[self.chip].example if self.chip else None
        blank = golden is not None if options.blank is None else options.blank
        model = golden or (load_golden(shipped("golden") / example) if example else None)
        self.protector = self._protector(golden)
        cells = options.cells or (
            int(model.values.number("cells")) if model else self.protector.part.cells if self.protector else 1
        )
        each = _LITHIUM_MV if not model or model.values.number("lithium") else _NICKEL_MV
        self.battery = Battery(self.clock, [each] * max(cells, 1))
        self.battery.protector = self.protector
        self._apply_conditions()
        self._gauge: SimulatedGauge | None = None
        if self.chip:
            sense = float(model.values.number("sense_resistor")) if model and "sense_resistor" in model.values else 20
            module, name = KINDS[self.chip].simulator.split(":")
            self._gauge = getattr(import_module(module), name)(
                self.battery, Build(seed, options.noise, sense, options.write_protect)
            )
            self.battery.before_change(self.gauge.catch_up)
            if example and model and not blank:
                self.preset(model)
            self._rest(1.0)

    def _protector(self, golden: Golden | None) -> SimProtector | None:
        options, plan = self.options, golden.plan.protection if golden else None
        name = options.protector or (plan and plan.part)
        if not name or name == "none":
            return None
        try:
            part = find_part(str(name))
        except ValueError as error:
            raise BadInput(f"sim option protector: {error}") from None
        fets = options.fet_resistance or (plan.fet_resistance if plan else None) or _FET_MILLIOHMS
        return SimProtector(part, self.seed, fets, off_limits=options.off_limits, locked=options.locked_out)

    def _apply_conditions(self) -> None:
        self.set(
            voltage_mv=self.options.voltage, current_ma=self.options.current, temperature_c=self.options.temperature
        )

    def _rest(self, seconds: float) -> None:
        """A pack has been powered for a while before it reaches the fixture. That costs no real time."""
        if not self.options.realtime:
            self.clock.sleep(seconds + self.options.wait)

    @property
    def gauge(self) -> SimulatedGauge:
        assert self._gauge is not None, "a bare board has no gauge"
        return self._gauge

    @property
    def pulses(self) -> GaugePulses:
        kind, o = KINDS[self.chip or ""], self.options
        return GaugePulses(kind.data_bits, kind.shortest_zero, o.one, o.zero, o.cycle, o.response)

    def preset(self, golden: Golden, *, sealed: bool = False) -> None:
        """As if the image had been written earlier, and the pack never calibrated."""
        values = golden.values.with_raw({**golden.profile.nominal(golden.values), **golden.values.raw})
        memory = {} if self.gauge.eeprom else self.gauge.stored()
        self.gauge.preset(values.applied_to(memory), sealed=sealed)

    def set(
        self, *, voltage_mv: float | None = None, current_ma: float | None = None, temperature_c: float | None = None
    ) -> None:
        """Change the conditions. The voltage is the whole stack's, shared equally; a negative current discharges."""
        count = len(self.battery.cells_mv)
        cells = None if voltage_mv is None else [voltage_mv / count] * count
        self.battery.set(cells_mv=cells, current_ma=current_ma, temperature_c=temperature_c)

    def wait(self, seconds: float) -> None:
        self.clock.sleep(seconds)

    def describe(self) -> dict[str, Any]:
        battery, protector = self.battery, self.protector
        return {
            "chip": self.chip,
            "seed": self.seed,
            "cells_mv": [round(mv, 1) for mv in battery.cells_mv],
            "current_ma": battery.current_ma,
            "temperature_c": battery.temperature_c,
            "protector": protector and protector.part.name,
            **(self._gauge.status() if self._gauge else {}),
        }

    def save(self, path: Path, *, force: bool = True) -> None:
        self.gauge.catch_up()
        state = {
            "format": FORMAT,
            "chip": self.chip,
            "seed": self.seed,
            "cells_mv": self.battery.cells_mv,
            "current_ma": self.battery.demand_ma,
            "temperature_c": self.battery.temperature_c,
            "protector": self.protector and self.protector.part.name,
            "fet_milliohms": self.protector and self.protector.fet_milliohms,
            "gauge": self.gauge.dump(),
        }
        write_output(path, json.dumps(state, indent=1) + "\n", force=force)

    @classmethod
    def load(cls, path: Path, options: Options | None = None) -> "SimPack":
        options = options or Options()
        try:
            state = json.loads(read_input(path))
            if state["format"] != FORMAT:
                raise BadInput(f"{path} is a simulated pack of format {state['format']}; this jtmprog reads {FORMAT}.")
            own: dict[str, Any] = {"seed": int(state["seed"]), "blank": True, "wait": 0}
            own |= {
                "protector": options.protector or state["protector"],
                "fet_resistance": options.fet_resistance or state["fet_milliohms"],
            }
            pack = cls(str(state["chip"]), options=options.model_copy(update=own))
            pack.options = options
            pack.battery.set(
                cells_mv=[float(mv) for mv in state["cells_mv"]],
                current_ma=float(state["current_ma"]),
                temperature_c=float(state["temperature_c"]),
            )
            pack._apply_conditions()
            pack.gauge.load(state["gauge"])
        except (ValueError, KeyError, TypeError, AttributeError, IndexError, ZeroDivisionError, RecursionError):
            raise BadInput(
                f"{path} is not a simulated pack, or is damaged.", hint="`jtmprog sim new` makes one."
            ) from None
        if options.power_cycle:
            pack.gauge.power_cycle()
        pack._rest(1.0)
        return pack


class _Contacts:
    """The fixture's pins. They stay, whichever pack is on them."""

    def __init__(self, fixture: SimPack, *, eeprom: bool) -> None:
        self._fixture = fixture
        self._eeprom = eeprom
        self._target: I2cTarget | None = None

    def start(self, address_byte: int) -> bool:
        gauge = self._fixture.gauge
        self._target = None if not self._fixture.in_contact else gauge.eeprom if self._eeprom else gauge
        return self._target is not None and self._target.start(address_byte)

    def write(self, byte: int) -> bool:
        return self._target is not None and self._target.write(byte)

    def read(self) -> int:
        return self._target.read() if self._target else 0xFF

    def stop(self) -> None:
        if self._target:
            self._target.stop()

    def stretch(self) -> float:
        return self._target.stretch() if self._target else 0.0

    def wire_break(self) -> bool:
        return self._fixture.in_contact and self._fixture.gauge.wire_break()

    def wire_read(self, register: int) -> int | None:
        return self._fixture.gauge.wire_read(register)

    def wire_write(self, register: int, value: int) -> None:
        self._fixture.gauge.wire_write(register, value)

    def wire_interrupt(self) -> bool:
        return self._fixture.in_contact and self._fixture.gauge.wire_interrupt()

"""A simulated pack on its fixture, and the file in which it is saved."""

import json
import math
import random
from functools import cache
from pathlib import Path
from typing import Any

from jtmprog.clock import Clock, SystemClock, VirtualClock
from jtmprog.errors import BadInput
from jtmprog.files.disk import read_input, shipped, write_output
from jtmprog.golden import Golden, load_golden
from jtmprog.profile.protection import find_part
from jtmprog.sim.adapters.wire_line import GaugePulses
from jtmprog.sim.cells import apply_conditions, cells_state, new_battery, restore_cells, with_defect
from jtmprog.sim.chips.protector import OffLimits, SimProtector
from jtmprog.sim.chips.simulator import simulator_of
from jtmprog.sim.chips.unlike import Unlike
from jtmprog.sim.contacts import Contacts
from jtmprog.sim.faults import Faults
from jtmprog.sim.options import BOARD_DEFECTS, Build, Options, read_options
from jtmprog.sim.targets import SimulatedGauge
from jtmprog.sim.wear import apply_wear

FORMAT = 1
_FET_MILLIOHMS = 50
_GAUGE_SUPPLY_MA = 0.1  # assumed
_LEAKY_GAUGE_SUPPLY_MA = 0.5
_FINISHED_SPREAD_MV = 30  # assumed: the cells of finished packs are within this of the usual voltage
_METER_NOISE_MV = 0.05  # assumed: σ of a 6½-digit meter, with its leads and relays


class SimPack:
    """A simulated pack, with the cells, sense resistor and protector of `golden`. `chip=None` has no gauge."""

    def __init__(
        self,
        chip: str | None,
        golden: Golden | None = None,
        options: Options | None = None,
        clock: Clock | None = None,
        kept_unlike: Unlike | None = None,
        **more: Any,
    ) -> None:
        self.chip = chip
        self.options = options or read_options(more)
        self.clock: Clock = clock or (SystemClock() if self.options.realtime else VirtualClock())
        self.bad = self.options.bad
        self.in_contact = True
        self.disguised = False  # treated as a real pack, to test what only real packs are refused
        self.pins = Contacts(self, eeprom=False)
        self.eeprom_pins = Contacts(self, eeprom=True)
        self._golden, self._kept_unlike = golden, kept_unlike
        self.swap(self.options.seed)
        self.faults: Faults | None = None
        if self.options.fault:
            self.faults = Faults(
                self, self.options.fault, self.options.at, lasting=self.options.lasting, seed=self.seed
            )

    def swap(self, seed: int, seating: int | None = None) -> None:
        """Put another factory-fresh pack on the fixture. A `seating` seeds its chip and the fixture apart."""
        self.seed, golden = seed, self._golden
        self._seating = seed if seating is None else seating
        self._fixture_random = random.Random(f"fixture/{self._seating}")
        self._meter_noise_mv = self.options.meter_noise or 0
        self.contact_milliohms = self.options.contact_resistance
        self.contact_milliohms += abs(self._fixture_random.gauss(0, self.options.contact_noise))
        self.waited = 0.0  # the seconds of simulated rest since it was made, which no wall clock has seen
        example = simulator_of(self.chip).example if self.chip else None
        model = golden or (_example(example) if example else None)
        self.protector = self._protector(golden)
        cells = self._cells(model)
        options = with_defect(self.options, model, cells, seed)
        self.battery = new_battery(self.clock, options, model, cells, seed)
        self.battery.protector = self.protector
        self.battery.supply_ma = self._supply_ma()
        self.battery.load_leakage_ma = options.load_leakage
        if self.protector:
            self.protector.load_leakage_ma = options.load_leakage
        self.battery.source_limit_ma = options.source_limit or math.inf
        if self.protector and not self.chip and options.resistance is None:
            self.battery.path_milliohms = self.protector.fet_milliohms
        self._gauge: SimulatedGauge | None = None
        self._power_changes = 0
        if self.chip:
            self._fit_gauge(self.chip, options, model)
            blank = golden is not None if options.blank is None else options.blank
            if example and model and not blank:
                self.preset(model)
            apply_wear(self.chip, self.gauge, self.battery, options)
            self._rest(1.0)

    def swap_finished(self, seed: int, seating: int) -> None:
        """Put on a pack that has been programmed, calibrated and sealed. The same seed is the same pack.

        Each `seating` has its own noise and contact resistance, as when a pack is lifted off and put back.
        """
        assert self._golden is not None
        self.swap(seed, seating)
        if self.options.meter_noise is None:
            self._meter_noise_mv = _METER_NOISE_MV
        if self.options.voltage is None and not self.options.cell_voltages and self.options.bad is None:
            shift = random.Random(f"finished/{seed}").uniform(-_FINISHED_SPREAD_MV, _FINISHED_SPREAD_MV)
            self.battery.set(cells_mv=[mv + shift for mv in self.battery.resting_mv])
            self.battery.forget_past()
        # A chip without errors and with the nominal constants reads as a calibrated one does.
        state = self.gauge.dump()
        exact = {name: float(name.endswith("_gain")) for name in state["errors"]}
        if "sense_milliohms" in exact:
            exact["sense_milliohms"] = self.build.sense_milliohms
        self.gauge.load(state | {"errors": exact})
        self.preset(self._golden, sealed=self._golden.plan.seal)
        self.clock.sleep(0 if self.options.realtime else 1.0)

    def voltmeter_error_mv(self) -> float:
        """Return what the fixture's voltmeter adds to one reading."""
        return self.options.meter_bias + self._fixture_random.gauss(0, self._meter_noise_mv)

    def _supply_ma(self) -> float:
        """Return what the board draws at rest."""
        if self.options.supply_current is not None:
            return self.options.supply_current
        gauge = _LEAKY_GAUGE_SUPPLY_MA if self.options.off_limits == "supply_current" else _GAUGE_SUPPLY_MA
        return (gauge if self.chip else 0) + (self.protector.truth["supply_current"] if self.protector else 0)

    def _cells(self, model: Golden | None) -> int:
        if model:
            return model.cells
        if self.protector:
            return self.protector.part.cells
        return simulator_of(self.chip).cells if self.chip else 1

    def _fit_gauge(self, chip: str, options: Options, model: Golden | None) -> None:
        sense = float(model.values.number("sense_resistor")) if model and "sense_resistor" in model.values else 20
        unlike = self._kept_unlike or Unlike.of(chip, options.unlike, self.seed)
        self.build = Build(
            self._seating,
            options.noise,
            sense,
            options.write_protect,
            unlike,
            options.firmware,
            options.chem_id,
            options.sbs,
        )
        self._gauge = simulator_of(chip).make(self.battery, self.build)
        self.battery.before_change(self.gauge.catch_up)

    def answers(self) -> bool:
        """Return whether the gauge has contact and power. A bare board restarts each time the bench powers it."""
        if not self.options.bare_board:
            return self.in_contact
        powered = self.battery.held
        if self._power_changes != self.battery.power_changes:
            self._power_changes = self.battery.power_changes
            self.gauge.power_cycle()
            self.gauge.preset({})  # it has had time to start
        return self.in_contact and powered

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
        figure = "discharge_over_current_2" if options.off_limits == "over_current_2" else options.off_limits
        defect = OffLimits(figure, options.off_below, options.off_cell)
        return SimProtector(part, self.seed, fets, defect=defect, locked=options.locked_out)

    def _rest(self, seconds: float) -> None:
        """Let the pack run before it reaches the fixture. This takes no real time."""
        if not self.options.realtime:
            self.clock.sleep(seconds)
            self.wait(self.options.wait)

    @property
    def gauge(self) -> SimulatedGauge:
        assert self._gauge is not None, "a bare board has no gauge"
        return self._gauge

    @property
    def pulses(self) -> GaugePulses:
        kind, o = simulator_of(self.chip or ""), self.options
        response = self.build.unlike.between("gauge_response", 400, 700, o.response)
        return GaugePulses(kind.data_bits, kind.shortest_zero, o.one, o.zero, o.cycle, response)

    def preset(self, golden: Golden, *, sealed: bool = False) -> None:
        """Store the image in the pack, with nominal calibration."""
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
        """Let the pack rest. This counts towards the `rest` before its final test."""
        self.clock.sleep(seconds)
        if not self.options.realtime:
            self.waited += seconds

    def describe(self) -> dict[str, Any]:
        battery, protector = self.battery, self.protector
        if self._gauge:
            self.answers()
        return {
            "chip": self.chip,
            "seed": self.seed,
            "cells_mv": [round(mv, 1) for mv in battery.cells_mv],
            "current_ma": battery.current_ma,
            "temperature_c": battery.temperature_c,
            "resistance_milliohms": round(sum(battery.milliohms) + battery.path_milliohms, 1),
            "protector": protector and protector.part.name,
            "unlike": ", ".join(self.build.unlike.names) or None if self._gauge else None,
            **(self._gauge.status() if self._gauge else {}),
        }

    def save(self, path: Path, *, force: bool = True) -> None:
        self.gauge.catch_up()
        state = {
            "format": FORMAT,
            "chip": self.chip,
            "seed": self.seed,
            "bad": self.bad,
            "waited": self.waited,
            **cells_state(self.battery),
            "unlike": [self.build.unlike.names, self.build.unlike.seed],
            "firmware": self.build.firmware,
            "chem_id": self.build.chem_id,
            "protector": self.protector and self.protector.part.name,
            "fet_milliohms": self.protector and self.protector.fet_milliohms,
            "board_defects": self._board_defects(),
            "gauge": self.gauge.dump(),
        }
        write_output(path, json.dumps(state, indent=1) + "\n", force=force)

    def _board_defects(self) -> dict[str, Any]:
        defects = self.options.model_dump(include=set(BOARD_DEFECTS), exclude_defaults=True)
        if self.protector and self.protector.locked_out:
            defects["locked_out"] = True
        return defects

    @classmethod
    def load(cls, path: Path, options: Options | None = None) -> "SimPack":
        options = options or Options()
        try:
            state = json.loads(read_input(path))
            if state["format"] != FORMAT:
                raise BadInput(f"{path} is a simulated pack of format {state['format']}; this jtmprog reads {FORMAT}.")
            pack = cls._from_state(state, options)
        except (ValueError, KeyError, TypeError, AttributeError, IndexError, ZeroDivisionError, RecursionError):
            raise BadInput(
                f"{path} is not a simulated pack, or is damaged.", hint="`jtmprog sim new` makes one."
            ) from None
        if options.bad and options.bad != pack.bad:
            message = f"{path} was not made with bad={options.bad}, and that option applies only to a new pack."
            raise BadInput(message, hint="Name a new file, or set the defect exactly: see docs/simulator.md.")
        if options.power_cycle:
            pack.gauge.power_cycle()
        pack._rest(1.0)
        return pack

    @classmethod
    def _from_state(cls, state: dict[str, Any], options: Options) -> "SimPack":
        saved = Options.model_validate(state.get("board_defects", {}))
        unchanged = saved.model_fields_set & {*BOARD_DEFECTS, "locked_out"} - options.model_fields_set
        options = options.model_copy(update={name: getattr(saved, name) for name in unchanged})
        own: dict[str, Any] = {"seed": int(state["seed"]), "blank": True, "wait": 0, "bad": None}
        own["protector"] = options.protector or state["protector"]
        own["fet_resistance"] = options.fet_resistance or state["fet_milliohms"]
        for name in {"firmware", "chem_id"} & state.keys() - options.model_fields_set:
            own[name] = int(state[name])
        names, seed = state.get("unlike", ((), 0))
        kept = Unlike(names, int(seed)) if names else None
        pack = cls(str(state["chip"]), options=options.model_copy(update=own), kept_unlike=kept)
        pack.options, pack.bad = options, state.get("bad")
        pack.waited = float(state.get("waited", 0))
        restore_cells(pack.battery, state)
        apply_conditions(pack.battery, options)
        pack.gauge.load(state["gauge"])
        apply_wear(str(pack.chip), pack.gauge, pack.battery, options)
        return pack


@cache
def _example(name: str) -> Golden:
    return load_golden(shipped("golden") / name)

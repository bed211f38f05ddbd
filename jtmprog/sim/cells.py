"""Builds a simulated pack's cells from its image and options, and saves and restores them."""

import random
from typing import Any

from jtmprog.clock import Clock
from jtmprog.golden import Golden
from jtmprog.profile.chemistry import Chemistry, chemistries
from jtmprog.sim.battery import Battery
from jtmprog.sim.defects import defect_options
from jtmprog.sim.options import Options

_RESTING_MV = {"lithium": 100, "nickel": 50, "lead": 100}  # above the nominal voltage
_CELL_MILLIOHMS, _PATH_MILLIOHMS = (30, 45), 30


def _chemistry(model: Golden | None) -> Chemistry:
    return model.chemistry if model else chemistries()["li-ion"]


def with_defect(options: Options, model: Golden | None, cells: int, seed: int) -> Options:
    if options.bad is None:
        return options
    return options.model_copy(update=defect_options(options.bad, _chemistry(model), cells, seed))


def new_battery(clock: Clock, options: Options, model: Golden | None, cells: int, seed: int) -> Battery:
    chemistry, count, draw = _chemistry(model), options.cells or cells, random.Random(f"cells/{seed}")
    battery = Battery(clock, [chemistry.nominal + _RESTING_MV[chemistry.family]] * count)
    battery.milliohms = [draw.uniform(*_CELL_MILLIOHMS) for _ in range(count)]
    battery.path_milliohms = _PATH_MILLIOHMS
    if model:
        battery.capacity_mah = max(float(model.values.number("design_capacity")), 1)
    apply_conditions(battery, options)
    return battery


def apply_conditions(battery: Battery, options: Options) -> None:
    """Apply the conditions that the options give, and leave the rest unchanged."""
    cells = list(options.cell_voltages or battery.resting_mv)
    if options.voltage is not None:
        cells = [options.voltage / len(cells)] * len(cells)
    weak = len(cells) // 2
    cells[weak] = max(cells[weak] - options.imbalance, 0)
    battery.set(cells_mv=cells, current_ma=options.current, temperature_c=options.temperature)
    if options.resistance is not None:
        battery.milliohms, battery.path_milliohms = [options.resistance / len(cells)] * len(cells), 0
    battery.milliohms[weak] += options.weld
    battery.bench_through_fets = options.bare_board
    battery.broken_tap = options.broken_tap or battery.broken_tap
    battery.fet_off = options.fet_off or battery.fet_off
    if options.thermistor is not None:
        battery.thermistor_c = options.thermistor
    if options.self_discharge is not None:
        battery.leak_mv_a_day = options.self_discharge
    if options.shift_per_kelvin is not None:
        battery.mv_per_kelvin = options.shift_per_kelvin
    battery.forget_past()


def cells_state(battery: Battery) -> dict[str, Any]:
    return {
        "cells_mv": battery.resting_mv,
        "current_ma": battery.demand_ma,
        "temperature_c": battery.temperature_c,
        "milliohms": battery.milliohms,
        "path_milliohms": battery.path_milliohms,
        "broken_tap": battery.broken_tap,
        "fet_off": battery.fet_off,
        "thermistor_c": battery.thermistor_c,
        "capacity_mah": battery.capacity_mah,
        "leak_mv_a_day": battery.leak_mv_a_day,
        "mv_per_kelvin": battery.mv_per_kelvin,
    }


def restore_cells(battery: Battery, state: dict[str, Any]) -> None:
    """Restore the cells from a saved pack. Keys that older files lack mean no fault and no resistance."""
    cells = [float(mv) for mv in state["cells_mv"]]
    battery.set(cells_mv=cells, current_ma=float(state["current_ma"]), temperature_c=float(state["temperature_c"]))
    milliohms = state.get("milliohms", [0] * len(cells))
    battery.milliohms = [float(each) for each, _ in zip(milliohms, cells, strict=True)]
    battery.path_milliohms = float(state.get("path_milliohms", 0))
    battery.broken_tap, battery.fet_off = int(state.get("broken_tap", 0)), str(state.get("fet_off", ""))
    battery.thermistor_c = None if state.get("thermistor_c") is None else float(state["thermistor_c"])
    battery.capacity_mah = max(float(state.get("capacity_mah", 2600)), 1)
    battery.leak_mv_a_day = float(state.get("leak_mv_a_day", 0))
    battery.mv_per_kelvin = float(state.get("mv_per_kelvin", 0))

"""The qualification experiments for a JT2002 (datasheet tables 3 to 6)."""

from dataclasses import replace

from jtmprog.golden import Golden
from jtmprog.service.qualify import sbs_plan as sbs
from jtmprog.service.qualify.board import Baseline
from jtmprog.service.qualify.experiments import (
    BitEffect,
    Experiment,
    QualificationPlan,
    Untried,
    flag_is_set,
    untried,
)
from jtmprog.service.qualify.termination import Taper, synchronisation

_TOLERANCE_MA = 8
_FILTER_MA = 120
_CELL_LIMIT = "maximum_cell_voltage"
_EMPTY = "pack_exhausted_voltage"


def plan(golden: Golden) -> QualificationPlan:
    """Return the experiments for an image."""
    number = golden.values.number
    start_mah = sbs.START_SHARE * number("full_charge_capacity")
    baseline = Baseline(
        stack_mv=sbs.resting_stack_mv(golden, "pack_low_voltage"),
        current_command="current",
        changes={**sbs.UNSCALED, "battery_mode.capacity_mode": 0, "remaining_capacity": start_mah},
    )
    taper = Taper(golden, "delta_v_taper", sbs.CHARGE_ENDS, sbs.CHARGE_ENDED, sbs.TAPER_SECONDS)
    is_empty = flag_is_set("battery_status", "terminate_discharge_alarm")
    experiments = [
        *_cell_limits(golden),
        sbs.stack_over_voltage(golden, "delta_v_pov", _CELL_LIMIT, number(_CELL_LIMIT) + 500.0),
        sbs.max_temperature(),
        sbs.end_of_discharge(golden, _EMPTY, "TERMINATE_DISCHARGE_ALARM sets", is_empty),
        sbs.three_percent(golden, "pack_low_check_voltage", _EMPTY),
        sbs.end_of_discharge(golden, "pack_low_voltage", "BL sets", flag_is_set("pack_status", "bl"), (_EMPTY,)),
        replace(taper.current(_TOLERANCE_MA), after=(_CELL_LIMIT,)),
        taper.voltage(sbs.STACK_TOLERANCE_MV),
        synchronisation("pack_configuration.csync", sbs.PERCENT, taper.end_charge, taper.changes, "taper_current"),
        sbs.mid_range_correction(golden, "no correction came, and the datasheet does not say when one is made"),
        BitEffect(
            "control_mode.ndf",
            "a load below the digital filter is counted",
            sbs.counts_small_load(_FILTER_MA / 2),
            when_set=False,
            changes={**sbs.NO_CORRECTION, "digital_filter": _FILTER_MA, "light_load_current": _FILTER_MA / 2},
            after=(_EMPTY, "pack_low_voltage"),
        ),
        Untried("cell_under_voltage", "the JT2002 has no setting for it"),
        *untried("the datasheet names no flag for it", "delta_v_pcc", "delta_v_c_resume", "delta_temperature"),
        Untried("pack_configuration.cedv", "the datasheet does not give the compensation"),
        Untried("control_mode.cb", "it needs a meter on the balancing pins"),
        Untried("control_mode.led", "it needs a person to look at the LEDs"),
        Untried("control_mode.sm", "it needs a bus analyser, to see the broadcasts"),
        *untried(
            "the datasheet says that it is not supported",
            *("pack_configuration.dmode", "pack_configuration.chem", "control_mode.hpe", "control_mode.cpe"),
        ),
    ]
    return QualificationPlan(baseline, experiments)


def _cell_limits(golden: Golden) -> list[Experiment]:
    number = golden.values.number
    if not number("pack_configuration.lcc"):
        return untried("this image measures only the whole stack", _CELL_LIMIT, "pack_configuration.lcc")
    limit = replace(
        sbs.cell_over_voltage(golden, _CELL_LIMIT, origin=float(number("delta_v_cov"))),
        other_values=(number(_CELL_LIMIT) + 100.0,),
        # As PEV is stored, or as table 6's example reads if it is no misprint.
        other_encodings=({"type": "N2"}, {"type": "I2", "bias": "4200", "default": "0"}),
    )
    return [limit, sbs.cell_readings(golden)]

"""The qualification experiments for a JTM6002 (datasheet 4.1 to 4.5, and 5.3.3)."""

from jtmprog.golden import Golden
from jtmprog.service.qualify import axes
from jtmprog.service.qualify.axes import Axis
from jtmprog.service.qualify.board import Baseline, Board
from jtmprog.service.qualify.experiments import (
    BitEffect,
    Experiment,
    QualificationPlan,
    Threshold,
    Untried,
    around,
    flag_is_clear,
    flag_is_set,
    unless_caused_by,
    untried,
    wait_for,
)
from jtmprog.service.qualify.termination import Taper, synchronisation

_TOLERANCE_C = 0.6
_TOLERANCE_MV = 10
_TOLERANCE_MA = 5
_TOLERANCE_MAH = 10
_LOAD_MA = 150  # under the lowest trip current of a JSTD06A2N2N
_FILTER_SECONDS = 40  # AverageCurrent may be filtered
_SLEEP_SECONDS = 60
_OFFSET_STEP_C = 10


def plan(golden: Golden) -> QualificationPlan:
    """Return the experiments for an image."""
    number = golden.values.number
    low, high = float(number("chg_inhibit_temp_low")), float(number("chg_inhibit_temp_high"))
    baseline = Baseline(
        stack_mv=max(
            min(golden.chemistry.nominal, 0.86 * number("charging_voltage")), number("terminate_voltage") + 150.0
        ),
        current_command="average_current",
        changes={"pack_configuration.sleep": 0},  # asleep, it would convert only every 20 s
        celsius=25 if low + 10 < 25 < high - 10 else (low + high) / 2,
    )
    experiments = [
        *_empty_thresholds(golden, baseline),
        *_over_temperature(golden, "chg", "otc", 1),
        *_over_temperature(golden, "dsg", "otd", -1),
        *_charge_temperatures(golden, baseline),
        *_termination(golden),
        *_bits(),
        *untried(
            "the JTM6002 has no such limit; `jtmprog protect test` tests the protector's",
            *("cell_over_voltage", "cell_under_voltage"),
        ),
        *untried(
            "it needs a charge of real cells",
            *("tca_set", "tca_clear", "fc_set", "fc_clear", "soc1_clear_threshold", "socf_clear_threshold"),
        ),
        *untried("only the taper's current and voltage are measured", "min_taper_capacity", "current_taper_window"),
        *untried("only the temperature is measured, not the delay", "ot_chg_time", "ot_dsg_time"),
        Untried("pack_configuration.rescap", "it needs a discharge of real cells"),
        Untried("pack_configuration.ncsmb", "the tool does not use a 400 kHz clock"),
        *untried(
            "a current that wakes the chip at once also wakes it at its next update",
            *("pack_configuration.iwake", "pack_configuration.rsns1", "pack_configuration.rsns0"),
        ),
        *untried("it needs a meter on the STE pin", "pack_configuration.se_pu", "pack_configuration.se_pol"),
    ]
    return QualificationPlan(baseline, experiments)


def _empty_thresholds(golden: Golden, baseline: Baseline) -> list[Experiment]:
    empty_mv = float(golden.values.number("terminate_voltage"))

    def start_at(board: Board, millivolts: float) -> None:
        # After a reset the chip takes its charge from the voltage, so no discharge is needed.
        board.apply(stack_mv=millivolts)
        board.settle()
        board.reset()
        board.settle()

    charge = Axis(
        start_at, lambda board: board.read("nominal_available_capacity"), 1, first_setting=empty_mv + 100, first_step=20
    )
    terminate = Threshold(
        "terminate_voltage",
        "RemainingCapacity falls to 0",
        axes.stack_voltage(-_LOAD_MA),
        lambda board: board.read("remaining_capacity") == 0,
        lambda expected: (max(baseline.stack_mv, expected + 150), max(expected - 300, 2500)),
        _TOLERANCE_MV,
        dwell=10,
        changes={"reserve_cap_mah": 0},
    )
    alarms = [
        Threshold(
            f"{flag}_set_threshold",
            f"{flag.upper()} sets",
            charge,
            flag_is_set("flags", flag),
            lambda _expected: (baseline.stack_mv + 200, empty_mv),
            _TOLERANCE_MAH,
            after=("terminate_voltage",),
        )
        for flag in ("soc1", "socf")
    ]
    return [terminate, *alarms]


def _over_temperature(golden: Golden, side: str, flag: str, sign: int) -> list[Experiment]:
    number = golden.values.number
    trip, release = f"ot_{side}", f"ot_{side}_recovery"
    if not number(f"ot_{side}_time"):
        return untried(f"the image switches it off, with ot_{side}_time 0", trip, release)
    current_ma = sign * max(1.5 * number(f"{side}_current_threshold") + 30, _LOAD_MA)
    delay = float(number(f"ot_{side}_time")) + 4
    is_set = flag_is_set("flags", flag)
    trip_c = float(number(trip))
    sets = Threshold(
        trip, f"{flag.upper()} sets", axes.temperature(current_ma), is_set, around(-15, 20), _TOLERANCE_C, dwell=delay
    )
    if number(release) > trip_c - 1:
        return [sets, Untried(release, f"it is not below {trip}")]
    clears = Threshold(
        release,
        f"{flag.upper()} clears",
        axes.temperature_after_trip(trip_c + 3, is_set, delay, current_ma),
        flag_is_clear("flags", flag),
        lambda expected: (expected + 10, expected - 15),
        _TOLERANCE_C,
        after=(trip,),
    )
    return [sets, clears]


def _charge_temperatures(golden: Golden, baseline: Baseline) -> list[Experiment]:
    def limit(name: str, flag: str, beyond: float) -> Threshold:
        return Threshold(
            name,
            f"{flag.upper()} sets",
            axes.temperature(),
            flag_is_set("flags", flag),
            lambda expected: (baseline.celsius, expected + beyond),
            _TOLERANCE_C,
        )

    high_c = float(golden.values.number("chg_inhibit_temp_high"))
    hysteresis = Threshold(
        "temp_hys",
        "CHG_INH clears",
        axes.temperature_after_trip(high_c + 3, flag_is_set("flags", "chg_inh")),
        flag_is_clear("flags", "chg_inh"),
        lambda _expected: (high_c + 8, baseline.celsius),
        _TOLERANCE_C,
        origin=high_c,
        sign=-1,
        after=("chg_inhibit_temp_high",),
    )
    return [
        limit("chg_inhibit_temp_high", "chg_inh", 20),
        hysteresis,
        limit("suspend_high_temp", "xchg", 20),
        limit("chg_inhibit_temp_low", "chg_inh", -15),
        limit("suspend_low_temp", "xchg", -15),
    ]


def _termination(golden: Golden) -> list[Experiment]:
    dwell = 2 * float(golden.values.number("current_taper_window")) + _FILTER_SECONDS
    ended = unless_caused_by(flag_is_clear("flags", "chg"), "flags", "otc", "chg_inh", "xchg")
    # A current well below the taper current might not add up to the image's Min Taper Capacity (4.2.1).
    taper = Taper(golden, "taper_voltage", "CHG clears", ended, dwell, {"min_taper_capacity": 0})
    return [
        taper.current(_TOLERANCE_MA),
        taper.voltage(_TOLERANCE_MV),
        synchronisation(
            "pack_configuration.rmfcc", "state_of_charge", taper.end_charge, taper.changes, "taper_current"
        ),
    ]


def _bits() -> list[Experiment]:
    return [
        BitEffect("pack_configuration.temps", "Temperature comes from the thermistor", _follows_thermistor_offset),
        BitEffect("pack_configuration.ten_mwh", "AveragePower counts in 10 mW", _counts_power_in_tens),
        BitEffect(
            "pack_configuration.sleep",
            "the chip sleeps at rest",
            lambda board: wait_for(board, flag_is_set("control_status", "sleep"), _SLEEP_SECONDS),
            changes={"sleep_current": 100},  # above the offset of an uncalibrated board
        ),
        BitEffect(
            "pack_configuration.se_en",
            "SHUTDOWN is set after a reset",
            flag_is_set("control_status", "shutdown"),
            # Section 4.5.2 gives SHUTDOWN the default 1, and table 8 gives it 0.
            if_never_seen="SHUTDOWN stays clear, and the datasheet does not say that this bit alone sets it",
        ),
    ]


def _follows_thermistor_offset(board: Board) -> bool:
    """Move the thermistor's offset, since a chamber would warm both sensors alike."""
    selected = board.flags("pack_config")["temps"]
    before = board.read("temperature")
    offset = board.setting("ext_temp_offset")
    moved = offset - _OFFSET_STEP_C if offset > 0 else offset + _OFFSET_STEP_C
    board.load({"pack_configuration.temps": selected, "ext_temp_offset": moved})
    board.settle()
    return abs(board.read("temperature") - before) > _OFFSET_STEP_C / 4


def _counts_power_in_tens(board: Board) -> bool:
    board.apply(current_ma=-_LOAD_MA)
    board.clock.sleep(_FILTER_SECONDS)
    board.require_current()
    milliwatts = abs(board.current()) * board.read("voltage") / 1000
    # `read` has already scaled the count, by what the profile says of this bit.
    count = abs(board.read("average_power")) / (10 if board.flags("pack_config")["ten_mwh"] else 1)
    return count < milliwatts / 3

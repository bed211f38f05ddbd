"""The qualification experiments for a bq2060A."""

from dataclasses import replace

from jtmprog.gauges.readings import signed
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.golden import Golden
from jtmprog.service.qualify import axes
from jtmprog.service.qualify import sbs_plan as sbs
from jtmprog.service.qualify.axes import Axis
from jtmprog.service.qualify.board import Baseline, Board, NotMeasurable
from jtmprog.service.qualify.experiments import (
    BitEffect,
    Experiment,
    QualificationPlan,
    Threshold,
    Untried,
    around,
    flag_is_clear,
    flag_is_set,
    untried,
    wait_for,
)
from jtmprog.service.qualify.termination import Taper, synchronisation

_FET_BIT = "misc_options.charge_fet_stays_on"
_HIGHEST_CELL_LIMIT_MV = 4576
_TICK_MICROVOLT_HOURS = 6.25
_COUNTER_MICROVOLTS = 20_000
_COUNTER_SECONDS = 240  # about 200 ticks, so the counter's gain is known to 0.5 %
_SECOND_TAPER_MICROVOLTS = 18_000  # 32 counts, at which one count is less than the difference between the divisors
_FILTER_MICROVOLTS = 1125
_SMALL_CHARGE_MA = 200
_RISE_TOLERANCE_C = 0.4


def plan(golden: Golden) -> QualificationPlan:
    """Return the experiments for an image."""
    number = golden.values.number
    baseline = Baseline(sbs.resting_stack_mv(golden, "edv2"), "current", sbs.UNSCALED, after_reset=_set_start_charge)
    filter_ma = _FILTER_MICROVOLTS / float(number("sense_resistor"))
    experiments = [
        *_empty_thresholds(golden),
        *_cell_limits(golden),
        sbs.stack_over_voltage(golden, "overvoltage_margin", "cell_over_voltage", _HIGHEST_CELL_LIMIT_MV),
        sbs.max_temperature(),
        *_safety_temperature(golden),
        *(_taper(golden) if number("pack_configuration.chem") else _temperature_rise(golden)),
        sbs.mid_range_correction(golden),
        BitEffect(
            "control_mode.ndf",
            "a load below the digital filter is counted",
            sbs.counts_small_load(filter_ma / 2),
            changes={**sbs.NO_CORRECTION, "digital_filter": _FILTER_MICROVOLTS, "light_discharge_current": 0},
            after=("edv0", "edv2"),
            other_places=(6, 1),
        ),
        *untried("it needs a charge of real cells", "overcurrent_margin", "maximum_overcharge"),
        Untried("pack_configuration.cedv", "the formula of the compensation is not published"),
        *untried("it needs a person to look at the LEDs", "pack_configuration.dmode", "control_mode.led"),
        *untried(
            "it needs a bus analyser, to see the broadcasts", "control_mode.sm", "control_mode.hpe", "control_mode.cpe"
        ),
        Untried("control_mode.sc", "it needs a learning cycle on real cells"),
    ]
    return QualificationPlan(baseline, experiments)


def _write_word(board: Board, command: str, word: int, mask: int = 0xFFFF) -> None:
    assert isinstance(board.gauge, SmartGauge)
    battery = board.gauge.battery
    battery.set_word(battery.code(command), word, mask)


def _set_start_charge(board: Board) -> None:
    # The gauge may count before the word is read back, so only its high byte is compared.
    charge = round(sbs.START_SHARE * board.read("full_charge_capacity"))
    _write_word(board, "remaining_capacity_ram", charge, 0xFF00)


def _is_empty(board: Board) -> bool:
    if board.flags("pack_status")["cvuv"]:
        raise NotMeasurable("the cell under-voltage limit acts first")
    return bool(board.flags("battery_status")["terminate_discharge_alarm"])


def _empty_thresholds(golden: Golden) -> list[Experiment]:
    empty = sbs.end_of_discharge(golden, "edv0", "TERMINATE_DISCHARGE_ALARM sets", _is_empty)
    empty = replace(
        empty,
        changes={**empty.changes, "cell_under_voltage": 2048},
        other_values=(1.05 * golden.values.number("edv0"),),
    )
    if golden.values.number("pack_configuration.cedv"):
        return [empty, *untried("with cedv it is calculated, by a formula that is not published", "edv1", "edv2")]
    low = sbs.end_of_discharge(golden, "edv2", "EDV2 sets", flag_is_set("pack_status", "edv2"), ("edv0",))
    return [empty, sbs.three_percent(golden, "edv1", "edv0"), low]


def _cell_limits(golden: Golden) -> list[Experiment]:
    number = golden.values.number
    if not (number("pack_configuration.chem") and number("pack_configuration.lcc")):
        names = ("cell_over_voltage", "cell_under_voltage", "pack_configuration.lcc")
        return untried("this image measures only the whole stack", *names)
    under = Threshold(
        "cell_under_voltage",
        "CVUV sets",
        axes.top_cell_voltage(f"vcell{golden.cells}", golden.cells * golden.chemistry.nominal),
        flag_is_set("pack_status", "cvuv"),
        around(400, -400),
        sbs.CELL_TOLERANCE_MV,
    )
    return [sbs.cell_over_voltage(golden, "cell_over_voltage"), under, sbs.cell_readings(golden)]


def _require_charge_pin(board: Board) -> None:
    board.settle()
    if not board.flags("pack_status")["cok"]:
        raise NotMeasurable("COK is low at rest, so the board does not connect the CFC pin")


def _safety_temperature(golden: Golden) -> list[Experiment]:
    def stays_on_when_hot(board: Board) -> bool:
        _require_charge_pin(board)
        hot_c = board.setting("max_temperature") + 5  # well under the lowest safety temperature
        axes.hold_temperature(board, hot_c, _SMALL_CHARGE_MA if board.has_source("charger") else 0)
        if not board.flags("battery_status")["over_temp_alarm"]:
            raise NotMeasurable(f"OVER_TEMP_ALARM does not set at {hot_c:g} °C")
        return bool(board.flags("pack_status")["cok"])

    value = float(golden.values.number("safety_overtemperature"))
    return [
        BitEffect(
            _FET_BIT,
            "the charge FET stays on above MaxT",
            stays_on_when_hot,
            changes={"max_temperature": 45},
            after=("max_temperature",),
        ),
        Threshold(
            "safety_overtemperature",
            "COK falls",
            axes.temperature(),
            flag_is_clear("pack_status", "cok"),
            lambda _expected: (30, 100),
            sbs.TOLERANCE_C,
            changes={_FET_BIT: 1},
            after=(_FET_BIT,),
            prepare=_require_charge_pin,
            other_values=(80, 90) if abs(value - 80) >= 5 else (70, 90),
        ),
    ]


class _CountedCurrent:
    """The current as the VFC counts it. The taper is judged by that, and not by the ADC that gives Current."""

    def __init__(self, sense_milliohms: float) -> None:
        self._sense_milliohms = sense_milliohms
        self._gain = 0.0

    def measure_gain(self, board: Board) -> None:
        """Count the VFC's ticks under a known load, the first time that this is called."""
        if self._gain:
            return
        board.apply(current_ma=-_COUNTER_MICROVOLTS / self._sense_milliohms)
        board.settle()
        board.require_current()
        _write_word(board, "vfc_gain", 1)  # the counter then moves by one at each tick
        first, began = board.read("charge_counter"), board.clock.now()
        board.clock.sleep(_COUNTER_SECONDS)
        ticks = abs(signed(int(board.read("charge_counter") - first) & 0xFFFF))
        hours = (board.clock.now() - began) / 3600
        gain = ticks * _TICK_MICROVOLT_HOURS / hours / (abs(board.true_current()) * self._sense_milliohms)
        board.restart()
        if not 0.7 < gain < 1.3:
            raise NotMeasurable(f"the charge counter sees {100 * gain:.0f} % of the load; check sense_resistor")
        self._gain = gain

    def read(self, board: Board) -> float:
        return self._gain * board.true_current()


def _taper(golden: Golden) -> list[Experiment]:
    number = golden.values.number
    taper = Taper(golden, "taper_voltage", sbs.CHARGE_ENDS, sbs.CHARGE_ENDED, sbs.TAPER_SECONDS)
    counted = _CountedCurrent(float(number("sense_resistor")))
    second_ma = _SECOND_TAPER_MICROVOLTS / float(number("sense_resistor"))
    current = replace(
        taper.current(0, counted.read),
        tolerance_share=0.04,
        counts_below=1,  # it compares the whole ticks in a window
        # An over-current would set TERMINATE_CHARGE_ALARM too.
        changes={**taper.changes, "fast_charging_current": max(float(number("fast_charging_current")), 2 * second_ma)},
        prepare=counted.measure_gain,
        after=("edv0",),
        other_values=(second_ma,),
        other_encodings=({"scale": "502.5 / sense_resistor"}, {"scale": "281.25 / sense_resistor"}),
    )
    return [
        current,
        taper.voltage(sbs.STACK_TOLERANCE_MV),
        synchronisation("pack_configuration.csync", sbs.PERCENT, taper.end_charge, taper.changes, "taper_current"),
    ]


class _TemperatureStep:
    """A step in temperature during a nickel charge, once the hold-off time is over."""

    def __init__(self, golden: Golden) -> None:
        number = golden.values.number
        self.window = float(number("delta_temperature_time"))
        self._hold_off = float(number("hold_off_time"))
        self._charge_ma = min(float(number("fast_charging_current")), 1000)
        self._before_c = 0.0

    def apply(self, board: Board, rise_c: float) -> None:
        axes.hold_temperature(board, board.baseline.celsius, self._charge_ma)
        board.require_current()
        board.clock.sleep(self._hold_off + self.window + 40)
        self._before_c = board.read("temperature")
        began = board.clock.now()
        axes.hold_temperature(board, board.baseline.celsius + rise_c, self._charge_ma)
        if board.clock.now() - began > self.window:
            raise NotMeasurable(f"the temperature source needs more than {self.window:g} s for a step")

    def read(self, board: Board) -> float:
        return board.read("temperature") - self._before_c


def _temperature_rise(golden: Golden) -> list[Experiment]:
    step = _TemperatureStep(golden)
    rise = Threshold(
        "delta_temperature",
        sbs.CHARGE_ENDS,
        Axis(step.apply, step.read, finest=0.1),
        sbs.CHARGE_ENDED,
        lambda expected: (expected / 3, 2 * expected),
        _RISE_TOLERANCE_C,
        dwell=step.window,
        after=("edv0",),
    )

    def end_charge(board: Board) -> None:
        step.apply(board, 2 * float(golden.values.number("delta_temperature")))
        if not wait_for(board, sbs.CHARGE_ENDED, step.window):
            raise NotMeasurable("the charge does not end")

    return [
        rise,
        synchronisation("pack_configuration.csync", sbs.PERCENT, end_charge, {}, "delta_temperature"),
        *untried("only the size of the temperature rise is measured", "delta_temperature_time", "hold_off_time"),
    ]

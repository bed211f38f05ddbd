"""Calculate each cell's self-discharge from its rest voltages at the pack stage and at the final test."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from jtmprog.files.durations import DAY
from jtmprog.golden import Golden
from jtmprog.golden.rest_time import METER_ERROR_MV, RELAXATION_MV, ROOM_CHANGE_KELVIN, drop_uncertainty, shortest_rest
from jtmprog.job.acceptance.cell_voltages import CellVoltage
from jtmprog.measure import Measurement
from jtmprog.profile.charge_curve import charge_curve, full_capacity

VoltageSource = Literal["meter", "gauge"]
SOURCES: tuple[VoltageSource, ...] = ("meter", "gauge")  # the better one first
TEMPERATURE = "pack_temperature"
_ON_ARRIVAL = "screen_temperature"  # it is read before the cells are judged, and so is in a failed test's record too
CHARGE_DRAWN = "charge_drawn"
UNCERTAINTY = "self_discharge_uncertainty"
_LOAD_ERROR_SHARE = 0.5  # of the correction for drawn charge, which uses the curve's mean slope


def rest_readings(source: VoltageSource, cells: Iterable[CellVoltage]) -> list[Measurement]:
    """Return rest voltages as they are recorded: `rest_meter_cell_1`, `rest_gauge_cell_voltage` and so on."""
    return [Measurement(f"rest_{source}_{cell.name}", cell.mv, "mV") for cell in cells]


def recorded_cells(source: VoltageSource, measurements: Iterable[Measurement]) -> dict[str, float]:
    """Return the rest voltages that one source gave, by cell name."""
    prefix = f"rest_{source}_"
    found = (each for each in measurements if each.name.startswith(prefix))
    return {each.name.removeprefix(prefix): each.value for each in found if each.value is not None}


def total_of(name: str, measurements: Iterable[Measurement]) -> float:
    """Return the sum of the measurements that have this name."""
    return sum(each.value or 0 for each in measurements if each.name == name)


@dataclass(frozen=True)
class RestBaseline:
    """The pack stage's rest voltages by one source, and what has happened to the pack since."""

    golden: Golden
    limit: float  # in mV a day
    source: VoltageSource
    cells: dict[str, float]
    celsius: float
    drawn_mah: float  # by the loads of every job since those readings
    seconds: float  # since those readings
    retests: Sequence[Sequence[Measurement]] = ()  # of each run since those readings

    @property
    def load_drop_mv(self) -> float:
        """How far the drawn charge has lowered each cell's rest voltage."""
        percent = 100 * self.drawn_mah / full_capacity(self.golden.values)
        return percent * charge_curve(self.golden.values).millivolts_a_percent

    def uncertainty_mv(self, kelvin: float) -> float:
        """Return how far out a cell's drop may be, if the pack's temperature has changed by `kelvin`."""
        reading_error = METER_ERROR_MV if self.source == "meter" else self.golden.profile.common.voltage_noise
        assert reading_error is not None
        load_error = _LOAD_ERROR_SHARE * abs(self.load_drop_mv)
        return drop_uncertainty(self.golden.chemistry, reading_error, kelvin, load_error)

    def seconds_short(self, kelvin: float = ROOM_CHANGE_KELVIN) -> float:
        """Return how much longer the pack must rest before the limit can be judged; 0 if it can be now."""
        return max(shortest_rest(self.limit, self.uncertainty_mv(kelvin)) - self.seconds, 0)

    def judge(self, now: Sequence[Measurement]) -> list[Measurement]:
        """Return each cell's self-discharge in mV a day, from the final test's rest readings, and its uncertainty."""
        days = self.seconds / DAY
        cells_now = recorded_cells(self.source, now)
        found = []
        for name, earlier_mv in self.cells.items():
            rate = (earlier_mv - cells_now[name] - self.load_drop_mv) / days
            is_mean = name == "cell_voltage" and self.golden.cells > 1
            note = f"by the {self.source}" + (f"; the mean of {self.golden.cells} cells" if is_mean else "")
            suffix = "" if name == "cell_voltage" else name.removeprefix("cell")
            rounded = round(rate, 2) + 0.0  # no negative zero
            found.append(Measurement(f"self_discharge{suffix}", rounded, "mV/day", high=self.limit, note=note))
        uncertainty = self.uncertainty_mv(self.temperature_change(now)) / days
        return [*found, Measurement(UNCERTAINTY, round(uncertainty, 2), "mV/day")]

    def temperature_change(self, now: Sequence[Measurement]) -> float:
        """Return how much warmer the pack is at the final test, in kelvin."""
        return _celsius(now) - self.celsius

    def unexplained_rise_mv(self, now: Sequence[Measurement]) -> float:
        """Return the most that a cell has risen since any earlier reading, if only a charge explains it; else 0."""
        rises = [self._rise_mv(self.source, self.cells, self.celsius, now)]
        for run in self.retests:
            # Every source must show it, so that one bad contact at a failed test does not cost the pack its rest.
            common = [each for each in SOURCES if recorded_cells(each, run).keys() & recorded_cells(each, now).keys()]
            by_source = [self._rise_mv(each, recorded_cells(each, run), _celsius(run), now) for each in common]
            rises.append(min(by_source, default=0))
        return max(rises)

    def _rise_mv(
        self, source: VoltageSource, earlier: dict[str, float], celsius: float, now: Sequence[Measurement]
    ) -> float:
        rise = max(mv - earlier[name] for name, mv in recorded_cells(source, now).items() if name in earlier)
        allowed = RELAXATION_MV + replace(self, source=source).uncertainty_mv(_celsius(now) - celsius)
        return rise if rise > allowed else 0


def _celsius(measurements: Sequence[Measurement]) -> float:
    return total_of(TEMPERATURE, measurements) or total_of(_ON_ARRIVAL, measurements)

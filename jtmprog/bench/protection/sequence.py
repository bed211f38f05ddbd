"""The order of the protection test's checks, what it asks of the bench, and its verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from jtmprog.bench.protection.board import PROBE_MA, BoardUnderTest
from jtmprog.bench.protection.current_checks import CurrentChecks
from jtmprog.bench.protection.current_levels import CurrentLevels
from jtmprog.bench.protection.pulse_checks import HOLDING_MA, PulseChecks
from jtmprog.bench.protection.search import not_measured, yes_or_no
from jtmprog.bench.protection.supply_check import supply_current
from jtmprog.bench.protection.voltage_checks import VoltageChecks, forcing_mv
from jtmprog.clock import Clock
from jtmprog.errors import PackFailed
from jtmprog.measure import Bench, Measurement, Report, Stimulus


@dataclass(frozen=True)
class ProtectionTest:
    """The test of one design's protector."""

    levels: CurrentLevels
    quick: bool = False
    most_path_milliohms: float | None = None
    most_supply_ma: float | None = None  # None: the supply current is left to the job's `accept` step
    has_relays: bool = False  # the load and the charger are disconnected while off, so neither can leak

    def stimuli(self) -> list[Stimulus]:
        """Return the extremes that it must have. Pulses are not among them, so a bench without any can run it."""
        part = self.levels.part
        taps = tuple(accumulate([forcing_mv(part, "over_charge")] * part.cells))
        load = max(self.levels.highest_ma("discharge_over_current"), HOLDING_MA)
        return [Stimulus(self.levels.highest_ma("charge_over_current"), taps), Stimulus(current_ma=-load)]

    def run(self, bench: Bench, clock: Clock, report: Report) -> None:
        """Report every measurement, and raise `PackFailed` if any is out of limits."""
        board = BoardUnderTest(self.levels.part, bench, clock)
        failures = []
        for result in self._results(board):
            report(result)
            if result.passed is False:
                failures.append(_describe(result))
        board.recover()
        board.set(0)
        if failures:
            raise PackFailed(f"The board fails as a {board.part.name}: {'; '.join(failures)}.", kind="protection")

    def _results(self, board: BoardUnderTest) -> Iterator[Measurement]:
        conducts = _conducts(board)
        yield yes_or_no("conducts_normally", conducts, True, "both FETs should be on at 3.6 V a cell")
        if not conducts:
            return
        if self.most_supply_ma is not None:
            yield supply_current(board, self.most_supply_ma, has_relays=self.has_relays)
        currents = CurrentChecks(board, self.levels, quick=self.quick)
        yield currents.path_resistance(self.most_path_milliohms)
        for side in ("over_charge", "over_discharge"):
            yield from VoltageChecks(board, side, quick=self.quick).results()
        # A board that stays off would look like a source that sags.
        if not _conducts(board):
            yield yes_or_no("conducts_after_trips", False, True, "both FETs should be on again at 3.6 V a cell")
            return
        discharge, charge = currents.results()
        yield discharge
        yield charge
        limit = board.part.delays["charge_over_current"]
        yield not_measured("charge_over_current_delay", limit, "a charger cannot time a pulse")
        yield from PulseChecks(board, self.levels, quick=self.quick).results(
            first_level_passed=discharge.passed is True
        )


def _conducts(board: BoardUnderTest) -> bool:
    board.recover()
    return board.conducts(PROBE_MA) and board.conducts(-PROBE_MA)


def _describe(result: Measurement) -> str:
    if not result.unit:
        return f"{result.name} ({result.note})"
    limits = f"over {result.high:g}" if result.low is None else f"outside {result.low:g} to {result.high:g}"
    return f"{result.name} is {result.value:g} {result.unit}, {limits}"

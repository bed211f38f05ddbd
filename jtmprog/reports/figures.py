"""The figures of a production report: yield, failures, cycle time, drift, outliers and duplicates."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from jtmprog.records.database import Database, SharedSerial, ambiguity
from jtmprog.records.index import Setup, moment_of
from jtmprog.records.model import Stage
from jtmprog.records.selection import Selection
from jtmprog.records.source import chunks
from jtmprog.reports.attempt_table import AttemptTable, Mask, read_attempts
from jtmprog.reports.control_chart import MIN_POINTS, ControlChart, control_chart
from jtmprog.reports.outliers import Outlier, find_outliers, groups_of, revision_name
from jtmprog.reports.pages import local_time
from jtmprog.reports.series import Floats, OutOfLimits, Series, SeriesBuilder, SeriesValues
from jtmprog.reports.wording import readable_name
from jtmprog.reports.yields import Yield, YieldCounter

_GROUPS: dict[str, Callable[[Setup], str]] = {
    "revision": revision_name,
    "fixture": lambda setup: setup.place,
    "operator": lambda setup: setup.operator,
}
_SIDES = {"above": "high", "below": "low"}


class FailureCause(NamedTuple):
    """One row of the Pareto chart. The last two fields are empty if no measurement was out of limits."""

    outcome: str
    kind: str
    step: str
    measurement: str
    direction: str


@dataclass(frozen=True)
class FixtureChart:
    """The control chart of one measurement on one fixture."""

    series: Series
    fixture: str
    chart: ControlChart
    is_before_calibration: bool
    first: datetime
    last: datetime
    since: datetime | None  # when the drift began

    @property
    def finding(self) -> str:
        drift, series = self.chart.drift, self.series
        if drift is None or self.since is None:
            return ""
        what = readable_name(series.name) + (f" of {series.image}" if series.image else "")
        when = f"{drift.end + 1 - drift.start} packs from {local_time(self.since)}"
        return f"Drift at {self.fixture}: {what} moved by about {drift.size:+.3g} {series.unit} over {when}."

    def to_dict(self) -> dict[str, Any]:
        about = {"image": self.series.image, "measurement": self.series.name, "unit": self.series.unit}
        size = self.chart.drift.size if self.chart.drift else None
        return about | {"fixture": self.fixture, "count": self.chart.count, "verdict": self.chart.verdict, "size": size}


@dataclass
class Figures:
    """Everything that a production report shows."""

    simulated: bool
    total: Yield
    by: dict[str, dict[str, Yield]]
    work_in_process: dict[Stage, int]  # by the stage that is next
    failures: Counter[FailureCause]
    cycle_seconds: Floats
    step_seconds: dict[str, float]  # medians
    series: list[Series]
    controls: list[FixtureChart]
    outliers: list[Outlier]
    setups: list[tuple[Setup, int]]  # each with its count of attempts
    first: datetime | None
    last: datetime | None
    duplicates: list[str]
    shared_serials: list[SharedSerial]
    ambiguities: list[str]

    @property
    def drift(self) -> str:
        verdicts = {control.chart.verdict for control in self.controls}
        return next((verdict for verdict in ("drifting", "steady") if verdict in verdicts), "too few")


def figures_of(database: Database, selection: Selection) -> Figures:
    """Calculate a report. By default it covers real runs, or simulated ones if there are no others."""
    simulated = selection.simulated
    if simulated is None:
        simulated = not database.has_any(replace(selection, simulated=False)) and database.has_any(selection)
    selection = replace(selection, simulated=simulated)
    builder = SeriesBuilder()
    table = read_attempts(database, selection, builder.add)
    step_seconds, series = builder.take_step_seconds(), builder.take_series()
    yields = YieldCounter(table, database.standings(selection))
    return Figures(
        simulated=simulated,
        total=yields.total(),
        by={"stage": yields.by_stage(), **{title: yields.by(name) for title, name in _GROUPS.items()}},
        work_in_process=yields.work_in_process(),
        failures=_failures(table, builder.out_of_limits | _go_no_go_sides(database, table, builder.out_of_limits)),
        cycle_seconds=builder.cycle_seconds(),
        step_seconds=step_seconds,
        series=series,
        controls=_fixture_charts(table, series),
        outliers=find_outliers(table, series, database.lots(selection)),
        setups=list(zip(table.setups, np.bincount(table.setup).tolist(), strict=True)),
        first=moment_of(int(table.started.min())) if table.packs else None,
        last=moment_of(int(table.started.max())) if table.packs else None,
        duplicates=_duplicates(table),
        shared_serials=_shared_serials(table),
        ambiguities=_ambiguities(database, table.setups),
    )


def _go_no_go_sides(database: Database, table: AttemptTable, found: dict[int, OutOfLimits]) -> dict[int, OutOfLimits]:
    """Return the side on which each quick protection check failed. Only its note has that, so the record is read."""
    rows = {key: row for row, key in table.failed_ids.items() if row in found and found[row].direction == "no"}
    sides = {}
    for attempt in (each for ids in chunks(list(rows)) for each in database.attempts(ids)):
        row = rows[attempt.id]
        for each in attempt.measurements:
            side = _SIDES.get(each.note.partition(" ")[0])
            if side and each.name == found[row].measurement:
                sides[row] = OutOfLimits(each.name, side)
    return sides


def _failures(table: AttemptTable, out_of_limits: dict[int, OutOfLimits]) -> Counter[FailureCause]:
    causes: Counter[FailureCause] = Counter()
    for row in np.flatnonzero(table.has_outcome("fail", "error", "aborted")).tolist():
        outcome, layout = table.outcomes[table.outcome[row]], table.layouts[table.layout[row]]
        causes[FailureCause(outcome, layout.error_kind, layout.failed_step, *out_of_limits.get(row, ("", "")))] += 1
    return causes


def _calibrated_before(table: AttemptTable) -> Mask:
    """Mark the attempts on a pack that was already calibrated: its error is no longer the chip's own."""
    calibrates = table.has_layout(
        lambda layout: layout.job in ("board", "program") and any(is_error for *_, is_error in layout.measurements)
    )
    first = table.first_of_each_pack(np.flatnonzero(calibrates))
    calibrated_at = np.full(len(table.packs), len(table.pack))
    calibrated_at[table.pack[first]] = first
    return table.has_layout(lambda layout: layout.rework) | (np.arange(len(table.pack)) > calibrated_at[table.pack])


def _fixture_charts(table: AttemptTable, all_series: list[Series]) -> list[FixtureChart]:
    fixture, fixtures = table.grouped(lambda setup: setup.place)
    as_delivered = ~_calibrated_before(table)

    def charted() -> Iterator[tuple[Series, SeriesValues, bool]]:
        for series in all_series:
            # Calibration hides a drifting meter in its result, so the error before it is charted.
            before = series.before.where(as_delivered[series.before.rows])
            if series.unit:
                yield (series, before, True) if len(before.rows) else (series, series.measured, False)

    judged = sum(int((np.bincount(fixture[readings.rows]) >= MIN_POINTS).sum()) for _, readings, _ in charted())
    charts = []
    for series, readings, is_before in charted():
        for code, positions in sorted(groups_of(fixture[readings.rows]), key=lambda group: fixtures[group[0]]):
            rows, values = readings.where(positions)
            chart = control_chart(values, max(judged, 1))
            first, last = (moment_of(int(table.started[rows[at]])) for at in (0, -1))
            since = moment_of(int(table.started[rows[chart.drift.start]])) if chart.drift else None
            charts.append(FixtureChart(series, fixtures[code], chart, is_before, first, last, since))
    return charts


def _duplicates(table: AttemptTable) -> list[str]:
    """List the barcodes that were made at more than one station, in more than one file, or in two spellings."""
    made = np.flatnonzero(table.made)
    times_made = np.bincount(table.pack[made], minlength=len(table.packs))
    rows_of: dict[int, list[int]] = defaultdict(list)
    for row in made[times_made[table.pack[made]] > 1].tolist():
        rows_of[table.pack[row]].append(row)
    found = []
    for rows in rows_of.values():
        spellings = {table.barcode[row] for row in rows}
        stations = {table.setups[table.setup[row]].station for row in rows}
        stores = {table.store[row] for row in rows} - {0}
        if max(len(spellings), len(stations), len(stores)) > 1:
            found.append(min(spellings))
    return sorted(found)


def _shared_serials(table: AttemptTable) -> list[SharedSerial]:
    """List the allocated serial numbers that more than one pack was given."""
    serial = np.array(table.serial, dtype=float)  # None becomes NaN, which equals nothing
    order = np.lexsort((serial, table.series))
    earlier, later = order[:-1], order[1:]
    same_serial = (serial[earlier] == serial[later]) & (table.series[earlier] == table.series[later])
    clashes = same_serial & (table.pack[earlier] != table.pack[later])
    barcodes: dict[tuple[str, int], set[str]] = defaultdict(set)
    for row in (*earlier[clashes], *later[clashes]):
        barcodes[str(table.series_names[table.series[row]]), int(serial[row])].add(table.barcode[row])
    return [SharedSerial(*key, sorted(found)) for key, found in sorted(barcodes.items()) if len(found) > 1]


def _ambiguities(database: Database, setups: list[Setup]) -> list[str]:
    """Warn of each revision that has stood for two images, even if one of them is from outside the report."""
    known, used = database.image_names(), {(setup.image, setup.revision) for setup in setups}
    return [ambiguity(*name, known[name]) for name in sorted(used) if len(known.get(name, ())) > 1]

"""The figures of a report: yield, failures, cycle time, and each measurement's spread and drift."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from operator import itemgetter
from typing import Any, NamedTuple

from jtmprog.records import index as facts
from jtmprog.records.database import Database, SharedSerial, ambiguity
from jtmprog.records.index import MeasurementLayout, Setup
from jtmprog.records.model import folded
from jtmprog.records.selection import Selection
from jtmprog.reports.control_chart import FEWEST, Chart, control_chart
from jtmprog.reports.series import Collector, Series

_IS_ERROR = itemgetter(2)
GROUPS: dict[str, Callable[[Setup], str]] = {
    "revision": lambda setup: f"{setup.image} {setup.revision}".strip(),
    "fixture": lambda setup: setup.place,
    "operator": lambda setup: setup.operator,
}


_Origin = tuple[str, str | None]  # a station and its file


class _Row(NamedTuple):
    id: str
    started: int
    folded: str
    barcode: str
    store: str | None
    outcome: str
    made: bool
    series: str | None
    serial: int | None
    setup: int
    layout: int
    numbers: bytes


@dataclass
class Yield:
    """A pack counts where it had its first verdict."""

    packs: int = 0
    first_time: int = 0
    finally_passed: int = 0
    outcomes: Counter[str] = field(default_factory=Counter)

    @property
    def first_pass_yield(self) -> float | None:
        return self.first_time / self.packs if self.packs else None

    @property
    def final_yield(self) -> float | None:
        return self.finally_passed / self.packs if self.packs else None

    def add(self, other: "Yield") -> None:
        self.packs += other.packs
        self.first_time += other.first_time
        self.finally_passed += other.finally_passed
        self.outcomes += other.outcomes

    def to_dict(self) -> dict[str, Any]:
        shares = {"first_pass_yield": self.first_pass_yield, "final_yield": self.final_yield}
        return {"packs": self.packs, "outcomes": self.outcomes, **shares}


@dataclass(frozen=True)
class FixtureChart:
    series: Series
    fixture: str
    chart: Chart
    first: datetime
    last: datetime
    since: datetime | None  # when the points that moved begin

    @property
    def finding(self) -> str:
        movement, series = self.chart.movement, self.series
        if movement is None or self.since is None:
            return ""
        what = f"{series.name} of {series.image}" if series.image else series.name
        size = f"{movement.size:+.3g} {series.unit}"
        when = f"{movement.end + 1 - movement.start} packs from {self.since.astimezone():%Y-%m-%d %H:%M}"
        return f"Drift at {self.fixture}: {what} moved by about {size} over {when}."

    def to_dict(self) -> dict[str, Any]:
        about = {"image": self.series.image, "measurement": self.series.name, "unit": self.series.unit}
        size = self.chart.movement.size if self.chart.movement else None
        return about | {"fixture": self.fixture, "count": self.chart.count, "verdict": self.chart.verdict, "size": size}


@dataclass
class Figures:
    total: Yield
    by: dict[str, dict[str, Yield]]
    failures: Counter[tuple[str, str, str]]  # by outcome, kind and step
    numbers: Collector
    series: list[Series]
    controls: list[FixtureChart]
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


class _Tally:
    """Errors and aborted runs are the station's, and say nothing of the pack, so they count in no yield."""

    def __init__(self) -> None:
        self.counts: Counter[tuple[int, int, str]] = Counter()  # by setup, layout and outcome
        self.yields: dict[int, Yield] = defaultdict(Yield)  # by setup
        self.numbers = Collector()
        self.times: list[int] = []
        self.twice: dict[str, str] = {}
        self.shared: dict[tuple[str, int], set[str]] = defaultdict(set)
        self._packs: dict[str, Yield] = {}  # where each counts
        self._failed: set[str] = set()  # at their last verdict
        self._calibrated: set[str] = set()
        self._passed: dict[str, _Origin] = {}
        self._spellings: dict[str, str] = {}
        self._serials: dict[str, dict[int, str]] = defaultdict(dict)
        self._origins: dict[_Origin, _Origin] = {}

    def add(self, row: _Row, setup: Setup, place: str, layout: MeasurementLayout) -> None:
        pack = row.folded or row.id
        self.counts[row.setup, row.layout, row.outcome] += 1
        if row.outcome in ("pass", "fail") and layout.job != "protect":
            self._verdict(pack, row, layout)
        if row.made:
            self._pass(row, setup.station)
        self._serial(row)
        again = layout.rework or pack in self._calibrated
        if layout.job == "program" and any(map(_IS_ERROR, layout.measurements)):
            self._calibrated.add(pack)
        self.numbers.add(setup.image, place, layout, row.numbers, row.started, again=again)

    def span(self, times: list[int]) -> None:
        if times:
            self.times += (min(times), max(times))

    def _verdict(self, pack: str, row: _Row, layout: MeasurementLayout) -> None:
        """A final test changes the verdict on a pack, and never adds one."""
        if pack not in self._packs:
            if layout.job != "program":
                return
            counted = self._packs[pack] = self.yields[row.setup]
            counted.packs += 1
            if layout.passed and not layout.retest:
                counted.first_time += 1
        if layout.passed:
            self._failed.discard(pack)
        else:
            self._failed.add(pack)

    def _serial(self, row: _Row) -> None:
        if row.series is not None and row.serial is not None:
            other = self._serials[row.series].setdefault(row.serial, row.barcode)
            if other != row.barcode and folded(other) != row.folded:
                self.shared[row.series, row.serial] |= {other, row.barcode}

    def _pass(self, row: _Row, station: str) -> None:
        # One copy of each origin, not one for every pack.
        origin = self._origins.setdefault((station, row.store), (station, row.store))
        spelt = self._spellings.setdefault(row.folded, row.barcode)
        first_station, first_store = self._passed.setdefault(row.folded, origin)
        other_file = first_store and row.store and first_store != row.store
        if spelt != row.barcode or first_station != station or other_file:
            self.twice[row.folded] = min(spelt, row.barcode)

    def finish(self) -> None:
        self.numbers.finish()
        for counted in self.yields.values():
            counted.finally_passed = counted.packs
        for pack in self._failed:
            self._packs[pack].finally_passed -= 1
        # Their memory is needed for the charts.
        for each in (self._packs, self._calibrated, self._passed, self._spellings, self._serials):
            each.clear()


def _tallied(database: Database, selection: Selection) -> tuple[_Tally, dict[int, Setup], dict[int, MeasurementLayout]]:
    tally, running = _Tally(), set(database.running())
    setups: dict[int, Setup] = {}
    layouts: dict[int, MeasurementLayout] = {}
    places: dict[int, str] = {}
    for page in database.pages(selection, *_Row._fields):
        for row in map(_Row._make, page):
            if row.layout == facts.DAMAGED:
                raise facts.damaged(database.name)
            if row.setup not in setups or row.layout not in layouts:
                setups, layouts = database.setups(), database.layouts()
                places = {key: setup.place for key, setup in setups.items()}
            if row.id in running and row.outcome == "aborted":
                tally.counts[row.setup, row.layout, "running"] += 1
            else:
                tally.add(row, setups[row.setup], places[row.setup], layouts[row.layout])
        tally.span([row[1] for row in page])
    tally.finish()
    return tally, setups, layouts


def controls_of(series: list[Series]) -> list[FixtureChart]:
    tracks = [(each, fixture, track) for each in series for fixture, track in each.watched.items()]
    judged = max(sum(len(track.values) >= FEWEST for _, _, track in tracks), 1)
    controls = []
    for each, fixture, track in tracks:
        chart = control_chart(track.values, judged, track.counted)
        since = track.moment(chart.movement.start) if chart.movement else None
        controls.append(FixtureChart(each, fixture, chart, track.moment(0), track.moment(-1), since))
    return controls


def _grouped(yields: dict[int, Yield], setups: dict[int, Setup], name: Callable[[Setup], str]) -> dict[str, Yield]:
    groups: dict[str, Yield] = defaultdict(Yield)
    for key, each in yields.items():
        groups[name(setups[key])].add(each)
    return dict(sorted(groups.items()))


def _ambiguities(database: Database, setups: list[Setup]) -> list[str]:
    """Against every image that is known, since the other may be from before the period."""
    known, used = database.image_names(), {(setup.image, setup.revision) for setup in setups}
    return [ambiguity(*name, known[name]) for name in sorted(used) if len(known.get(name, ())) > 1]


def figures_of(database: Database, selection: Selection) -> Figures:
    tally, setups, layouts = _tallied(database, selection)
    failures: Counter[tuple[str, str, str]] = Counter()
    for (setup, layout, outcome), count in tally.counts.items():
        tally.yields[setup].outcomes[outcome] += count
        if outcome not in ("pass", "running"):
            failures[outcome, layouts[layout].error_kind, layouts[layout].failed_step] += count
    series = list(tally.numbers.series.values())
    return Figures(
        total=_grouped(tally.yields, setups, lambda _setup: "").get("", Yield()),
        by={title: _grouped(tally.yields, setups, name) for title, name in GROUPS.items()},
        failures=failures,
        numbers=tally.numbers,
        series=series,
        controls=controls_of(series),
        setups=[(setups[key], each.outcomes.total()) for key, each in tally.yields.items()],
        first=facts.moment_of(min(tally.times)) if tally.times else None,
        last=facts.moment_of(max(tally.times)) if tally.times else None,
        duplicates=sorted(tally.twice.values()),
        shared_serials=[SharedSerial(*key, sorted(barcodes)) for key, barcodes in sorted(tally.shared.items())],
        ambiguities=_ambiguities(database, [setups[key] for key in tally.yields]),
    )

"""Runs `bring-up`: tests a profile's assumptions on one spare pack, and restores that pack afterwards."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from jtmprog.bus.single_wire import MeasuredTiming
from jtmprog.errors import ChipDiffers, JtmprogError, PackState, Unsupported
from jtmprog.files.document import Document
from jtmprog.files.text import squash
from jtmprog.gauges.bring_up import MARGIN, BringUpExperiments, BringUpFinding, Status
from jtmprog.gauges.chips import experiments_of
from jtmprog.interrupt import cleaning_up
from jtmprog.measure import Measurement
from jtmprog.ports import PortSpec
from jtmprog.profile import Profile, load_profile
from jtmprog.profile.fields import Memory
from jtmprog.service.doctor import SURVEYED
from jtmprog.service.opening import pack_on
from jtmprog.service.pack import Pack
from jtmprog.station.fixture import Fixture
from jtmprog.station.station import Station


@dataclass
class BringUp:
    """One bring-up run. It is filled in step by step, so that a failure keeps the earlier findings."""

    spec: PortSpec
    fixture: Fixture
    scratch: Path  # an empty folder
    findings: dict[str, BringUpFinding] = field(default_factory=dict)
    trace: list[Any] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    seconds: float = 0  # of the chip's time
    state: PackState = PackState.UNTOUCHED
    simulated: bool = False
    finished: bool = False
    profile: Profile | None = None
    backup: Memory = field(default_factory=dict)

    def run(self, save: Callable[[Profile, Memory], None], *, calibrate: bool) -> None:
        """Run the experiments. `save` is given the pack's bytes before anything is written."""
        if self.spec.bus_name() != "smbus":
            self._measure_wire()
        with self._experiments() as experiments:
            self._note(experiments.look())
        with self._experiments() as experiments:
            self.backup = experiments.back_up()
        assert self.profile is not None
        save(self.profile, self.backup)
        self.state = PackState.PARTLY_WRITTEN
        with cleaning_up(self._restore, "put the pack's bytes back"):
            with self._experiments() as experiments:
                self._note(experiments.try_out())
            if calibrate and self.backup and not self.obstacles:
                self._calibrate()
        self.finished = True

    @property
    def obstacles(self) -> list[BringUpFinding]:
        """The differences that no profile override can describe."""
        return [each for each in self.findings.values() if each.stops_the_job]

    def table(self) -> list[BringUpFinding]:
        """Return the findings, and then every untried fact that is not from a datasheet."""
        untried = [
            BringUpFinding(name, "not tried", f"No experiment here shows it. By hand: {fact.confirm}")
            for name, fact in (self.profile.facts() if self.profile else ())
            if name not in self.findings and self.profile and self.profile.basis(fact) != "datasheet"
        ]
        return [*self.findings.values(), *untried]

    def override(self) -> str:
        """Return the profile override that this chip needs, as YAML, merged with the user's own."""
        return override_text(self.spec.profile, self.profile.chip if self.profile else None, self.findings.values())

    def _note(self, findings: Iterable[BringUpFinding]) -> None:
        for finding in findings:
            self.findings[finding.fact] = finding

    @contextmanager
    def _pack(self) -> Iterator[Pack]:
        """Open the pack again, with the override that the findings so far call for."""
        override = self.scratch / "override.yaml"
        trace = self.scratch / "trace.jsonl"
        override.write_text(self.override(), encoding="utf-8")
        chip = self.profile.chip if self.profile else self.spec.chip
        unsigned = replace(self.fixture, station=Station())
        try:
            with pack_on(unsigned, replace(self.spec, chip=chip, profile=override, trace=trace)) as pack:
                port = pack.port
                # The station approves the user's own override. Nobody could sign what the experiments add to it.
                self.fixture.station.approve(None, load_profile(port.profile.chip, self.spec.profile))
                self.profile = port.profile
                self.simulated = port.simulated
                began = port.clock.now()
                try:
                    yield pack
                finally:
                    self.seconds += port.clock.now() - began
        finally:
            if trace.exists():
                self.trace += map(json.loads, trace.read_text(encoding="utf-8").splitlines())
                trace.unlink()

    @contextmanager
    def _experiments(self) -> Iterator[BringUpExperiments]:
        with self._pack() as pack, pack.visit(identify=False) as gauge:
            experiments = experiments_of(gauge)
            if experiments is None:
                raise Unsupported(f"There are no experiments for the {gauge.title}.")
            yield experiments

    def _measure_wire(self) -> None:
        """Measure the single wire's timing. This comes first, since a chip that is out of limits cannot be read."""
        with self._pack() as pack, pack.fixture.powered(pack.port):
            engine = pack.port.backend.engine
            if engine:
                self._note(map(_pulse_finding, engine.survey(SURVEYED)))

    def _calibrate(self) -> None:
        """Calibrate as an experiment: the closed loop notices a wrong formula or wait."""
        with self._pack() as pack:
            own_sequence = pack.calibrates_together
            try:
                results = pack.calibrate()
            except JtmprogError as error:
                status: Status = "differs" if error.suspects else "not tried"
                facts = error.suspects or ("waits.calibration_step" if own_sequence else "settings.formulas",)
                self._note(
                    BringUpFinding(fact, status, error.message, stops_the_job=isinstance(error, ChipDiffers))
                    for fact in facts
                )
                return
        self._note(_calibration_findings(pack, results))

    def _restore(self) -> None:
        with self._experiments() as experiments:
            differing = experiments.restore(self.backup)
        self.state = PackState.UNTOUCHED
        self.warnings += changed_by_chip(differing)


def override_text(own: Path | None, chip: str | None, findings: Iterable[BringUpFinding]) -> str:
    """Return the profile override that these findings call for, as YAML, merged with the user's `own`."""
    given = Document.load(own).data if own else {}
    data: dict[str, Any] = {"format": 1, **{squash(key): value for key, value in given.items()}}
    if chip:
        data["chip"] = chip
    for finding in findings:
        if finding.value is not None:
            *tables, name = finding.fact.split(".")
            table = data
            for each in tables:
                table = table.setdefault(each, {})
            old, new = table.get(name), finding.value
            table[name] = old | new if isinstance(old, dict) and isinstance(new, dict) else new
    return str(yaml.safe_dump(data, sort_keys=False, allow_unicode=True))


def changed_by_chip(differing: list[int]) -> list[str]:
    """Return the warning, if any, about bytes that differ from the backup after it was written back."""
    places = ", ".join(f"0x{address:04X}" for address in differing[:8])
    return [f"The chip has changed {len(differing)} byte(s) by itself, at {places}."] if differing else []


def _pulse_finding(seen: MeasuredTiming) -> BringUpFinding:
    fact = f"wire.gauge_{seen.name}"
    detail = f"{seen.shortest:g} to {seen.longest:g} µs"
    if seen.ok:
        return BringUpFinding(fact, "confirmed", detail)
    low = min(seen.limits[0], seen.shortest / MARGIN)
    high = max(seen.limits[1], seen.longest * MARGIN)
    if seen.name in ("one", "zero"):  # which must stay apart, so they get no margin
        low = min(seen.limits[0], seen.shortest)
        high = max(seen.limits[1], seen.longest)
    return BringUpFinding(fact, "differs", detail, [f"{math.floor(low)} µs", f"{math.ceil(high)} µs"])


def _calibration_findings(pack: Pack, results: list[Measurement]) -> Iterator[BringUpFinding]:
    for fact, seconds in pack.tracker.longer_waits.items():
        yield BringUpFinding(
            fact, "differs", "Calibration passed only with this much time.", f"{math.ceil(1000 * seconds)} ms"
        )
    if pack.calibrates_together:
        if not pack.tracker.longer_waits:
            yield BringUpFinding("waits.calibration_step", "confirmed", "Calibration passed.")
        return
    corrected = [each.name for each in results if each.before and each.high and abs(each.before) > each.high]
    if "settings.formulas" in pack.tracker.deviations:
        yield BringUpFinding(
            "settings.formulas", "differs", "A constant acts otherwise. The job copes, in more rounds."
        )
    elif corrected:
        yield BringUpFinding("settings.formulas", "confirmed", f"One correction was enough for {', '.join(corrected)}.")
    else:
        yield BringUpFinding("settings.formulas", "not tried", "The gauge was already true, so nothing was corrected.")

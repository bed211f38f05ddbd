"""Runs `qualify`: writes an image to a bare board, tries its experiments, and puts the board's bytes back."""

from collections.abc import Callable
from dataclasses import dataclass, field

from jtmprog.bench.instrument_bench import InstrumentBench
from jtmprog.errors import BadInput, BusError, PackChanged, PackFailed, PackState, Refused, Unsupported, as_error
from jtmprog.gauges.bring_up import BringUpExperiments, BringUpFinding
from jtmprog.gauges.chips import experiments_of
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.interrupt import cleaning_up, uninterrupted
from jtmprog.profile.fields import Memory
from jtmprog.records import model, notes
from jtmprog.records.model import Attempt, Step
from jtmprog.records.store import Store
from jtmprog.service.bring_up import changed_by_chip
from jtmprog.service.pack import Pack
from jtmprog.service.qualify import bq2060a_plan, jt2002_plan, jtm6002_plan
from jtmprog.service.qualify.board import Board, NotMeasurable
from jtmprog.service.qualify.experiments import BitEffect, QualificationPlan, Threshold, Untried
from jtmprog.service.qualify.fingerprint import BoardFingerprint
from jtmprog.service.qualify.verdicts import ExperimentResult, not_measured, try_bit, try_threshold

PLANS: dict[str, Callable[[Golden], QualificationPlan]] = {
    "jtm6002": jtm6002_plan.plan,
    "bq2060a": bq2060a_plan.plan,
    "jt2002": jt2002_plan.plan,
}
_CONTACT_SECONDS = 60  # how long a board that has lost contact is waited for, to put its bytes back
_CONTACT_PAUSE = 5


@dataclass
class Qualification:
    """One run of `qualify`. It is filled in step by step, so that a failure keeps the earlier results."""

    pack: Pack
    golden: Golden
    record: Attempt
    findings: list[BringUpFinding] = field(default_factory=list)
    backup: Memory = field(default_factory=dict)
    is_recorded: bool = False  # no result may be shown before it is

    @property
    def differences(self) -> list[BringUpFinding]:
        return [each for each in self.findings if each.status == "differs"]

    def check(self) -> None:
        """Refuse a station or a port that cannot do the run. This uses no bus traffic."""
        pack = self.pack
        pack.check_image(self.golden)
        if pack.profile.chip not in PLANS:
            raise Unsupported(f"There are no qualification experiments for the {pack.profile.spec.title}.")
        bench = pack.fixture.bench_for(pack.port)
        if not bench.bare_board:
            raise Refused(
                "`qualify` drives the cell taps and the thermistor past their limits, so it runs only on a bare board.",
                kind="live-cells",
                hint="If this fixture never has a live cell on it, say `live_cells: false` in the station file.",
            )
        if not bench.controls("cells"):
            message = "`qualify` needs cell sources that the tool can control."
            raise BadInput(message, kind="bench", hint="Name them in the station file.")
        if not pack.has_gauge:
            raise Refused(
                "`qualify` reads the gauge's flags, and only the EEPROM is wired.", kind="no-port", hint="Give --port."
            )
        self.record.warnings = [*self.record.warnings, *bench.check_due(pack.today)]
        self.record.signer = pack.fixture.station.approve(self.golden, pack.profile)

    def run(self, records: Store, save: Callable[[Memory], None], on_step: Callable[[Step], None]) -> None:
        """Run the experiments, and save the record however they end. `save` is given the board's bytes first."""
        record, clock = self.record, self.pack.port.clock
        began = clock.now()
        with cleaning_up(lambda: self._save(records), "save the record"):
            try:
                self._back_up()
                save(self.backup)
                fingerprint = BoardFingerprint(self.pack.profile, self.backup)
                with self.pack.fixture.opened(self.pack.port, golden=self.golden) as bench:
                    record.pack_state = PackState.PARTLY_WRITTEN
                    with cleaning_up(lambda: self._restore(fingerprint), "put the board's bytes back"):
                        self._experiment(bench, fingerprint, on_step)
                self._judge()
                record.outcome = "pass"
            except BaseException as raised:
                error = as_error(raised)
                record.outcome, record.error_kind, record.error_message = error.outcome, error.kind, error.message
                record.warnings += error.warnings
                raise
            finally:
                record.finished = model.utc_now()
                record.seconds = round(clock.now() - began, 1)

    def _save(self, records: Store) -> None:
        notes.add(records, [self.record])
        self.is_recorded = True

    def _back_up(self) -> None:
        with self.pack.visit() as gauge:
            experiments = _experiments_of(gauge)
            try:
                experiments.require_unsealed()
                self.backup = experiments.back_up()
            finally:
                gauge.tracker.cancel_reseal()
        if not self.backup:
            message = "The EEPROM cannot be read through these ports, so its bytes could not be put back."
            raise Refused(message, kind="no-port", hint="Give --eeprom-port.")

    def _experiment(
        self, bench: InstrumentBench, fingerprint: BoardFingerprint, on_step: Callable[[Step], None]
    ) -> None:
        pack, plan = self.pack, PLANS[self.pack.profile.chip](self.golden)
        with pack.visit() as gauge:
            gauge.take_over()
            gauge.tracker.cancel_reseal()
            sources = len(pack.fixture.spec.sources.cells)
            board = Board(gauge, self.golden, plan.baseline, bench, pack.port.observed(bench), sources, fingerprint)
            try:
                board.start()
                for experiment in plan.experiments:
                    if isinstance(experiment, Untried):
                        self._note_untried(experiment.name, experiment.reason)
                    else:
                        self._step(board, experiment, on_step)
            except NotMeasurable as reason:
                message = f"The board cannot be held at its normal conditions: {reason}."
                raise BadInput(message, kind="bench", hint="Check the station file.") from None
            finally:
                with uninterrupted():
                    board.make_safe()
                self.record.instruments = bench.identities()

    def _step(self, board: Board, experiment: Threshold | BitEffect, on_step: Callable[[Step], None]) -> None:
        step = Step(experiment.name.rpartition(".")[2], "running")
        on_step(step)
        began = board.clock.now()
        try:
            result = self._try(board, experiment)
        except NotMeasurable as reason:
            self._note_untried(experiment.name, str(reason))
            step.status, step.detail = "skipped", str(reason)
        else:
            self.record.measurements += result.measurements
            self.findings.append(result.finding)
            step.status = "failed" if result.finding.status == "differs" else "passed"
            step.detail = result.finding.detail
        step.seconds = round(board.clock.now() - began, 1)
        self.record.steps.append(step)
        on_step(step)

    def _try(self, board: Board, experiment: Threshold | BitEffect) -> ExperimentResult:
        # A field with an unknown meaning could set or hide this experiment's flag.
        unexplained = {each.fact.partition(".")[2] for each in self.findings if each.stops_the_job}
        for name in unexplained.intersection(experiment.after):
            raise NotMeasurable(f"it relies on {name}, which differs")
        return try_threshold(board, experiment) if isinstance(experiment, Threshold) else try_bit(board, experiment)

    def _note_untried(self, name: str, reason: str) -> None:
        self.record.measurements.append(not_measured(name.rpartition(".")[2], reason))
        self.findings.append(BringUpFinding(f"{'bits' if '.' in name else 'fields'}.{name}", "not tried", reason))

    def _restore(self, fingerprint: BoardFingerprint) -> None:
        """Put the bytes back, over a new connection. A board that is away, or was swapped, is waited for."""
        clock = self.pack.port.clock
        deadline = clock.now() + _CONTACT_SECONDS
        while True:
            try:
                differing = self._write_backup(fingerprint)
                break
            except (BusError, PackChanged):
                if clock.now() > deadline:
                    raise
                clock.sleep(_CONTACT_PAUSE)
        self.record.pack_state = PackState.UNTOUCHED
        self.record.warnings += changed_by_chip(differing)

    def _write_backup(self, fingerprint: BoardFingerprint) -> list[int]:
        with self.pack.visit(identify=False) as gauge:
            gauge.clock.sleep(2 * gauge.period)  # until it reads the voltage that a flash write needs
            experiments = _experiments_of(gauge)
            is_another = False
            try:
                is_another = not fingerprint.matches(experiments.back_up())
                if is_another:
                    raise PackChanged
                fingerprint.begin_restore()
                return experiments.restore(self.backup)
            finally:
                if not is_another:  # another board is sealed again, if it was found sealed
                    gauge.tracker.cancel_reseal()

    def _judge(self) -> None:
        if self.differences:
            facts = ", ".join(each.fact for each in self.differences)
            hint = "Send us the page that -o writes: no profile override describes all of this."
            if not any(each.stops_the_job for each in self.differences):
                hint = "Run again with the override as --profile, and then give that to every command."
            message = f"The gauge does not do what the image says. It differs from {facts}."
            raise PackFailed(message, kind="mismatch", hint=hint)
        if not any(each.passed for each in self.record.measurements):
            raise BadInput("This bench could measure nothing.", kind="bench", hint="Check the station file.")


def _experiments_of(gauge: Gauge) -> BringUpExperiments:
    experiments = experiments_of(gauge)
    assert experiments is not None
    return experiments

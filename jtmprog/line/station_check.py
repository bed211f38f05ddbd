"""`line check`: tests a whole station before a shift. It writes to no pack, and loads only a reference pack."""

import datetime
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from jtmprog.bench.instrument_bench import Instruments
from jtmprog.bench.protocol import Operator, can_answer
from jtmprog.bench.self_test import check_bench
from jtmprog.clock import SystemClock
from jtmprog.errors import BadInput, JtmprogError, NoContact
from jtmprog.golden import Golden
from jtmprog.golden.components import component_patterns
from jtmprog.job.attempts import keep_image
from jtmprog.job.measuring import takes_packs
from jtmprog.job.preflight import preflight
from jtmprog.job.stage_choice import line_stages, step_list_for
from jtmprog.line.key_change import key_change_warnings
from jtmprog.line.labels import check_labels, pattern_warnings
from jtmprog.line.reference_check import ReferencePack, check_reference
from jtmprog.line.worker import key_warnings, ports_at, refuse_shared_adapter
from jtmprog.ports import Port, PortSpec, open_port
from jtmprog.service.doctor import require_idle
from jtmprog.service.pack import Pack
from jtmprog.station.config import FixtureSpec, Hook
from jtmprog.station.fixture import Fixture
from jtmprog.station.hooks import find_program
from jtmprog.station.station import Station

_SCRIPTS = (".py", ".ps1", ".sh", ".js", ".bat", ".cmd")


@dataclass(frozen=True)
class CheckResult:
    """The result of one check of the station."""

    fixture: str  # empty for what belongs to the whole station
    name: str
    ok: bool
    detail: str
    error: JtmprogError | None = None


def _run_check(fixture: str, name: str, trial: Callable[[], str]) -> CheckResult:
    try:
        return CheckResult(fixture, name, True, trial())
    except JtmprogError as error:
        return CheckResult(fixture, name, False, str(error), error)


@dataclass
class StationCheck:
    """The checks of one station for one image."""

    golden: Golden
    station: Station
    ports: PortSpec
    records: Path | str | None
    operator: Operator | None  # whoever would answer a prompt
    stage: str | None = None  # of the fixtures that have none of their own
    reference: ReferencePack | None = None
    warnings: list[str] = field(default_factory=list)
    opened: dict[str, Port] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.stages = line_stages(self.golden, self.stage, self.station.spec)  # by fixture name
        if self.reference and not any(map(self._takes_packs, self.station.spec.fixtures)):
            raise BadInput("A reference is a finished pack, and every fixture is for bare boards.", kind="bench")

    def _takes_packs(self, spec: FixtureSpec) -> bool:
        return takes_packs(spec) and self.stages[spec.name] != "board"

    def run(self) -> Iterator[CheckResult]:
        """Yield the result of every check. A failure does not stop the later ones."""
        self.warnings += pattern_warnings(self.golden)
        yield _run_check("", "image", self._image)
        if self.station.spec.operator or component_patterns(self.golden.plan):
            yield _run_check("", "labels", self._labels)
        with ExitStack() as stack:
            instruments = Instruments(self.station.spec.instruments, self.station.spec.fixtures)
            stack.callback(instruments.close)
            ready = []
            for spec in self.station.spec.fixtures:
                fixture = Fixture(self.station, spec, instruments, self.operator)
                checks = [_run_check(spec.name, "adapter", partial(self._adapter, fixture, stack))]
                checks += self._bench(spec, fixture)
                yield from checks
                if self._takes_packs(spec) and all(each.ok for each in checks):
                    ready.append(Pack(self.opened[spec.name], fixture))
            if self.reference and ready:
                yield from self._reference(self.reference, ready)
        for name, hook in self.station.spec.hooks:
            if hook:
                yield _run_check("", f"{name} hook", partial(self._hook, name, hook))
        yield from self._records()

    def _labels(self) -> str:
        self.warnings += check_labels(self.golden, self.station.spec)
        return "components, badges and fixture labels can be told apart"

    def _image(self) -> str:
        golden = self.golden
        signer = self.station.approve(self.golden, self.golden.profile)
        name = f"{golden.name} {golden.plan.revision}".rstrip() + f" ({golden.content_hash[:12]})"
        return f"{name}, signed by {signer}" if signer else f"{name}; this station asks for no signature"

    def _adapter(self, fixture: Fixture, stack: ExitStack) -> str:
        spec = fixture.spec
        port = stack.enter_context(open_port(replace(ports_at(spec, self.station.spec, self.ports), trace=None)))
        refuse_shared_adapter(port, self.opened)
        self.opened[spec.name] = port
        port.backend.enter_stage(self.stages[spec.name])
        fixture = fixture.for_port(port)
        seated = port.pack_present()
        shipping = self.golden.plan.shipping
        contact = {True: "a pack is seated", False: "the fixture is empty", None: "no presence contact"}[seated]
        if fixture.powers_board and seated is not False:
            with fixture.powered(port):
                require_idle(port.backend.lines())
                return f"open; {contact}; with the cell sources on, {_describe_contact(port, seated)}"
        require_idle(port.backend.lines())
        if seated is False:
            return f"open; {contact}"
        if shipping and shipping.wants_silence:
            return f"open; {contact}; the bus is left to `jtmprog doctor`, which would wake a finished pack"
        return f"open; {contact}; {_describe_contact(port, seated)}"

    def _bench(self, spec: FixtureSpec, fixture: Fixture) -> Iterator[CheckResult]:
        port = self.opened.get(spec.name)
        clock = port.clock if port else SystemClock()
        attended = can_answer(self.operator)
        for row in check_bench(spec, fixture.instruments, clock, datetime.date.today(), attended=attended):
            yield CheckResult(spec.name, *row)
        if port:
            yield _run_check(spec.name, "job", partial(self._job, port, fixture))

    def _job(self, port: Port, fixture: Fixture) -> str:
        stage = self.stages[fixture.name]
        ready = preflight(Pack(port, fixture), self.golden, step_list_for(self.golden, stage, fixture))
        self.warnings += [*key_warnings(port, self.golden.plan.seal and stage == "pack"), *ready.warnings]
        needs = "the image" if self.golden.plan.stages is None and stage == "pack" else f"the {stage} stage"
        return f"the fixture has all that {needs} needs"

    def _reference(self, reference: ReferencePack, packs: list[Pack]) -> Iterator[CheckResult]:
        """Measure the reference pack on the fixtures that have passed their other checks."""
        try:
            with self.station.ledger(self.records) as ledger:
                results = check_reference(self.golden, reference, packs, ledger)
        except JtmprogError as error:
            yield CheckResult("", "reference", False, str(error), error)
            return
        for each in results:
            self.warnings += each.warnings
            detail = str(each.error) if each.error else each.detail
            yield CheckResult(each.attempt.fixture, "reference", each.error is None, detail, each.error)

    def _hook(self, name: str, hook: Hook) -> str:
        """Check that a hook exists. It is not run: it might print a label, or book a pack that does not exist."""
        program = find_program(name, hook, self.station.spec.folder)
        for script in hook.run[1:2]:
            if script.lower().endswith(_SCRIPTS) and not (self.station.spec.folder / script).is_file():
                raise BadInput(f"There is no file {self.station.spec.folder / script}.", kind="hook")
        return f"{program} is there; it was not run"

    def _records(self) -> Iterator[CheckResult]:
        try:
            with self.station.ledger(self.records) as ledger:
                checks = [CheckResult("", *row) for row in ledger.check()]
                self.warnings += keep_image(self.golden, ledger)
                if "pack" in self.stages.values():
                    simulated = any(port.simulated for port in self.opened.values())
                    self.warnings += key_change_warnings(self.golden, self.ports, ledger, simulated=simulated)
        except JtmprogError as error:
            checks = [CheckResult("", "records", False, str(error), error)]
        yield from checks


def _describe_contact(port: Port, seated: bool | None) -> str:
    if port.gauge().present():
        return "a gauge answers"
    if seated:
        raise NoContact("A pack is seated, and does not answer.", hint="Run `jtmprog doctor` on this port.")
    return "no gauge answers, so put a pack on to try the wiring"

"""One pack on one port, and everything that can be done to it short of the whole job."""

import secrets
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from jtmprog.errors import BadInput, JtmprogError, NoContact, PackFailed, PackState, Refused, Unsupported
from jtmprog.gauges.gauge import Access, Gauge, cleaning_up
from jtmprog.gauges.readings import Reading
from jtmprog.image.formats.exchange import Settings
from jtmprog.image.golden import Golden
from jtmprog.image.golden.rules import check_fields
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.profile.fields import Flags, Raw
from jtmprog.image.profile.values import Comparison, Values, compare, is_valid
from jtmprog.measure import Measurement, Quantity
from jtmprog.ports import Port

if TYPE_CHECKING:
    from jtmprog.job.workbench import Workbench


@dataclass(frozen=True)
class Info:
    chip: str
    identity: dict[str, str]
    access: Access
    readings: dict[str, Reading]


@dataclass(frozen=True)
class Written:
    before: Comparison  # what was asked for, beside what the pack held
    places: list[str] = field(default_factory=list)  # the blocks or pages that were written
    unchecked: list[str] = field(default_factory=list)  # fields that could not be read back
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # rules between fields that the change breaks


def require_match(comparison: Comparison, when: str) -> None:
    if rows := comparison.differences:
        shown = "; ".join(f"{row.field} is {row.found}, not {row.expected}" for row in rows[:3])
        raise PackFailed(f"{when}, {shown}{f', and {len(rows) - 3} more differ' * (len(rows) > 3)}.", kind="mismatch")


class Pack:
    """Each method is one visit: it identifies the chip, does its work, and leaves the pack as sealed as it was.

    A failure raises a `JtmprogError` whose `pack_state` says how the pack was left.
    """

    def __init__(self, port: Port, workbench: "Workbench | None" = None) -> None:
        self.port, self.profile = port, port.profile
        self.workbench = workbench
        self._gauge: Gauge | None = None

    @property
    def simulated(self) -> bool:
        return self.port.simulated

    @property
    def state(self) -> PackState:
        """As the latest method left it."""
        return self._gauge.progress.state if self._gauge else PackState.UNTOUCHED

    @contextmanager
    def visit(self, *, identify: bool = True) -> Iterator[Gauge]:
        gauge = self._gauge = self.port.gauge()
        met = False
        try:
            with gauge.session(), cleaning_up(gauge.relock, "seal the pack again"):
                if identify:
                    gauge.identify()
                met = True
                yield gauge
        except JtmprogError as error:
            error.pack_state = self.state
            if isinstance(error, NoContact) and not met:
                self._refuse_other_chip()
            raise

    def _refuse_other_chip(self) -> None:
        other = None
        with suppress(JtmprogError):
            other = None if self.port.backend.replayed else self.port.detect()
        if other not in (None, self.profile.chip):
            message = f"The pack has a {other}, not a {self.profile.chip}."
            raise Refused(message, kind="wrong-chip", hint="Check the pack, and the golden image or --chip.")

    def check_image(self, golden: Golden) -> None:
        if golden.profile.chip != self.profile.chip:
            raise BadInput(f"The image is for the {golden.profile.chip}, and the port has a {self.profile.chip}.")

    # Looking

    def reading_names(self, *, live: bool = False) -> list[str]:
        """What `info` shows, or what `monitor` does by default."""
        names = [name for name, command in self.profile.commands.items() if (command.live if live else command.shown)]
        return (
            names
            if live or not self.profile.has("shown_subcommands")
            else self.profile.texts("shown_subcommands") + names
        )

    def info(self) -> Info:
        with self.visit() as gauge:
            readings = {each.name: each for each in gauge.readings(self.reading_names())}
            return Info(self.profile.chip, gauge.describe(), gauge.access(), readings)

    def watch(self, names: Sequence[str], interval: float = 1.0) -> Generator[tuple[float, list[Reading]], None, None]:
        """Readings for ever, each set with the seconds since the first."""
        clock = self.port.clock
        with self.visit() as gauge:
            began = due = clock.now()
            while True:
                yield round(clock.now() - began, 2), gauge.readings(names)
                due = max(due + interval, clock.now())
                clock.sleep(due - clock.now())

    def read(self, *, dump: bool = False) -> Settings:
        """Every field but the keys. With `dump`, an EEPROM's bytes too."""
        with self.visit() as gauge:
            header = {"seal": gauge.access() == Access.SEALED}
            gauge.unlock()
            memory = gauge.read()
            notes = () if not gauge.can_read_back() or is_valid(self.profile.plain_fields, memory) else (_NOT_VALID,)
            notes = notes if gauge.can_read_back() else (_PARTIAL,)
            return Settings(
                self.profile, self.profile.decode(memory), header, memory=gauge.dump() if dump else None, notes=notes
            )

    def get(self, *names: str, show_keys: bool = False) -> dict[str, str]:
        """Fields, or single bits as `field.bit`, as a golden image would spell them."""
        wanted = [self._field_and_bit(name) for name in names]
        secret = [name for name, _ in wanted if self.profile.spec.fields[name].owner == "secret"]
        if secret and not show_keys:
            raise BadInput(f"{secret[0]} is a key.", kind="secret", hint="Give --show-keys to see it.")
        plain = self.profile.plain_fields
        with self.visit() as gauge:
            gauge.unlock(full=bool(secret))
            memory = gauge.read(plain[name] for name, _ in wanted if name in plain)
        values = self.profile.decode(memory)
        values = values.with_raw({**values.raw, **{name: plain[name].get(memory) or 0 for name in secret}})
        for name, _ in wanted:
            if name not in values:
                hint = "Give --eeprom-port." if name in values.fields else ""
                raise Refused(f"{name} cannot be read from this pack in this way.", kind="unreadable", hint=hint)
        return {f"{n}.{bit}" if bit else n: str(values.number(f"{n}.{bit}")) if bit else values[n] for n, bit in wanted}

    def _field_and_bit(self, typed: str) -> tuple[str, str]:
        typed_name, _, bit = typed.lower().partition(".")
        try:
            name = self.profile.field_name(typed_name)
        except ValueError as error:
            raise BadInput(f"{typed}: {error}") from None
        if bit and bit not in (bits := self.profile.bits.get(self.profile.spec.fields[name].bits, {})):
            raise BadInput(f"{name} has no bit {bit!r}.", hint=f"Choose from {', '.join(bits)}." if bits else "")
        return name, bit

    def verify(self, golden: Golden) -> Comparison:
        """Writes nothing, and does not raise on a difference: see the result's `ok`."""
        self.check_image(golden)
        with self.visit() as gauge:
            gauge.unlock()
            return compare(golden.values, gauge.read(field for field, _ in golden.values.stored()))

    def authenticate(self, challenge: bytes | None = None) -> tuple[bytes, bytes]:
        """The challenge, random by default, and the pack's digest of it."""
        if challenge is not None and len(challenge) != 20:
            raise BadInput(f"A challenge has 20 bytes, not {len(challenge)}.")
        challenge = challenge or secrets.token_bytes(20)
        with self.visit() as gauge:
            return challenge, gauge.authenticate(challenge)

    def read_mfg(self, block: str = "") -> bytes:
        with self.visit() as gauge:
            return gauge.read_mfg(block)

    # Changing

    def write(self, golden: Golden, *, restore: bool = False, dry_run: bool = False) -> Written:
        """The image's fields, and with `restore` its `pack` section. It never seals."""
        self.check_image(golden)
        if restore and not golden.pack.raw:
            raise BadInput(f"{golden.source} has no `pack` section to restore.", hint="`df read -o` saves one.")
        values = golden.values.with_raw({**golden.values.raw, **(golden.pack.raw if restore else {})})
        with self.visit() as gauge:
            gauge.unlock()
            return self._write(gauge, values, compare(values, gauge.read(f for f, _ in values.stored())), dry_run, [])

    def set(self, changes: Mapping[str, Any], *, dry_run: bool = False) -> Written:
        """Change single fields, or single bits as `field.bit`. The rules between fields apply."""
        typed = {self._field_and_bit(name): value for name, value in changes.items()}
        for name, _ in typed:
            spec = self.profile.spec.fields[name]
            if spec.owner in ("secret", "mark") or spec.at is None:
                why = {"secret": "is a key, which `program --keys` installs", "mark": "is written by the tool itself"}
                raise BadInput(f"{name} {why.get(spec.owner, 'is not stored in the pack')}.")
        with self.visit() as gauge:
            gauge.unlock()
            memory = gauge.read()
            now = self.profile.decode(memory)
            values = now.with_raw(_parse_changes(now, typed))
            return self._write(
                gauge, values, compare(values, memory), dry_run, self._new_findings(now, values.applied_to(memory))
            )

    def _new_findings(self, now: Values, memory: Mapping[int, int]) -> list[str]:
        """What a change would newly break. What was wrong already must not stop a repair."""
        old = check_fields(self.profile, now)
        findings = [
            each for each in check_fields(self.profile, self.profile.decode(memory, now.raw)) if each not in old
        ]
        if errors := [each.message for each in findings if each.level == "error"]:
            raise BadInput("\n".join(errors), kind="rule")
        return [each.message for each in findings]

    def _write(self, gauge: Gauge, values: Values, before: Comparison, dry_run: bool, warnings: list[str]) -> Written:
        if dry_run or not (before.differences or before.unchecked):
            return Written(before, unchecked=before.unchecked, warnings=warnings)
        places = gauge.write(values)
        gauge.settle()
        notes = list(filter(None, [gauge.activate()]))
        if not gauge.can_read_back():
            require_match(compare(values, gauge.read()), "After the download")
        gauge.progress.written = "all"
        return Written(before, places, before.unchecked, notes, warnings)

    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> str:
        """Returns what the user should know, if anything."""
        if is_text and self.profile.has("manufacturer_data_fields"):
            settings = ", ".join(self.profile.texts("manufacturer_data_fields"))
            hint = "Give their bytes with --hex, or use `df set`."
            raise Unsupported(
                f"The {self.profile.spec.title}'s manufacturer data is not text but settings: {settings}.", hint=hint
            )
        with self.visit() as gauge:
            gauge.write_mfg(block, data)
            gauge.settle()
            if gauge.progress.written == "nothing":
                return ""
            note = gauge.activate()
            gauge.progress.written = "all"
            return note

    def unseal(self, *, full: bool = False) -> tuple[Access, str]:
        """The access now, and what the user must still do, if anything."""
        with self.visit() as gauge:
            note = gauge.unseal(full=full)
            access = gauge.access()
            gauge.progress.unlocked = False
            return access, note

    def seal(self) -> None:
        """Checks nothing against a golden image, and asks nobody."""
        with self.visit() as gauge:
            gauge.seal()

    def reset(self, *, soft: bool = False) -> Access:
        with self.visit() as gauge:
            gauge.unlock()
            if why_not := gauge.reset(soft=soft):
                raise Refused(why_not, kind="no-port")
            return gauge.access()

    # Calibrating

    @property
    def calibrates_together(self) -> bool:
        """Whether the chip has one sequence for all channels, whichever the plan names."""
        return self.profile.has("standard_current")

    def calibrate(
        self,
        plan: CalibrationPlan | None = None,
        references: Mapping[Quantity, float] | None = None,
        report: Callable[[Measurement], None] = lambda _measurement: None,
    ) -> list[Measurement]:
        """By default every channel. `references` are true values in mV, mA and °C that stand in for meters."""
        from jtmprog.job.workbench import Workbench, permit

        plan, results = plan or CalibrationPlan.everything(), list[Measurement]()

        def note(measurement: Measurement) -> None:
            results.append(measurement)
            report(measurement)

        def recheck() -> None:
            gauge.settle()
            if gauge.can_read_back() and self.profile.decode(gauge.read()).raw == before.raw:
                gauge.progress.written = "nothing"

        with (self.workbench or Workbench()).opened(self.port, references) as bench, self.visit() as gauge:
            # A current that is given as a reference, with no offset to calibrate first, is already flowing.
            flowing = "current" in bench.references and not (plan.offset or self.simulated)
            bench.current_is_fixed = flowing or self.port.backend.standing_current
            gauge.unlock()
            before = self.profile.decode(gauge.require_calibratable())
            permit(bench, gauge.needs(plan, before), before)
            with cleaning_up(recheck, "check that the pack is as it was", on_success=False):
                gauge.calibrate(plan, self.port.observed(bench), note)
            gauge.settle()
            gauge.progress.written = "all"
        return results

    def calibrate_vfc(
        self, action: Literal["chip", "board", "stop"], *, waiting: Callable[[float], None] | None = None
    ) -> bool:
        """Whether the offset is calibrated. With `waiting`, which hears the seconds so far, waits until it is."""
        clock = self.port.clock
        with self.visit() as gauge:
            began, done = clock.now(), gauge.vfc(action)
            while waiting and action != "stop" and not done:
                if clock.now() - began > self.profile.wait("vfc_longest"):
                    raise PackFailed(
                        "The VFC calibration has not finished in the longest time that it may take.",
                        kind="calibration-stuck",
                    )
                waiting(clock.now() - began)
                clock.sleep(_VFC_POLL)
                done = gauge.vfc("status")
            return done


_VFC_POLL = 10.0  # seldom, since traffic on the bus adds noise to the measurement
_NOT_VALID = "The EEPROM has no validity marks: it is blank, or a write was broken off."
_PARTIAL = "Without --eeprom-port, only the fields that a command shows can be read."


def _parse_changes(now: Values, typed: Mapping[tuple[str, str], Any]) -> dict[str, Raw]:
    raw: dict[str, Raw] = {}
    problems = []
    for (name, bit), value in typed.items():
        try:
            if name not in now.fields:
                raise ValueError("A pack of this kind has no such field.")
            field = now.fields[name]
            if isinstance(field, Flags) and (bit or isinstance(value, dict)):
                if name not in now:
                    raise ValueError("Its other bits cannot be read in this way, so give the whole value.")
                raw[name] = field.change(raw.get(name, now.raw[name]), {bit: value} if bit else value)
            else:
                raw[name] = field.parse(str(value))
        except ValueError as error:
            problems.append(f"{name}: {error}")
    if problems:
        raise BadInput("\n".join(problems))
    return raw

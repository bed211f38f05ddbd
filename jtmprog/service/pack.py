"""The `Pack` class: read, write, calibrate, seal and unseal one pack, one operation at a time."""

import datetime
import secrets
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from jtmprog.errors import BadInput, JtmprogError, NoContact, PackFailed, PackState, Refused, Unsupported
from jtmprog.files.text import squash, suggest
from jtmprog.gauges.abilities import Calibratable, CountsCharge, Dumpable, HasBlocks, Keyed
from jtmprog.gauges.gauge import Access, Gauge
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.readings import Reading
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden import Golden
from jtmprog.golden.formats.settings_files import Settings
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.interrupt import cleaning_up
from jtmprog.measure import Measurement, Quantity
from jtmprog.ports import Port
from jtmprog.profile.values import Comparison, Values, compare, is_valid
from jtmprog.service.change_log import Change, ChangeLog
from jtmprog.service.field_changes import field_and_bit, new_warnings, parse_changes, settable
from jtmprog.station.fixture import Fixture, permit

_VFC_POLL = 10.0  # seldom, since traffic on the bus adds noise to the measurement
_NOT_VALID = "The EEPROM has no validity marks: it is blank, or a write was interrupted."
_PARTIAL = "Without --eeprom-port, only the fields that a command shows can be read."


@dataclass(frozen=True)
class Info:
    """A pack's chip, identity, access level and readings."""

    chip: str
    identity: dict[str, str]
    access: Access
    readings: dict[str, Reading]


@dataclass(frozen=True)
class Written:
    """The result of writing fields to a pack."""

    before: Comparison  # what was asked for, beside what the pack held
    places: list[str] = field(default_factory=list)  # the blocks or pages that were written
    unchecked: list[str] = field(default_factory=list)  # fields that could not be read back
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # rules between fields that the change breaks


def require_match(comparison: Comparison, when: str) -> None:
    """Raise `PackFailed` if any field differs. `when` begins the message."""
    rows = comparison.differences
    if rows:
        shown = "; ".join(f"{row.field} is {row.found}, not {row.expected}" for row in rows[:3])
        more = f", and {len(rows) - 3} more differ" if len(rows) > 3 else ""
        raise PackFailed(f"{when}, {shown}{more}.", kind="mismatch")


class Pack:
    """One pack on one port.

    Each method is one visit: it identifies the chip, does its work, and leaves the pack as sealed as it was. A failure
    raises a `JtmprogError` whose `pack_state` says how the pack was left.
    """

    def __init__(self, port: Port, fixture: Fixture | None = None, barcode: str = "") -> None:
        """`barcode` opens a pack whose keys follow from it."""
        self.port = port
        self.profile = port.profile
        self.fixture = (fixture or Fixture()).for_port(port)
        self.tracker = PackStateTracker()  # of the latest visit
        self.change_log: ChangeLog | None = None  # without one, changes are not recorded
        self._barcode = barcode
        self._reserved = False

    @property
    def simulated(self) -> bool:
        return self.port.simulated

    @property
    def has_gauge(self) -> bool:
        """False when only the EEPROM is wired."""
        link = self.port.link
        return link.i2c is not None or link.wire is not None

    @property
    def simulated_rest(self) -> float:
        """The seconds that a simulated pack has waited in all; 0 for a real one."""
        return self.port.backend.simulated_rest

    @property
    def today(self) -> datetime.date:
        """Today's date, or that of the trace that is being replayed."""
        return self.port.backend.today()

    @property
    def state(self) -> PackState:
        """The state in which the latest method left the pack."""
        return self.tracker.state

    def enter_stage(self, stage: str | None) -> None:
        """Tell a simulated pack which stage it is at, since it has no cells at the board stage."""
        self.port.backend.enter_stage(stage)
        self.fixture = replace(self.fixture, simulated_board=False).for_port(self.port)

    @property
    def warnings(self) -> list[str]:
        """What went wrong with the records of this pack's changes. Such a failure raises nothing."""
        return self.change_log.warnings if self.change_log else []

    def forget(self) -> None:
        """Discard the latest visit's state, since another pack may be on the port now."""
        self.tracker = PackStateTracker()

    @contextmanager
    def visit(self, *, identify: bool = True, barcode: str = "") -> Iterator[Gauge]:
        """Connect to the pack, and yield its driver. Any error leaves with the pack's state in it."""
        if self._reserved:
            raise BadInput("A step cannot use the pack while the job has it.", hint="Use the step's own `read`.")
        gauge = self.port.gauge(barcode or self._barcode)
        self.tracker = gauge.tracker
        connected = False
        try:
            with self.fixture.powered(self.port), gauge.session():
                if identify:
                    gauge.identify()
                connected = True
                yield gauge
        except JtmprogError as error:
            error.pack_state = self.state
            if error.entry.suspects:
                error.suspecting(*error.entry.suspects)
            if isinstance(error, NoContact) and not connected:
                self._explain_silence(error)
            raise

    @contextmanager
    def changing(self, command: str | None, golden: Golden | None = None, *, identify: bool = True) -> Iterator[Change]:
        """Begin a visit that writes, and record what it changed. A station may allow it only with signed files.

        A `command` of None stores nothing in the pack, and has no record. Without `identify`, the label is not read.
        """
        with self._recording(command, golden) as change, self.visit(identify=identify) as gauge:
            change.begin(gauge, read_label=identify)
            yield change

    def _recording(self, command: str | None, golden: Golden | None) -> AbstractContextManager[Change]:
        self.fixture.station.approve(golden, self.profile)
        backend = self.port.backend
        if command is None or self.change_log is None:
            return nullcontext(Change())
        change = Change(command, may_read=backend.reads_for_record)
        # A replay makes the reads that the record needed, and changes no pack.
        return nullcontext(change) if backend.replayed else self.change_log.recording(change, golden)

    @contextmanager
    def _writing_fields(self, command: str, golden: Golden | None, *, dry_run: bool) -> Iterator[Change]:
        if dry_run:
            with self.visit() as gauge:
                change = Change()
                change.begin(gauge)
                yield change
        else:
            with self.changing(command, golden) as change:
                yield change

    @contextmanager
    def reserved(self) -> Iterator[None]:
        """Refuse any new visit, so that a custom step cannot change a pack that has been verified."""
        self._reserved = True
        try:
            yield
        finally:
            self._reserved = False

    def _explain_silence(self, error: NoContact) -> None:
        """Raise `wrong-chip` if the pack is silent because it has another gauge."""
        if self.port.link.wire:
            error.suspecting("wire")
        other = None
        with suppress(JtmprogError):
            other = None if self.port.backend.replayed else self.port.detect()
        if other not in (None, self.profile.chip):
            message = f"The pack has a {other}, not a {self.profile.chip}."
            raise Refused(message, kind="wrong-chip", hint="Check the pack, and the golden image or --chip.")

    def check_image(self, golden: Golden) -> None:
        """Refuse an image for another chip, or a key file that the image does not allow. This uses no bus traffic."""
        if golden.profile.chip != self.profile.chip:
            raise BadInput(f"The image is for the {golden.profile.chip}, and the port has a {self.profile.chip}.")
        keys = self.port.link.keys
        wanted = golden.plan.key_fingerprint
        if wanted and keys and keys.fingerprint != wanted:
            raise Refused(
                f"The key file has the fingerprint {keys.fingerprint}, and the image's key_fingerprint is {wanted}.",
                kind="wrong-key-file",
                hint="Give this product's key file with --keys.",
            )

    def _lacks(self, what: str, hint: str = "") -> Unsupported:
        return Unsupported(f"The {self.profile.spec.title} has no {what}.", hint=hint)

    # Reading

    def reading_names(self, *, live: bool = False) -> list[str]:
        """Return the readings that `info` shows, or with `live` those that `monitor` shows by default."""
        if live:
            return [name for name, command in self.profile.commands.items() if command.live]
        shown = [name for name, command in self.profile.commands.items() if command.shown]
        return [*self.profile.common.shown_subcommands, *shown]

    def reading_names_of(self, typed: Sequence[str]) -> list[str]:
        """Return the proper spelling of each reading that the user named."""
        answering = (name for name, subcommand in self.profile.subcommands.items() if subcommand.answers)
        known = {squash(name): name for name in (*self.profile.commands, *answering)}
        unknown = [name for name in typed if squash(name) not in known]
        if unknown:
            raise BadInput(f"There is no reading {unknown[0]!r}. {suggest(unknown[0], self.reading_names())}".rstrip())
        return [known[squash(name)] for name in typed]

    def info(self) -> Info:
        """Read the pack's identity, access level and readings."""
        with self.visit() as gauge:
            readings = {each.name: each for each in gauge.readings(self.reading_names())}
            return Info(self.profile.chip, gauge.describe(), gauge.access(), readings)

    def watch(self, names: Sequence[str], interval: float = 1.0) -> Generator[tuple[float, list[Reading]], None, None]:
        """Yield readings for ever, each set with the seconds since the first."""
        clock = self.port.clock
        names = self.reading_names_of(names)
        with self.visit() as gauge:
            began = due = clock.now()
            while True:
                yield round(clock.now() - began, 2), gauge.readings(names)
                due = max(due + interval, clock.now())
                clock.sleep(due - clock.now())

    def read(self, *, dump: bool = False) -> Settings:
        """Read every field but the keys. With `dump`, read an EEPROM's bytes too."""
        with self.visit() as gauge:
            if dump and not isinstance(gauge, Dumpable):
                raise self._lacks("EEPROM to dump", "Save it as .yaml or .csv.")
            header = {"seal": gauge.access() == Access.SEALED}
            gauge.unlock()
            memory = gauge.read()
            notes: tuple[str, ...] = ()
            if not gauge.reads_back:
                notes = (_PARTIAL,)
            elif not is_valid(self.profile.plain_fields, memory):
                notes = (_NOT_VALID,)
            dumped = gauge.dump() if dump and isinstance(gauge, Dumpable) else None
            return Settings(self.profile, self.profile.decode(memory), header, memory=dumped, notes=notes)

    def get(self, *names: str, show_keys: bool = False) -> dict[str, str]:
        """Read fields, or single bits as `field.bit`, spelt as in a golden image."""
        wanted = [field_and_bit(self.profile, name) for name in names]
        values = self._read_fields([name for name, _ in wanted], show_keys)
        found = {}
        for name, bit in wanted:
            if name not in values:
                hint = "Give --eeprom-port." if name in values.fields else ""
                raise Refused(f"{name} cannot be read from this pack in this way.", kind="unreadable", hint=hint)
            found[f"{name}.{bit}" if bit else name] = str(values.number(f"{name}.{bit}")) if bit else values[name]
        return found

    def _read_fields(self, names: list[str], show_keys: bool) -> Values:
        secret = [name for name in names if self.profile.spec.fields[name].owner == "secret"]
        if secret and not show_keys:
            raise BadInput(f"{secret[0]} is a key.", kind="secret", hint="Give --show-keys to see it.")
        plain = self.profile.plain_fields
        with self.visit() as gauge:
            gauge.unlock(full=bool(secret))
            memory = gauge.read(plain[name] for name in names if name in plain)
        values = self.profile.decode(memory)
        return values.with_raw({**values.raw, **{name: plain[name].get(memory) or 0 for name in secret}})

    def verify(self, golden: Golden) -> Comparison:
        """Compare the pack with an image. A difference raises nothing: see the result's `ok`."""
        self.check_image(golden)
        with self.visit() as gauge:
            gauge.unlock()
            return compare(golden.values, gauge.read(field for field, _ in golden.values.stored()))

    def authenticate(self, challenge: bytes | None = None) -> tuple[bytes, bytes]:
        """Check the pack's SHA-1 key. Return the challenge, which is random by default, and its digest."""
        if challenge is not None and len(challenge) != 20:
            raise BadInput(f"A challenge has 20 bytes, not {len(challenge)}.")
        challenge = challenge or secrets.token_bytes(20)
        with self.visit() as gauge:
            if not isinstance(gauge, Keyed):
                hint = "Its serial number and date, which `jtmprog info` shows, are all that identify a pack."
                raise self._lacks("SHA-1 authentication", hint)
            return challenge, gauge.authenticate(challenge)

    def read_mfg(self, block: str = "") -> bytes:
        """Read a block of manufacturer data."""
        with self.visit() as gauge:
            return self._blocks(gauge).read_mfg(block)

    def _blocks(self, gauge: Gauge) -> HasBlocks:
        if not isinstance(gauge, HasBlocks):
            raise self._lacks("manufacturer data")
        return gauge

    # Changing

    def write(self, golden: Golden, *, restore: bool = False, dry_run: bool = False) -> Written:
        """Write the image's fields, and with `restore` its `pack` section. It never seals."""
        self.check_image(golden)
        if restore and not golden.pack.raw:
            raise BadInput(f"{golden.source} has no `pack` section to restore.", hint="`df read -o` saves one.")
        values = golden.values.with_raw({**golden.values.raw, **(golden.pack.raw if restore else {})})
        with self._writing_fields("df write", golden, dry_run=dry_run) as change:
            gauge = change.gauge
            gauge.unlock()
            return _write(change, values, compare(values, gauge.read(f for f, _ in values.stored())), dry_run, [])

    def set(self, changes: Mapping[str, Any], *, dry_run: bool = False) -> Written:
        """Change single fields, or single bits as `field.bit`. The rules between fields apply."""
        typed = settable(self.profile, changes)
        with self._writing_fields("df set", None, dry_run=dry_run) as change:
            gauge = change.gauge
            gauge.unlock()
            memory = gauge.read()
            now = self.profile.decode(memory)
            values = parse_changes(now, typed)
            warnings = new_warnings(self.profile, now, values.applied_to(memory))
            return _write(change, values, compare(values, memory), dry_run, warnings)

    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> str:
        """Write a block of manufacturer data. Return a note for the user, if there is one."""
        with self.changing("mfg-block write") as change:
            gauge, blocks = change.gauge, self._blocks(change.gauge)
            old = change.look(lambda: blocks.read_mfg(block))
            change.note(f"block {block.upper()}".rstrip(), None if old is None else _block_text(old), _block_text(data))
            blocks.write_mfg(block, data, is_text=is_text)
            if not gauge.tracker.has_written:
                return ""
            note = gauge.activate()
            gauge.tracker.finish_write()
            return note

    def unseal(self, *, full: bool = False) -> tuple[Access, str]:
        """Unseal the pack and leave it open. Return its access level, and anything that the user must still do."""
        with self.changing("unseal") as change:
            gauge = change.gauge
            found = change.look(gauge.access)
            note = gauge.unseal(full=full)
            access = gauge.access()
            change.note("access", found, "unsealed at its next start" if note else access)
            change.took_effect = access != found or gauge.tracker.write_was_sent
            gauge.tracker.cancel_reseal()
            return access, note

    def seal(self) -> None:
        """Seal the pack as it is, with no check against an image and no question."""
        with self.changing("seal") as change:
            gauge = change.gauge
            was_sealed = change.look(gauge.shows_seal)
            change.note("access", None if was_sealed is None else "sealed" if was_sealed else "open", Access.SEALED)
            try:
                gauge.seal()
            finally:
                if was_sealed:  # a stored SEAL bit may still have been set
                    change.took_effect = gauge.tracker.write_was_sent

    def reset(self, *, soft: bool = False) -> Access:
        """Restart the gauge, and return its access level."""
        with self.changing(None) as change:
            gauge = change.gauge
            gauge.unlock()
            why_not = gauge.reset(soft=soft)
            if why_not:
                raise Refused(why_not, kind="no-port")
            return gauge.access()

    # Calibrating

    @property
    def calibrates_together(self) -> bool:
        """Whether the chip has one sequence for all channels, whichever the plan names."""
        return self.profile.common.calibrates_together

    def calibrate(
        self,
        plan: CalibrationPlan | None = None,
        references: Mapping[Quantity, float] | None = None,
        report: Callable[[Measurement], None] = lambda _measurement: None,
    ) -> list[Measurement]:
        """Calibrate, by default every channel. `references` are true values in mV, mA and °C, in place of meters."""
        plan = plan or CalibrationPlan.everything()
        results = list[Measurement]()
        port = self.port

        def note(measurement: Measurement) -> None:
            results.append(measurement)
            report(measurement)

        def recheck() -> None:
            if gauge.reads_back:
                now = self.profile.decode(gauge.read())
                change.note_stored(before, now)
                if now.raw == before.raw:
                    gauge.tracker.confirm_rollback()

        # The record is saved last, so that no load stays on while a database is waited for.
        recording = self._recording("cal", port.spec.golden)
        with recording as change, self.fixture.opened(port, references) as bench, self.visit() as gauge:
            change.begin(gauge)
            if not isinstance(gauge, Calibratable):
                raise self._lacks("calibration")
            # A current that is given as a reference, with no offset to calibrate first, is already flowing.
            flowing = "current" in bench.references and not (plan.offset or self.simulated)
            bench.current_is_fixed = flowing or port.backend.standing_current
            bench.check_due(self.today)
            gauge.unlock()
            before = self.profile.decode(gauge.require_calibratable())
            calibration = gauge.calibration(plan, before)
            permit(bench, calibration.needs(), before)
            with cleaning_up(recheck, "check that the pack is as it was", on_success=False):
                calibration.run(Sampler(gauge, port.observed(bench)), note)
            gauge.tracker.finish_write()
            stored = change.look(gauge.read) if gauge.reads_back else None
            if stored is not None:
                change.note_stored(before, self.profile.decode(stored))
                change.took_effect = bool(change.after)
        return results

    def calibrate_vfc(
        self, action: Literal["chip", "board", "stop"], *, waiting: Callable[[float], None] | None = None
    ) -> bool:
        """Start or stop the charge counter's offset calibration, and return whether it is calibrated.

        With `waiting`, which is called with the seconds so far, wait until it is.
        """
        clock = self.port.clock
        with self.changing(f"cal vfc ({action})") as change:
            gauge = change.gauge
            if not isinstance(gauge, CountsCharge):
                raise self._lacks("VFC", "Use `jtmprog cal offset`.")
            began = clock.now()
            change.took_effect = True
            try:
                done = gauge.vfc(action)
            except Refused:
                change.took_effect = False
                raise
            while waiting and action != "stop" and not done:
                if clock.now() - began > gauge.vfc_longest:
                    message = "The VFC calibration has not finished in the longest time that it may take."
                    raise PackFailed(message, kind="calibration-stuck")
                waiting(clock.now() - began)
                clock.sleep(_VFC_POLL)
                done = gauge.vfc("status")
            return done


def _block_text(data: bytes) -> str:
    text = data.rstrip(b"\0").decode("latin-1")
    return text if text.isascii() and text.isprintable() else f"hex:{data.hex().upper()}"


def _write(change: Change, values: Values, before: Comparison, dry_run: bool, warnings: list[str]) -> Written:
    if dry_run or not (before.differences or before.unchecked):
        return Written(before, unchecked=before.unchecked, warnings=warnings)
    gauge = change.gauge
    change.note_differences(before)
    places = gauge.write(values)
    notes = list(filter(None, [gauge.activate()]))
    if not gauge.reads_back:
        require_match(compare(values, gauge.read()), "After the download")
    gauge.tracker.finish_write()
    return Written(before, places, before.unchecked, notes, warnings)

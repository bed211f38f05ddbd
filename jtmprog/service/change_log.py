"""Records each bench command that changes a pack: who changed it, where, and which values."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from jtmprog.errors import JtmprogError, PackState, as_error
from jtmprog.gauges.abilities import Keyed, Labelled
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.golden.identity import is_blank
from jtmprog.interrupt import uninterrupted
from jtmprog.profile.fields import Date
from jtmprog.profile.values import Comparison, Values
from jtmprog.records import model
from jtmprog.records.model import Attempt, PackLabel, Step
from jtmprog.station.fixture import Fixture

if TYPE_CHECKING:
    from jtmprog.records.changes import ChangeRecorder

UNREAD = "(not read)"
_KILLED = "The command did not finish: it was killed, or its PC lost power."
T = TypeVar("T")


@dataclass
class Change:
    """What one command does to a pack. The command fills it in as it goes, and never puts a key in it."""

    command: str = ""
    may_read: bool = False  # whether bus traffic may be added for the sake of the record
    before: dict[str, str] = field(default_factory=dict)
    after: dict[str, str] = field(default_factory=dict)
    took_effect: bool | None = None  # None leaves that to the pack's state
    label: PackLabel = field(default_factory=PackLabel)
    save_ahead: Callable[[], None] = lambda: None  # call it before the first write, in case the command is killed
    _gauge: Gauge | None = None  # until the pack has been reached

    def begin(self, gauge: Gauge, *, read_label: bool = True) -> None:
        """Note that the pack has been reached. Without `read_label`, the caller must also call `save_ahead`."""
        self._gauge = gauge
        if read_label:
            self.read_label()
            self.save_ahead()

    @property
    def gauge(self) -> Gauge:
        assert self._gauge is not None
        return self._gauge

    def look(self, read: Callable[[], T]) -> T | None:
        """Read something for the record alone. The command goes on if that fails."""
        if self.may_read:
            with suppress(JtmprogError):
                return read()
        return None

    def read_label(self) -> None:
        """Read the identity that the pack shows, even when it is sealed."""
        self.label = self.look(lambda: _label_of(self.gauge)) or PackLabel()

    def note(self, name: str, before: str | None, after: str) -> None:
        """Note one value that the command is about to change, or has changed."""
        self.before[name] = UNREAD if before is None else before
        self.after[name] = after

    def note_differences(self, comparison: Comparison) -> None:
        """Note the fields that are about to be written."""
        for row in comparison.rows:
            if not row.matches:
                self.note(row.field, row.found, row.expected)

    def note_stored(self, before: Values, after: Values) -> None:
        """Note the fields that differ between two reads, apart from those that the gauge keeps changing."""
        old = before.shown()
        for name, text in after.shown().items():
            if old.get(name) != text and after.fields[name].owner != "usage":
                self.note(name, old.get(name), text)

    @property
    def changed_pack(self) -> bool:
        """Whether the pack was changed, or may have been."""
        if self.took_effect is not None:
            return self.took_effect
        return self._gauge is not None and self._gauge.tracker.state != PackState.UNTOUCHED


def _label_of(gauge: Gauge) -> PackLabel:
    if not isinstance(gauge, Labelled):
        return PackLabel()
    fields = [each for each in gauge.profile.plain_fields.values() if each.owner == "identity"]
    memory = gauge.read_label(fields)
    shown = {}
    for each in fields:
        raw = each.get(memory)
        if raw is not None and not is_blank(each, raw):
            shown[each.name] = each.show(raw)
    text = shown.get(gauge.barcode_field, "") if isinstance(gauge, Keyed) else ""
    dates = frozenset(each.name for each in fields if isinstance(each, Date))
    return PackLabel(shown, dates, "" if text.startswith("hex:") else text)


@dataclass
class ChangeLog:
    """Saves the changes that are made to one pack. A record that cannot be saved gives a warning, and no error."""

    fixture: Fixture
    simulated: bool
    barcode: str = ""  # as the user gave it
    records: Path | str | None = None
    operator: str = ""
    reason: str = ""
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def recording(self, change: Change, golden: Golden | None) -> Iterator[Change]:
        """Save the change when the block ends, however it ends."""
        station = self.fixture.station.name
        record = Attempt(self.barcode, station, self.fixture.name, self.operator, job="change", reason=self.reason)
        record.simulated = self.simulated
        if golden:
            record.image_name, record.image_revision = golden.name, golden.plan.revision
            record.image_hash = golden.content_hash
        stack = ExitStack()
        recorder = cache(lambda: self._open_recorder(stack))

        def save_ahead() -> None:
            with suppress(JtmprogError):  # the save at the end gives the warning
                recorder().begin(_as_if_killed(record, change), change.label)

        change.save_ahead = save_ahead
        error = None
        try:
            yield change
        except BaseException as raised:
            error = as_error(raised)
            raise
        finally:
            with uninterrupted(), stack:
                if change.changed_pack:
                    self._save(recorder, _completed(record, change, error), change.label)
                elif recorder.cache_info().currsize:
                    with suppress(JtmprogError):
                        recorder().cancel()

    def _open_recorder(self, stack: ExitStack) -> "ChangeRecorder":
        from jtmprog.records import changes  # SQLAlchemy is slow to load, and a command that only reads needs none

        return stack.enter_context(changes.open_recorder(self.records, self.fixture.station.spec.central))

    def _save(self, recorder: Callable[[], "ChangeRecorder"], record: Attempt, label: PackLabel) -> None:
        try:
            self.warnings += recorder().save(record, label)
        except JtmprogError as error:
            self.warnings.append(f"The pack was changed, and that could not be recorded. {error.message}")


def _as_if_killed(record: Attempt, change: Change) -> Attempt:
    killed = _completed(replace(record), change, None)
    killed.pack_state, killed.steps = PackState.UNKNOWN, [Step(change.command, "failed")]
    killed.error_kind, killed.error_message = "unfinished", _KILLED
    return killed


def _completed(record: Attempt, change: Change, error: JtmprogError | None) -> Attempt:
    record.outcome, record.finished = "noted", model.utc_now()
    record.chip, record.pack_state = change.gauge.profile.chip, change.gauge.tracker.state
    record.identity, record.before, record.after = change.label.fields, change.before, change.after
    record.seconds = round((record.finished - record.started).total_seconds(), 3)
    record.steps = [Step(change.command, "failed" if error else "passed", record.seconds)]
    if error:
        record.error_kind, record.error_message = error.kind, error.message
        record.after = {name: f"{text} (not confirmed)" for name, text in change.after.items()}
    return record

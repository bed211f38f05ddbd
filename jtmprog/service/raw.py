"""Raw access to any gauge command or subcommand, by name or number."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from jtmprog.errors import BadInput, PackFailed, Refused, Unsupported
from jtmprog.files import units
from jtmprog.files.text import squash, suggest
from jtmprog.gauges.abilities import RawAccess, RawRole
from jtmprog.gauges.gauge import Access, Gauge
from jtmprog.gauges.readings import Reading, decode, word_reading
from jtmprog.profile import Profile
from jtmprog.profile.schema import Command, Subcommand
from jtmprog.service.change_log import Change
from jtmprog.service.pack import Pack


@dataclass(frozen=True)
class RawTarget:
    """The command or subcommand that a user named."""

    name: str
    entry: Command | Subcommand

    @property
    def irreversible(self) -> bool:
        return isinstance(self.entry, Subcommand) and self.entry.irreversible


def find_target(profile: Profile, typed: str, *, sub: bool = False, size: int | None = None) -> RawTarget:
    """Look up a name or number. A number is a command's, unless `sub` is set or it is too large for one."""
    known: dict[str, Command | Subcommand] = (
        {**profile.subcommands} if sub else {**profile.subcommands, **profile.commands}
    )
    name = next((name for name in known if squash(name) == squash(typed)), None)
    target = RawTarget(name, known[name]) if name else _numbered(profile, typed, known, sub=sub)
    if size is None or not isinstance(target.entry, Command):
        return target
    if not 1 <= size <= 32:
        raise BadInput("--count takes 1 to 32 bytes.")
    return RawTarget(target.name, target.entry.model_copy(update={"kind": "bytes", "size": size}))


def _numbered(profile: Profile, typed: str, names: Iterable[str], *, sub: bool) -> RawTarget:
    try:
        code = units.integer(typed)
    except ValueError:
        message = f"The {profile.spec.title} has no command {typed!r}. {suggest(typed, names)}"
        raise BadInput(message.rstrip()) from None
    if not 0 <= code <= 0xFFFF:
        raise BadInput(f"{typed} is not a command's number.")
    if sub or code > 0xFF:
        return _subcommand(profile, code)
    unknown = (f"0x{code:02X}", Command(code=code, description="", kind="hex", writable=True, shown=False))
    return RawTarget(*next(((name, each) for name, each in profile.commands.items() if each.code == code), unknown))


def _subcommand(profile: Profile, code: int) -> RawTarget:
    unknown = ("an unlisted subcommand", Subcommand(code=code, description="", when_sealed=True))
    return RawTarget(*next(((name, each) for name, each in profile.subcommands.items() if each.code == code), unknown))


def with_value(profile: Profile, target: RawTarget, value: str | None, data: bytes | None) -> tuple[RawTarget, bytes]:
    """Return the target and bytes to write. A word for the subcommand register becomes that subcommand.

    That way its guards apply, such as the question before a seal.
    """
    command = target.entry
    if isinstance(command, Subcommand) or command.kind == "action":
        if value is not None or data is not None:
            raise BadInput(f"{target.name} takes no value.")
        return target, b""
    if not command.writable:
        raise BadInput(f"{target.name} is read-only.")
    if (value is None) == (data is None):
        raise BadInput(f"{target.name} needs a value, or bytes with --hex.")
    if data is None:
        data = _as_bytes(target.name, command, str(value))
    if not 1 <= len(data) <= 33:
        raise BadInput("--hex takes 1 to 33 bytes.")
    return _as_subcommand(profile, target, data)


def _as_bytes(name: str, command: Command, value: str) -> bytes:
    try:
        number = units.quantity(value, command.unit, bare=True)
    except ValueError as error:
        raise BadInput(str(error)) from None
    if number.denominator == 1 and command.size <= 2:
        with suppress(OverflowError):
            return int(number).to_bytes(command.size, "little", signed=number < 0)
    raise BadInput(f"{value} does not fit {name}.")


def _as_subcommand(profile: Profile, target: RawTarget, data: bytes) -> tuple[RawTarget, bytes]:
    register = profile.commands.get(profile.common.subcommand_register)
    if register and target.entry.code == register.code:
        if len(data) != 2:
            raise BadInput(f"{target.name} takes one word.")
        return _subcommand(profile, int.from_bytes(data, "little")), b""
    return target, data


def _raw_access(gauge: Gauge, target: RawTarget) -> RawAccess:
    if not isinstance(gauge, RawAccess):
        raise Unsupported(f"The {gauge.title}'s driver has no raw access.")
    gauge.present()
    if isinstance(target.entry, Command) and target.entry.code > gauge.last_register(target.entry):
        raise BadInput("Registers here go up to 0x7F.", hint="For a subcommand, give --sub.")
    return gauge


def _refuse_if_sealed(gauge: Gauge, target: RawTarget) -> None:
    if isinstance(target.entry, Subcommand) and not target.entry.when_sealed and gauge.access() == Access.SEALED:
        raise Refused(f"A sealed pack ignores {target.name}.", kind="sealed", hint="Unseal it first.")


def raw_read(pack: Pack, target: RawTarget) -> Reading:
    """Read a command or subcommand. The chip is not identified first, so one that `info` refuses can be examined."""
    entry = target.entry
    with pack.visit(identify=False) as gauge:
        raw = _raw_access(gauge, target)
        if isinstance(entry, Command):
            is_listed = pack.profile.commands.get(target.name) == entry and entry.shown
            readings = gauge.readings([target.name]) if is_listed else []
            if readings:
                return readings[0]
            return decode(pack.profile, target.name, entry, raw.read_command(entry))
        if not entry.answers and target.name in pack.profile.subcommands:
            raise BadInput(f"{target.name} has no answer.", hint="Send it with `raw write`.")
        _refuse_if_sealed(gauge, target)
        answer = raw.subcommand(entry.model_copy(update={"answers": True}))
        if answer is None:
            raise Unsupported(f"The {pack.profile.spec.title}'s subcommands give no answer.")
        return word_reading(pack.profile, target.name, answer, target.name)


def raw_write(pack: Pack, target: RawTarget, data: bytes, *, recorded: bool = True) -> Reading | None:
    """Write a command or send a subcommand. Return what the register reads back, if it can be read."""
    entry = target.entry
    with pack.changing(f"raw write {target.name}" if recorded else None, identify=False) as change:
        gauge = change.gauge
        raw = _raw_access(gauge, target)
        # A look at the status would come between two halves of a key.
        if target.name in pack.profile.subcommands:
            _refuse_if_sealed(gauge, target)
        role = raw.role_of(entry, data)
        may_change = role != RawRole.PREPARES and not (isinstance(entry, Subcommand) and entry.answers)
        if may_change and role == RawRole.ALONE:
            _read_label(change, raw)
        # Opening the records must not delay the second half of a key.
        if may_change and role != RawRole.CONTINUES:
            change.save_ahead()
        if isinstance(entry, Subcommand):
            if entry.irreversible:
                gauge.tracker.begin_seal()
            change.took_effect = may_change
            raw.subcommand(entry)
            return None
        if entry.shown:
            return _write_and_read_back(change, raw, target.name, entry, data)
        change.took_effect = may_change
        raw.write_command(entry, data)
        if role == RawRole.COMMITS:
            _read_label(change, raw)
        return None


def _read_label(change: Change, raw: RawAccess) -> None:
    def read() -> None:
        with raw.keeping_selection():
            change.read_label()

    change.look(read)


def _write_and_read_back(change: Change, raw: RawAccess, name: str, command: Command, data: bytes) -> Reading:
    """Write a command that `info` shows. Only such a value goes in the record, since any other could be a key."""
    profile = change.gauge.profile
    old = change.look(lambda: raw.read_command(command))
    old_text = None if old is None else decode(profile, name, command, old).text
    change.took_effect = True
    raw.write_command(command, data)
    found = raw.read_command(command)
    reading = decode(profile, name, command, found)
    change.note(name, old_text, reading.text)
    # Bytes beyond the command's size have gone to the next register.
    change.took_effect = found != old or len(data) > len(found)
    if found != data and not command.bits:
        raise PackFailed(f"{name} reads back as {reading.text}.", kind="write-ignored", hint="Run again.")
    return reading

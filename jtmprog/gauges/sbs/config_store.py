"""Writes a gauge's configuration to its EEPROM, in an order that is safe to interrupt at any point."""

from collections.abc import Callable

from jtmprog.errors import Refused
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.sbs.eeprom import Eeprom, runs
from jtmprog.gauges.sbs.settings import SbsSettings
from jtmprog.interrupt import uninterrupted
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory
from jtmprog.profile.values import Values, is_valid


def mark_addresses(profile: Profile) -> list[int]:
    """Return the addresses of the check bytes ("marks") that tell the gauge that the EEPROM is valid."""
    return [address for field in profile.plain_fields.values() if field.owner == "mark" for address in field.addresses]


def seal_bit(profile: Profile) -> tuple[int, int]:
    """Return the SEAL bit's address and mask."""
    return profile.plain_fields["pack_configuration"].addresses[0], profile.bits["pack_configuration"]["seal"].mask


def plan_writes(
    profile: Profile, old: Memory, new: Memory, first: Memory, last: list[int]
) -> list[tuple[range, Memory]]:
    """Return the runs to write, in order, each with its source. A byte that `old` lacks counts as different.

    The marks are cleared first and written last, so that a half-written EEPROM never looks valid.
    """
    page, marks = max(profile.settings(SbsSettings).eeprom_page, 1), mark_addresses(profile)
    changed = {address for address, byte in new.items() if old.get(address) != byte}
    if not changed:
        return []
    cleared = {address: 0 for address in marks if is_valid(profile.plain_fields, old) or address not in old}
    body = changed - set(marks)
    early, late = body & first.keys() - set(last), body & set(last)
    steps = [(run, cleared) for run in runs(cleared, page)]
    for group in (early, late, body - early - late, cleared.keys() | (changed & set(marks))):
        steps += [(run, new) for run in runs(group, page)]
    return steps


class ConfigStore:
    """The configuration in one EEPROM. It remembers what it last read, and so detects a swapped pack."""

    def __init__(self, profile: Profile, eeprom: Callable[[], Eeprom], tracker: PackStateTracker) -> None:
        self.known: Memory | None = None
        self._profile = profile
        self._eeprom = eeprom
        self._tracker = tracker
        fields = profile.spec.fields.values()
        self._size = max(spec.high_at + 1 if spec.high_at else (spec.at or 0) + int(spec.type[1:]) for spec in fields)
        # The running gauge may rewrite these at any time.
        self._volatile = {a for f in profile.plain_fields.values() if f.owner == "usage" for a in f.addresses}

    def read(self) -> Memory:
        memory = dict(enumerate(self._eeprom().read(self._size)))
        if self.known and any(self.known[at] != byte for at, byte in memory.items() if at not in self._volatile):
            raise self._tracker.pack_changed()
        self.known = memory
        return dict(memory)

    def dump(self) -> bytes:
        """Read the whole EEPROM. A 128-byte part shows its contents twice, and only one copy is returned."""
        data = self._eeprom().read(256)
        return data[:128] if self._size <= 128 and data[:128] == data[128:] else data

    def write(self, values: Values) -> list[str]:
        old = self.read()
        if not is_valid(self._profile.plain_fields, values.applied_to(old)):
            raise Refused(
                "The EEPROM holds no valid image to change: it is blank, or a write was interrupted.",
                kind="no-image",
                hint="Write a whole golden image first.",
            )
        first = self._nominal(old, values).applied_to({})
        new = values.applied_to(old | first)
        if not is_valid(self._profile.plain_fields, old):  # an erased byte has its SEAL bit set
            address, seal = seal_bit(self._profile)
            new[address] &= ~seal
        return self._run(plan_writes(self._profile, old, new, first, self._anchor()), old, new)

    def _nominal(self, old: Memory, values: Values) -> Values:
        """Return starting values for per-pack fields: all of them if blank, else those whose bytes change meaning."""
        found = self._profile.decode(old, values.raw)
        layout = self._profile.values({**found.raw, **values.raw})
        blank = {old[address] for address in self._anchor()} in ({0x00}, {0xFF})
        nominal = self._profile.nominal(layout)
        due = {name for name in nominal if blank or name not in found.fields}
        if found.raw.get("cycle_count") == 0:  # nothing has been learnt yet, so the image's starting value holds
            due |= {name for name in nominal if values.raw.get(self._profile.spec.fields[name].starts_as)}
        return layout.with_raw({name: nominal[name] for name in due})

    def _anchor(self) -> list[int]:
        """Return the addresses of a gain that is 0 or 0xFFFF only if blank. It is the last per-pack value written."""
        return list(self._profile.plain_fields[self._profile.settings(SbsSettings).blank_anchor].addresses)

    def set_seal(self) -> None:
        """Set SEAL. Its byte holds other settings too, so the marks stay cleared until it has been read back."""
        old, (address, seal) = self.read(), seal_bit(self._profile)
        new = old | {address: old[address] | seal}
        with uninterrupted():
            self._run(plan_writes(self._profile, old, new, {}, []), old, new)

    def clear_seal(self) -> None:
        """Clear SEAL. The marks stay: one byte cannot be half-written, and a wrong one can be rewritten."""
        old, (address, seal) = self.read(), seal_bit(self._profile)
        new = old | {address: old[address] & ~seal}
        if new != old:
            self._run([(range(address, address + 1), new)], old, new)

    def _repair_stray_writes(self, eeprom: Eeprom, holds: Memory) -> Memory:
        """Repair a write that a corrupted address sent to the wrong page. More than one wrong page is another pack."""
        found = dict(enumerate(eeprom.read(self._size)))
        stray = [address for address in holds if found[address] != holds[address]]
        if len({address // eeprom.page for address in stray}) > 1:
            raise self._tracker.pack_changed()
        for run in runs(stray, eeprom.page):
            eeprom.write(run, found, holds)
        return found

    def _run(self, steps: list[tuple[range, Memory]], old: Memory, new: Memory) -> list[str]:
        if not steps:
            return []
        eeprom, self.known = self._eeprom(), None
        holds, marks = dict(old), mark_addresses(self._profile)
        closing = [(run, source) for run, source in steps if source is new and run.start in marks]
        for run, source in steps[: len(steps) - len(closing)]:
            eeprom.write(run, holds, source)
        # All is read back before the marks say that it is valid.
        found = self._repair_stray_writes(eeprom, holds)
        for run, source in closing:
            eeprom.write(run, found, source)
        self.known = found
        return list(dict.fromkeys(f"EEPROM page 0x{run.start - run.start % eeprom.page:02X}" for run, _ in steps))

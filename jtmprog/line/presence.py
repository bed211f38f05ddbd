"""Tracks which pack is on a fixture, without waking one that has been put to sleep."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from jtmprog.errors import AdapterError, JtmprogError, NoContact, PackState, Refused
from jtmprog.gauges.abilities import Labelled, Shippable
from jtmprog.gauges.gauge import Access, Gauge
from jtmprog.golden import Golden
from jtmprog.interrupt import cleaning_up
from jtmprog.line.results import Phase
from jtmprog.ports import Port
from jtmprog.profile.values import compare
from jtmprog.records.model import Attempt, Stage, folded
from jtmprog.service.pack import Pack
from jtmprog.station.fixture import Fixture

POLL = 0.25
_STEADY_POLLS = 2  # a pack that is being put on or taken off bounces
_TRAVEL_POLLS = 8  # a presence contact that tells nothing for longer than this is broken, not on its way
_WAKING_POLLS = 4


@dataclass
class _Occupant:
    barcode: str
    passed: Attempt | None = None
    asleep: bool = False  # any traffic would undo its shipping state
    unbroken: bool = True  # it has been there at every poll
    absences: int = 0
    travel: int = 0  # polls that the presence contact may yet take to settle
    seen_at: float = field(default_factory=time.monotonic)


class PackPresence:
    """Detects packs coming and going on one fixture, by its presence contact or else by the bus."""

    def __init__(self, port: Port, fixture: Fixture, golden: Golden, stage: Stage = "pack") -> None:
        self._port = port
        self._fixture = fixture.for_port(port)
        self._golden = golden
        self._station = fixture.station.spec
        self._seals = golden.plan.seal and stage != "board"
        shipping = None if stage == "board" else golden.plan.shipping
        self._sleep_plan = shipping if shipping and shipping.wants_silence else None
        self._occupant: _Occupant | None = None

    @property
    def last_pack_present(self) -> bool:
        """Whether the last pack can be assumed to be still on the fixture."""
        if self._port.backend.fresh_each_time:
            return True
        last = self._occupant
        return last is not None and last.unbroken and time.monotonic() - last.seen_at < self._station.pass_shown

    def poll(self) -> bool | None:
        """Return whether a pack is there, or None if that cannot be told. With no pack, it still tries the adapter."""
        last = self._occupant
        try:
            present = self._port.pack_present()
            if last is not None:
                present = self._by_contact_or_bus(last, present)
        except AdapterError:
            if last is not None:
                last.unbroken = False
            raise
        if last is not None and present is not None:
            self._note(last, present)
        return present

    def _by_contact_or_bus(self, last: _Occupant, contact: bool | None) -> bool | None:
        if contact is not None:
            last.travel = _TRAVEL_POLLS
            return contact
        if last.travel:
            last.travel = last.travel - 1
            last.unbroken = False
            return None
        # A bare board has no power between jobs.
        if last.asleep or self._fixture.powers_board:
            return None
        return self._port.gauge().present()

    def _note(self, last: _Occupant, present: bool) -> None:
        if present:
            last.absences = 0
            last.seen_at = time.monotonic()
            return
        last.absences = last.absences + 1
        last.unbroken = False
        if last.absences >= _STEADY_POLLS:
            self._occupant = None

    def await_pack(self, barcode: str, show: Callable[[Phase], None]) -> None:
        """Wait until the last pack has gone, unless it was scanned again, and a pack is in steady contact."""
        deadline = self._port.clock.now() + self._station.contact_timeout
        last = self._occupant
        while last and folded(last.barcode) != folded(barcode):
            show("swap")
            if self._has_gone(last):
                break
            if self._port.clock.now() > deadline:
                raise _not_swapped(last)
            self._port.clock.sleep(POLL)
        self._occupant = None
        show("contact")
        self._await_contact(deadline)
        show("working")
        if not self._port.backend.fresh_each_time:
            self._occupant = _Occupant(barcode)

    def _has_gone(self, last: _Occupant) -> bool:
        present = self.poll()
        if self._occupant is None:
            return True
        if present is None and not last.travel:
            # Nothing can see it go, so the scan is the only sign of a swap. The pack itself must confirm that.
            if last.passed and self._is_same_pack(last.passed):
                raise _not_swapped(last) if last.passed.identity else _looks_the_same(last)
            return True
        if present and last.passed and not last.unbroken:
            last.unbroken = self._is_same_pack(last.passed)
            return not last.unbroken
        return False

    def _await_contact(self, deadline: float) -> None:
        clock = self._port.clock
        gauge = self._port.gauge()
        needed = 1
        while True:
            needed = needed - 1 if gauge.present() else _STEADY_POLLS
            if not needed:
                return
            if clock.now() > deadline:
                raise NoContact(f"No pack made contact within {self._station.contact_timeout:g} s.")
            clock.sleep(POLL)

    def _is_same_pack(self, passed: Attempt) -> bool:
        """Return whether the pack on the fixture looks like the one that passed. If so, put it back to sleep."""
        if not self._wakes():
            return False
        what = f"put {passed.barcode} back to sleep, if that is this pack; `jtmprog verify --accept` does so"
        with cleaning_up(self._put_to_sleep, what, on_success=False), self._pack().visit() as gauge:
            same = self._resembles(gauge, passed)
        if same:
            with cleaning_up(self._put_to_sleep, what, on_success=False):
                self._put_to_sleep()
        return same

    def _wakes(self) -> bool:
        """Return whether a gauge answers. A sleeping one may ignore the first tries."""
        for _ in range(_WAKING_POLLS):
            if self._port.gauge().present():
                return True
            self._port.clock.sleep(POLL)
        return False

    def _resembles(self, gauge: Gauge, passed: Attempt) -> bool:
        values = self._golden.values
        sealed = gauge.access() == Access.SEALED
        if sealed != (self._seals or passed.pack_state == PackState.SEALED):
            return False
        if not sealed:
            gauge.unlock()
            memory = gauge.read()
        elif isinstance(gauge, Labelled):
            memory = gauge.read_label(values.fields[name] for name in passed.identity)
        else:
            return True
        held = self._golden.profile.decode(memory, values.raw).shown()
        marks = passed.identity.keys() & held.keys()
        if marks:
            return all(held[name] == passed.identity[name] for name in marks)
        # Boards that have the same image differ in their constants.
        specs = self._golden.profile.spec.fields
        constants = [name for name in held if specs[name].owner == "calibration" and not specs[name].wander]
        if any(held[name] != passed.after.get(name, held[name]) for name in constants):
            return False
        return sealed or not compare(values, memory).differences

    def _pack(self) -> Pack:
        return Pack(self._port, self._fixture)

    def _put_to_sleep(self) -> bool:
        """Put the pack to sleep, only if it is sealed as a finished one is. Sleep could hinder further work."""
        if self._sleep_plan is None:
            return False
        with self._pack().visit() as gauge:
            if not isinstance(gauge, Shippable) or (self._golden.plan.seal and gauge.access() != Access.SEALED):
                return False
            gauge.put_to_sleep(self._sleep_plan)
        return True

    def finished(self, attempt: Attempt, error: JtmprogError | None) -> None:
        """Note the end of a job. One that never reached the pack changes nothing."""
        last = self._occupant
        if last is None or not attempt.steps:
            return
        last.passed = None if error else attempt
        last.asleep = any(step.name == "ship" for step in attempt.steps)
        last.seen_at = time.monotonic()
        if error and error.entry.finished_pack and error.pack_state == PackState.UNTOUCHED:
            self._resleep_unexpected_pack(last, error)

    def _resleep_unexpected_pack(self, last: _Occupant, error: JtmprogError) -> None:
        """Put a finished pack back to sleep, after a job for another barcode has woken it."""
        try:
            last.asleep = self._put_to_sleep()
        except JtmprogError as second:
            error.warnings.append(f"Could not put the pack back to sleep: {second.message}")


def _not_swapped(last: _Occupant) -> Refused:
    hint = "Swap the pack, then scan again. If it is another pack, lift it off, scan it, and then seat it."
    return Refused(f"The pack on the fixture is still {last.barcode}.", kind="not-swapped", hint=hint)


def _looks_the_same(last: _Occupant) -> Refused:
    """Return the refusal for a pack that has no identity to read. The line shows the message alone, not the hint."""
    message = f"Nothing tells this pack from {last.barcode}, the last one. "
    message += "If it is another, scan it with the fixture empty, and seat it when the screen asks."
    return Refused(message, kind="not-swapped", hint="Fit a presence contact, or give the image an identity field.")

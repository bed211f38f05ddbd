"""The experiments of `bring-up` on a JTM6002."""

import secrets
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from jtmprog.bus.protocol import Transfer
from jtmprog.errors import BusError, Corrupt, NoContact, Refused
from jtmprog.gauges.bring_up import (
    BringUpExperiments,
    BringUpFinding,
    compared,
    conversion_period,
    held,
    shortest,
    timed,
)
from jtmprog.gauges.gauge import Access
from jtmprog.gauges.jtm6002 import security
from jtmprog.gauges.jtm6002.authentication import Authentication
from jtmprog.gauges.jtm6002.chip import LONGEST_TRANSFER
from jtmprog.gauges.jtm6002.current_filter import step_response_time
from jtmprog.gauges.jtm6002.driver import Jtm6002
from jtmprog.gauges.jtm6002.flash import SHORTER_TRANSFERS, Place, places_of
from jtmprog.gauges.jtm6002.guards import swapped
from jtmprog.gauges.polling import polls
from jtmprog.interrupt import cleaning_up
from jtmprog.profile.fields import Memory

_LONG_PAUSE = 0.2  # seconds; these two should be enough for any chip
_LONG_TIMEOUT = 120.0
_OFFSET_STEP = 500  # counts: 250 mA at the default gain, as large as the calibration's load
_ADDRESSES = range(0x08, 0x78)


class Jtm6002Experiments(BringUpExperiments):
    """Measures how a real JTM6002 differs from its profile."""

    def __init__(self, gauge: Jtm6002) -> None:
        self._gauge, self._chip, self._clock = gauge, gauge.chip, gauge.clock
        self._control, self._flash, self._fields = gauge.control, gauge.flash, gauge.profile.plain_fields
        self._settings, self._waits = gauge.chip.settings, gauge.chip.waits  # as the profile has them
        self._wander = 0

    def _set(self, **changes: object) -> None:
        self._chip.settings = self._chip.settings.model_copy(update=changes)

    def _wait(self, **changes: float) -> None:
        self._chip.waits = self._chip.waits.model_copy(update=changes)

    def _place(self, field: str) -> Place:
        return places_of([self._fields[field]])[0]

    # Read-only experiments

    def look(self) -> Iterator[BringUpFinding]:
        yield self._address()
        yield from self._control_answers()
        found = self._gauge.access()
        self._gauge.unlock(full=True, factory_keys=True)
        if found != Access.FULL:
            yield BringUpFinding("settings.key_tries", "confirmed", "The keys opened the pack.")
        yield from self._blocks()
        stored, shown = self._gauge.guards.mirrored()
        order = self._gauge.profile.common.byte_order
        if shown == stored:
            yield compared("settings.byte_order", order, order)
        elif shown == list(map(swapped, stored)):
            yield compared("settings.byte_order", "little" if order == "big" else "big", order)

    def _address(self) -> BringUpFinding:
        if self._chip.link.i2c is None:
            self._chip.registers.wake()
            return BringUpFinding("wire.data_bits", "confirmed", "The chip answers our frames.")
        for address in (self._settings.address, *_ADDRESSES):
            self._set(address=address, longest_transfer=1)
            with suppress(BusError):
                self._chip.link.i2c.transfer(Transfer(address))
                if self._gauge.recognised() and self._gauge.device_name().isascii():
                    self._set(longest_transfer=2)  # for Control(), until more is known to work
                    return compared("settings.address", f"0x{address:02X}", f"0x{self._settings.address:02X}")
        raise NoContact("No JTM6002 answers at any address.")

    def _control_answers(self) -> Iterator[BringUpFinding]:
        codes = [self._gauge.profile.subcommands[name].code for name in ("device_type", "fw_version")]
        self._wait(step=_LONG_PAUSE)
        answers = list(map(self._control.ask_once, codes))
        accepted = [f"0x{each:04X}" for each in self._settings.device_types]
        found = accepted if answers[0] in self._settings.device_types else [f"0x{answers[0]:04X}"]
        yield compared("settings.device_types", found, accepted, f"0x{answers[0]:04X}")
        self._set(device_types=(answers[0],))

        def answered(pause: float) -> bool:
            self._wait(step=pause)
            with suppress(BusError):
                return list(map(self._control.ask_once, 5 * codes)) == 5 * answers
            return False

        step = shortest(self._waits.step, answered)
        if step is None:
            raise Corrupt("Control() gives no steady answers.")
        yield timed("waits.step", step, self._waits.step, "Control() answers within")

    def _blocks(self) -> Iterator[BringUpFinding]:
        def read_with(**changes: object) -> bool:
            self._set(**changes)
            return self._flash.selection_works()

        def ready_after(pause: float) -> bool:
            self._wait(select=pause)
            return self._flash.selection_works()

        self._wait(select=_LONG_PAUSE)
        lengths = (LONGEST_TRANSFER, *SHORTER_TRANSFERS)
        longest = next((n for n in lengths if read_with(longest_transfer=n, selection_reads_back=False)), None)
        if longest is None:
            raise Corrupt("No block of the data flash can be read, in transfers of any length.")
        if self._chip.link.i2c is not None:
            yield compared("settings.longest_transfer", longest, self._settings.longest_transfer)
        reads_back = read_with(selection_reads_back=True)
        self._set(selection_reads_back=reads_back)
        yield compared("settings.selection_reads_back", reads_back, self._settings.selection_reads_back)
        select = shortest(self._waits.select, ready_after) or _LONG_PAUSE
        yield timed("waits.select", select, self._waits.select, "A block is ready within")

    def require_unsealed(self) -> None:
        if self._gauge.access() == Access.SEALED:
            message = "The pack is sealed, and these experiments need an open one."
            raise Refused(message, kind="sealed", hint="Run `jtmprog unseal --full`.")
        self._gauge.unlock(full=True, factory_keys=True)
        if not self._gauge.holds_known_keys():
            message = "A reset may seal this chip, and it holds keys that were not given."
            raise Refused(message, kind="wrong-key", hint="Give this product's key file with --keys.")

    def back_up(self) -> Memory:
        self._gauge.identify()
        self._gauge.unlock(full=True, factory_keys=True)
        memory, documented = self._gauge.read(), places_of(self._fields.values())
        keys = self._flash.memory(field for field in self._fields.values() if field.owner == "secret")
        words = {bytes(list(keys.values())[at : at + 4]) for at in range(0, 24, 4)} - {b"\xff" * 4, bytes(4)}
        # Undocumented subclasses might hold a copy of a key, so they stay out of traces, and any that does is left out.
        others = [Place(subclass, 0) for subclass in range(256) if Place(subclass, 0) not in documented]
        self._flash.secret_places = [*self._flash.secret_places, *others]
        for place in others:
            with suppress(BusError):
                data = self._flash.fetch(place)
                if len(set(data)) > 1 and not any(word in data for word in words):
                    memory.update(zip(place.addresses, data, strict=True))
        return memory

    # Experiments that write

    def try_out(self) -> Iterator[BringUpFinding]:
        self._gauge.identify()
        self._gauge.unlock(full=True, factory_keys=True)
        self._gauge.check_writable(self._gauge.profile.values({}))
        self._wait(patience=_LONG_TIMEOUT)
        yield from self._text_and_keys()
        yield from self._digest()
        yield from self._reset()
        yield from self._write_retention()
        yield from self._own_calibration()
        yield from self._waking()
        yield conversion_period(self._all_readings, self._clock, self._waits.update, self._waits.poll)
        yield self._current_filter()
        allowed = self._gauge.profile.spec.fields["cc_offset"].wander
        detail = f"A reset moves cc_offset by up to {self._wander} counts."
        yield held("settings.offset_wanders", self._wander <= allowed, detail, detail, needed=False)
        if self._wander > allowed:
            yield BringUpFinding("fields.cc_offset.wander", "differs", detail, 2 * self._wander)

    def _stored(self, name: str) -> int:
        field = self._fields[name]
        return int(field.get(self._flash.memory([field])) or 0)

    def _store(self, **counts: int) -> None:
        self._flash.store(self._gauge.profile.values(dict(counts)))

    def _waking(self) -> Iterator[BringUpFinding]:
        """Wake the chip as a job does, and leave it awake."""
        configuration = self._stored("pack_configuration")
        sleep = self._gauge.profile.bits["pack_configuration"]["sleep"].mask
        self._restart()
        self._store(pack_configuration=configuration & ~sleep)
        awake = not self._control.status("sleep")[0]
        if not awake:
            self._restart()
        if configuration & sleep:
            if_not = "It sleeps again before SLEEP is cleared. The job resets it twice."
            yield held("settings.wake_by_reset", awake, "It is awake after a reset.", if_not, needed=False)

    def _current_filter(self) -> BringUpFinding:
        """Step the stored offset, and time how long AverageCurrent takes to follow. This needs no load."""
        fact, offset = "waits.current_settle", self._stored("cc_offset")
        with cleaning_up(lambda: self._store(cc_offset=offset), "put the current offset back"):
            self._store(cc_offset=offset + _OFFSET_STEP)
            seconds = step_response_time(self._chip)
        if seconds is None:
            return BringUpFinding(fact, "differs", "AverageCurrent does not settle.", stops_the_job=True)
        if seconds <= self._waits.flash_settle + self._waits.update:
            return BringUpFinding(fact, "confirmed", "AverageCurrent follows a step at once.")
        return timed(fact, seconds, self._waits.current_settle, "AverageCurrent follows a step within")

    def _all_readings(self) -> tuple[int, ...]:
        return tuple(map(self._chip.word, ("voltage", "temperature", "internal_temp")))

    def _text_and_keys(self) -> Iterator[BringUpFinding]:
        memory = self._flash.memory([self._fields["device_name"]])
        name = bytes(memory[address] for address in self._fields["device_name"].addresses)
        padding = name[1 + name[0] :]
        if padding:
            usual = self._gauge.profile.common.text_padding
            # What we pad with is only our choice, so the chip's is reported and not adopted.
            yield held(
                "settings.text_padding", padding[0] == usual, f"0x{usual:02X}", f"0x{padding[0]:02X}", needed=False
            )
        known = self._gauge.known_keys("unseal")
        stored = self._flash.memory([self._fields["sealed_to_unsealed"]])
        if security.stored_key(self._gauge.profile, stored, "unseal") in known:
            yield BringUpFinding("settings.key_layout", "confirmed", "The stored key is one that we know.")
        elif security.stored_in_another_order(self._gauge.profile, stored, known):
            yield BringUpFinding(
                "settings.key_layout", "differs", "Its bytes are in another order.", stops_the_job=True
            )

    def _digest(self) -> Iterator[BringUpFinding]:
        stored = self._flash.memory(field for field in self._fields.values() if field.owner == "secret")
        authentication = Authentication(self._chip, self._flash)
        yield timed(
            "waits.digest", self._time_of_digest(authentication), self._waits.digest, "A digest is ready within"
        )
        key = security.stored_key(self._gauge.profile, stored, "auth")
        usual = security.key_order(self._gauge.profile)
        order = usual if authentication.holds(key, secrets.token_bytes(20)) else authentication.other_key_order(key)
        right = order is not None
        if right:
            yield compared("settings.auth_key_order", order, usual)
        yield held("settings.digest_form", right, "The digest is right.", "No byte order gives the right digest.")
        for name in ("challenge_reversed", "digest_reversed") if right else ():
            yield compared(f"settings.{name}", getattr(self._chip.settings, name), getattr(self._settings, name))

    def _time_of_digest(self, authentication: Authentication) -> float:
        def ready_after(wait: float) -> bool:
            self._wait(digest=wait)
            with suppress(Corrupt):
                return bool(authentication.exchange(secrets.token_bytes(20), 0))
            return False

        return shortest(self._waits.digest, ready_after) or self._chip.waits.digest

    def _restart(self) -> float:
        """Reset the chip, and return how long it was silent."""
        offset = self._fields["cc_offset"]
        before = int(offset.get(self._flash.memory([offset], fresh=True)) or 0)
        self._gauge.reset()
        self._gauge.unlock(full=True, factory_keys=True)
        self._wander = max(self._wander, abs(int(offset.get(self._flash.memory([offset])) or 0) - before))
        return self._control.silent_for

    def _reset(self) -> Iterator[BringUpFinding]:
        self._chip.registers.write(self._chip.code("at_rate"), b"\xff\xff")
        silent = self._restart()
        cleared = "clears" if self._chip.word("at_rate") != 0xFFFF else "keeps"
        self._chip.registers.write(self._chip.code("at_rate"), bytes(2))
        yield timed("waits.reset", silent, self._waits.reset, f"A reset {cleared} AtRate, and is over within")
        yield timed("waits.patience", silent, self._waits.patience, "A reset is over within")

    def _write_retention(self) -> Iterator[BringUpFinding]:
        def kept(settle: float) -> bool:
            self._wait(flash_settle=settle)
            place = self._place("block_c")
            changed = bytes([self._flash.known(place)[0] ^ 1]) + self._flash.known(place)[1:]
            self._flash.modify(place, lambda _old: changed)
            self._restart()
            return self._flash.known(place) == changed

        settle = shortest(self._waits.flash_settle, kept, tries=3)
        if settle is None:
            self._set(force_update=True)
            settle = shortest(self._waits.flash_settle, kept, tries=3)
        if settle is None:
            yield BringUpFinding("waits.flash_settle", "differs", "No write survives a reset.", stops_the_job=True)
            return
        forced = self._chip.settings.force_update
        yield compared("settings.force_update", forced, self._settings.force_update)
        if forced:
            yield BringUpFinding("subcommands.force_update", "confirmed", "Writes are kept only after it.")
        yield timed("waits.flash_settle", settle, self._waits.flash_settle, "A write is kept after")

    def _own_calibration(self) -> Iterator[BringUpFinding]:
        self._chip.tracker.begin_write()
        self._flash.forget(self._place("cc_offset"))
        with cleaning_up(partial(self._control.send, "exit_cal"), "leave calibration mode"):
            self._control.send("enter_cal")
            self._control.send("cal_offset")
            self._clock.sleep(self._waits.chip_calibration)
            idle = (
                waited
                for waited in polls(self._clock, _LONG_TIMEOUT, 0.1)
                if not any(self._control.status("cca", "bca"))
            )
            seconds = self._waits.chip_calibration + next(idle, _LONG_TIMEOUT)
        self._flash.last_commit = self._clock.now()
        yield timed("waits.chip_calibration", seconds, self._waits.chip_calibration, "CAL_OFFSET is over within")
        yield timed("waits.calibration_patience", seconds, self._waits.calibration_patience, "It is over within")

    def restore(self, backup: Memory) -> list[int]:
        self._gauge.identify()
        self._gauge.unlock(full=True, factory_keys=True)
        for place in places_of(field for field in self._fields.values() if field.owner != "secret"):
            old = bytes(backup[address] for address in place.addresses)
            self._flash.modify(place, partial(_instead, old))
        self._gauge.settle()
        # A sleeping chip goes on showing what it measured with the old constants. The next job would screen the
        # cell on those readings, and take their change for a swapped pack.
        if self._gauge.control.status("sleep")[0]:
            self._gauge.clock.sleep(self._gauge.chip.waits.sleep_update)
        self._flash.forget()
        return [address for address, byte in self._gauge.read().items() if backup[address] != byte]


def _instead(new: bytes, _old: bytes) -> bytes:
    return new

"""The JTM6002's Control() subcommands (datasheet 5.1.1): status, unseal, seal and reset (4.4)."""

from collections.abc import Callable
from contextlib import suppress

from jtmprog.bus.protocol import TRIES, read_stable, retrying
from jtmprog.errors import BusError, Corrupt, PackFailed
from jtmprog.gauges.gauge import Access
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.polling import polls
from jtmprog.interrupt import uninterrupted


class Control:
    """Sends Control() subcommands, and guards against a stale answer after a lost write."""

    def __init__(self, chip: Jtm6002Chip) -> None:
        self._chip, self._profile, self._clock = chip, chip.profile, chip.clock
        self._other_answers: set[int] = set()
        self._last_answer: int | None = None
        self.silent_for = 0.0  # at the latest reset, at most

    def send_word(self, word: int, *, secret: bool = False) -> None:
        with uninterrupted():
            self._chip.registers.write(self._chip.code("control"), word.to_bytes(2, "little"), secret=secret)
            self._clock.sleep(self._chip.waits.step)

    def send(self, name: str) -> None:
        self.send_word(self._profile.subcommands[name].code)

    def ask_once(self, code: int) -> int:
        self.send_word(code)
        return self._chip.word("control")

    def ask(self, name: str) -> int:
        """Send a subcommand and return its answer. The bus has no checksum, so two answers must agree."""
        code = self._profile.subcommands[name].code
        answer = read_stable(lambda: retrying(lambda: self.ask_once(code), self._clock), name)
        if name != "control_status":
            self._other_answers.add(answer)
        self._last_answer = answer
        return answer

    def ask_confirmed(self, name: str) -> int:
        """As `ask`, and prove that the answer is not the previous one, left there by a lost request."""
        before = self._last_answer
        answer = self.ask(name)
        if answer != before:
            return answer
        self.require_writes_arrive(name.upper())
        answer = self.ask(name)
        if answer in self._chip.settings.device_types:
            raise Corrupt(f"Control() gives a stale answer, so {name.upper()} is not known.")
        return answer

    def device_type(self) -> int:
        """Read DEVICE_TYPE. If it is unknown, retry with longer pauses: a slow chip shows its previous answer."""
        accepted, found = self._chip.settings.device_types, self.ask("device_type")
        if found not in accepted and self._chip.slow_steps():
            found = self.ask("device_type")
            if found in accepted:
                self._chip.tracker.note_deviation("waits.step")
        return found

    def status(self, *bits: str) -> list[bool]:
        """Read the named bits of CONTROL_STATUS."""
        word, layout = self.ask("control_status"), self._profile.bits["control_status"]
        if word in self._other_answers and word & (layout["ss"].mask | layout["fas"].mask):
            # If the request was lost, Control still holds an old answer, and the device type would read as "sealed".
            # It is the status only if Control can be seen to leave it and to come back.
            self._chip.slow_steps()
            first, marker, word = word, self.ask("fw_version"), self.ask("control_status")
            if marker in (first, word):
                raise Corrupt("Control() gives a stale answer, so the pack's access mode is not known.")
        return [bool(layout[bit].of(word)) for bit in bits]

    def access(self) -> Access:
        sealed, not_full = self.status("ss", "fas")
        if sealed:
            return Access.SEALED
        return Access.UNSEALED if not_full else Access.FULL

    def try_keys(self, keys: list[bytes], locked: Access) -> bool:
        """Send each key, low word first, until the pack leaves `locked`. The access level is read after each."""
        fault = None
        for _ in range(self._chip.settings.key_tries):
            for key in keys:
                try:
                    with uninterrupted():
                        self.send_word(int.from_bytes(key[2:], "big"), secret=True)
                        self.send_word(int.from_bytes(key[:2], "big"), secret=True)
                    fault = None
                except BusError as error:
                    fault = error
                if self.access() != locked:
                    return True
        if fault:
            raise fault
        self._chip.require_clean_bus()
        return False

    def require_writes_arrive(self, doubt: str) -> None:
        """Raise if writes are being lost. Control() then holds an old answer, which could be taken for the status."""
        if self.ask("device_type") not in self._chip.settings.device_types:
            raise Corrupt(f"Control() gives a stale answer, so {doubt} cannot be confirmed.")

    def seal(self, confirm_same_pack: Callable[[], None]) -> None:
        """Send SEALED and confirm it. `confirm_same_pack` is called before each try."""
        for _ in range(TRIES):
            confirm_same_pack()
            with suppress(BusError):
                self.send("sealed")
            self.require_writes_arrive("the seal")
            if all(self.status("ss", "fas")):
                return
        raise PackFailed("The pack does not report itself sealed.", kind="seal-failed")

    def switch_on(self, subcommand: str, bit: str) -> bool:
        """Send a subcommand, and return whether CONTROL_STATUS then shows its bit."""
        for _ in range(TRIES):
            with suppress(BusError):
                self.send(subcommand)
            self.require_writes_arrive(subcommand.upper())
            if self.status(bit)[0]:
                return True
        return False

    def reset(self) -> Access:
        """Send RESET and return the new access level. The proof is the reset counter, or a pack that sealed itself."""
        before = self.ask("reset_data")
        for _ in range(TRIES):
            with suppress(BusError):
                self.send("reset")
            self._clock.sleep(self._chip.waits.reset)
            self.await_answer()
            access = self.access()
            if access == Access.SEALED or self.ask("reset_data") != before:
                return access
        self._chip.require_clean_bus()
        raise PackFailed("The pack does not restart after RESET.", kind="reset-failed")

    def await_answer(self) -> None:
        """Poll until the chip answers after a reset."""
        for waited in polls(self._clock, self._chip.waits.patience):
            with suppress(BusError):
                self._chip.registers.wake()
                self.silent_for = self._chip.waits.reset + waited
                return
        try:
            self._chip.registers.wake()
        except BusError as error:
            raise error.suspecting("waits.patience") from None

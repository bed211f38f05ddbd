"""The SHA-1 challenge. No document gives the order of its bytes, and the digest itself shows which one a chip uses."""

import hmac
from contextlib import suppress
from itertools import product

from jtmprog.errors import BusError, Corrupt
from jtmprog.gauges.jtm6002 import security
from jtmprog.gauges.jtm6002.chip import Chip
from jtmprog.gauges.jtm6002.flash import BLOCK_DATA, DataFlash, checksum
from jtmprog.gauges.waiting import polls


def _ordered(data: bytes, backwards: bool) -> bytes:
    return data[::-1] if backwards else data


class Authentication:
    def __init__(self, chip: Chip, flash: DataFlash) -> None:
        self._chip, self._flash = chip, flash

    def holds(self, key: bytes, challenge: bytes) -> bool:
        """A challenge that was lost on the way looks like a slow answer, so only the last try is a patient one."""
        patience = self._chip.waits.patience
        for share in (0.01, 0.1):
            with suppress(BusError):
                if self._matches(key, challenge, share * patience):
                    return True
        return self._matches(key, challenge, patience)

    def _matches(self, key: bytes, challenge: bytes, patience: float) -> bool:
        settings = self._chip.settings
        sent = _ordered(challenge, settings.challenge_reversed)
        answer = self.exchange(sent, patience)
        for challenge_reversed, digest_reversed in product(
            (settings.challenge_reversed, not settings.challenge_reversed), (True, False)
        ):
            expected = security.digest(key, _ordered(sent, challenge_reversed))
            if hmac.compare_digest(_ordered(answer, digest_reversed), expected):
                found = {"challenge_reversed": challenge_reversed, "digest_reversed": digest_reversed}
                self._chip.progress.work_round(*(f"settings.{n}" for n in found if found[n] != getattr(settings, n)))
                self._chip.settings = settings.model_copy(update=found)
                return True
        return False

    def exchange(self, sent: bytes, patience: float) -> bytes:
        """Both as they are on the wire."""
        chip = self._chip
        self._flash.select_outside_flash(0)
        # A challenge and its digest let a key be guessed off-line, so they stay out of traces.
        chip.registers.write(BLOCK_DATA, sent + checksum(sent), secret=True)
        chip.clock.sleep(chip.waits.digest)
        for _ in polls(chip.clock, patience):
            answer = chip.registers.read(BLOCK_DATA, security.DIGEST_SIZE, secret=True)
            # The digest may have arrived in the middle of that reading, and then it still starts as the challenge.
            if answer[0] == sent[0] and answer != sent:
                answer = chip.registers.read(BLOCK_DATA, security.DIGEST_SIZE, secret=True)
            if answer != sent:
                return answer
        raise Corrupt("The pack did not answer the challenge.")

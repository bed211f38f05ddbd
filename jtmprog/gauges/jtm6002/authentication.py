"""SHA-1 authentication of a JTM6002. No document gives its byte order, so each order is tried against the digest."""

import hmac
from contextlib import suppress
from itertools import product

from jtmprog.errors import BusError, Corrupt
from jtmprog.gauges.jtm6002 import security
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.jtm6002.flash import BLOCK_DATA, DataFlash, checksum
from jtmprog.gauges.polling import polls


def _ordered(data: bytes, backwards: bool) -> bytes:
    return data[::-1] if backwards else data


class Authentication:
    """Sends a challenge and checks the digest."""

    def __init__(self, chip: Jtm6002Chip, flash: DataFlash) -> None:
        self._chip, self._flash = chip, flash
        self._last_exchange = b"", b""

    def holds(self, key: bytes, challenge: bytes) -> bool:
        """Return whether the pack holds this key. A lost challenge looks like a slow one, so early tries are short."""
        patience = self._chip.waits.patience
        for share in (0.01, 0.1):
            with suppress(BusError):
                if self._matches(key, challenge, share * patience):
                    return True
        return self._matches(key, challenge, patience)

    def _matches(self, key: bytes, challenge: bytes, patience: float) -> bool:
        sent = _ordered(challenge, self._chip.settings.challenge_reversed)
        if self._is_digest(self.exchange(sent, patience), key, sent):
            return True
        # The digest may have arrived in the middle of that read. Any wrong answer is read again, whatever its
        # bytes: traffic that depended on the random challenge would not replay.
        answer = self._answer()
        self._last_exchange = sent, answer
        return self._is_digest(answer, key, sent)

    def other_key_order(self, key: bytes) -> str | None:
        """After `holds` has failed, return the order of the key's words that gives the pack's answer, if one does."""
        sent, answer = self._last_exchange
        stored = security.reordered(key, security.key_order(self._chip.profile))
        for order in security.KEY_ORDERS:
            if self._is_digest(answer, security.reordered(stored, order), sent):
                return str(order)
        return None

    def _is_digest(self, answer: bytes, key: bytes, sent: bytes) -> bool:
        """Return whether the answer is the right digest in any byte order, and keep the order that matches."""
        settings = self._chip.settings
        for challenge_reversed, digest_reversed in product(
            (settings.challenge_reversed, not settings.challenge_reversed), (True, False)
        ):
            expected = security.digest(key, _ordered(sent, challenge_reversed))
            if hmac.compare_digest(_ordered(answer, digest_reversed), expected):
                found = {"challenge_reversed": challenge_reversed, "digest_reversed": digest_reversed}
                self._chip.tracker.note_deviation(*(f"settings.{n}" for n in found if found[n] != getattr(settings, n)))
                self._chip.settings = settings.model_copy(update=found)
                return True
        return False

    def exchange(self, sent: bytes, patience: float) -> bytes:
        """Send a challenge and return the answer, both in wire order."""
        chip = self._chip
        self._flash.select_outside_flash(0)
        # A challenge and its digest allow an off-line search for the key, so they stay out of traces.
        chip.registers.write(BLOCK_DATA, sent + checksum(sent), secret=True)
        chip.clock.sleep(chip.waits.digest)
        for _ in polls(chip.clock, patience):
            answer = self._answer()
            if answer != sent:
                return answer
        raise Corrupt("The pack did not answer the challenge.")

    def _answer(self) -> bytes:
        return self._chip.registers.read(BLOCK_DATA, security.DIGEST_SIZE, secret=True)

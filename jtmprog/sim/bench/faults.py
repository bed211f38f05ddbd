"""Fault injection for simulated instruments, at a chosen operation or at random."""

import random
import threading
from collections import Counter

KINDS = {
    "drop": "the connection has gone, as an idle one does, and the line is lost",
    "drop_after": "the line is obeyed, and then the connection goes",
    "restart": "it loses its settings and its connection, and refuses the next few",
    "quiet_restart": "it loses its settings and the line, behind a link that stays up, as a serial one does",
    "mute": "the line is obeyed, and no answer comes",
    "late": "the answer comes only when the next one is wanted",
    "garble": "the answer is mangled",
    "ignore": "the line is lost with no error",
    "reject": "the line is refused, with an entry in the error queue",
    "stale_error": "the error queue gets an entry that is about something else",
    "overload": "a reading is out of range",
    "wrong_level": "an output that is off takes its highest level in place of the one that was sent",
    "front_panel": "somebody changes a meter's function",
}


class InstrumentFaults:
    """A schedule of faults. Several instruments may share one, and their operations are then counted together."""

    def __init__(self, kind: str = "", at: int = 0, *, lasting: bool = False, rate: float = 0, seed: int = 0) -> None:
        """Inject `kind` at operation `at` (from 1), and at every later one if `lasting`. `rate` adds random faults."""
        if kind and kind not in KINDS:
            raise ValueError(f"There is no instrument fault {kind!r}. Choose from {', '.join(KINDS)}.")
        self.kind = kind
        self.at = at
        self.lasting = lasting
        self.rate = rate
        self.operations = 0
        self.struck: Counter[str] = Counter()
        self._random = random.Random(seed)
        self._lock = threading.Lock()

    def next(self) -> str:
        """Count one operation, and return the fault to inject into it, if any."""
        with self._lock:
            self.operations += 1
            kind = self._choose()
            if kind:
                self.struck[kind] += 1
            return kind

    def _choose(self) -> str:
        if self.kind and (self.operations == self.at or (self.lasting and self.operations > self.at)):
            return self.kind
        if self.rate and self._random.random() < self.rate:
            return self._random.choice(list(KINDS))
        return ""

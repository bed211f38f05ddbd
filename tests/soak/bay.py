"""One fixture as its operator knows it: the pack that is really on it, and what that really holds."""

import time

from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack

_DEFECTS = ("over_charged", "flat", "hot", "bad_weld", "wrong_firmware")
_BUS_FAULTS = ("unplug", "lost_contact", "power_loss", "nack", "flip", "drop", "stuck")


class Bay:
    def __init__(self, name, golden):
        self.name, self._golden = name, golden
        self.pack = SimPack("jtm6002", golden)
        self.pack.in_contact = False
        self.pack.faults = Faults(self.pack, None)
        self.adapter = None  # an emulated one, where the pack is not wired straight to the port
        self.label, self.defect = "", None
        self.scanned = ""  # what the operator meant to scan last
        self.results = []
        self.flipped = False  # a fault has flipped bits on the way to this pack
        self.tries = 0
        self.free_at = 0.0

    @property
    def has_verdict(self):
        return any(each.outcome in ("pass", "fail") for each in self.results)

    def seat(self, label, rng):
        self.label, self.defect = label, rng.choice(_DEFECTS) if rng.random() < 0.03 else None
        self.pack.options = self.pack.options.model_copy(update={"bad": self.defect})
        self.pack.swap(rng.randrange(10**9))
        self.pack.in_contact, self.tries, self.results, self.flipped = True, 0, [], False

    def lift(self, seconds):
        self.pack.in_contact, self.label, self.free_at = False, "", time.monotonic() + seconds

    def arm(self, rng):
        """Sets up the next job's fault, if it is to have one, and returns its name."""
        self.pack.faults.__init__(self.pack, None)  # in place, since the open port holds it
        if self.adapter and rng.random() < 0.08:
            self.adapter.unplug_at = self.adapter.transfers + rng.randrange(1, 1500)
            return "adapter pulled out"
        if rng.random() < 0.04:
            kind = rng.choice(_BUS_FAULTS)
            self.pack.faults.__init__(self.pack, kind, rng.randrange(1, 400), lasting=rng.random() < 0.2)
            self.flipped |= kind == "flip"
            return f"bus {kind}"
        return None

    def mend(self, rng):
        self.pack.faults.__init__(self.pack, None)
        if self.adapter:
            self.adapter.unplug_at = None
            if self.adapter.unplugged:
                self.adapter.replug(same_address=rng.random() < 0.5)

    def truth(self):
        """From the simulated chip's own memory, not over its bus."""
        stored, status, fields = self.pack.gauge.stored(), self.pack.gauge.status(), self._golden.values.fields
        barcode, serial = (
            bytes(stored.get(address, 0) for address in fields[name].addresses).rstrip(b"\0").decode("latin-1")
            for name in ("block_a", "block_b")
        )
        return {
            "label": self.label,
            "pack": self.pack.seed,
            "defect": self.defect,
            "flipped": self.flipped,
            "warned": any("back to sleep" in " ".join(each.error.warnings) for each in self.results if each.error),
            "barcode": barcode,
            "serial": serial,
            "sealed": status["sealed"],
            "asleep": status["may_hibernate"],
        }

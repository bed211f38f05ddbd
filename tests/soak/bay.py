"""One fixture as its operator knows it: the pack that is really on it, and what that really holds."""

import time

from jtmprog.sim.cells import cells_state, restore_cells
from jtmprog.sim.faults import Faults
from jtmprog.sim.options import Options
from jtmprog.sim.pack import SimPack
from tests.soak.products import read_chip

_BUS_FAULTS = ("unplug", "lost_contact", "power_loss", "nack", "flip", "drop", "stuck")
_CARRYING = 10  # simulated seconds between a shelf and the fixture


class Bay:
    def __init__(self, name, golden, stage):
        self.name = name
        self._golden = golden
        self._stage = stage
        self.pack = SimPack(golden.profile.chip, golden)
        self.pack.in_contact = False
        self.pack.faults = Faults(self.pack, None)
        self.adapter = None  # an emulated one, where the pack is not wired straight to the port
        self.unit = None  # on the fixture
        self.next_unit = None  # scanned too soon, while `unit` was still on the fixture
        self.results = []
        self.flipped = False  # a fault has flipped bits on the way to this pack
        self.fault = ""  # of the latest job
        self.tries = 0
        self.free_at = 0.0
        self._as_seated = {}

    @property
    def has_verdict(self):
        return any(each.outcome in ("pass", "fail") for each in self.results)

    @property
    def has_passed(self):
        return any(each.outcome == "pass" for each in self.results)

    def seat(self, unit):
        """Put a unit on the fixture, as it left the last one. It gets its cells when it leaves the board stage."""
        pack = self.pack
        options = unit.board_options | ({} if self._stage == "board" else unit.cell_options)
        pack.options = Options(bare_board=pack.options.bare_board).model_copy(update=options)
        pack.swap(unit.board)
        if "cells" in unit.state:
            restore_cells(pack.battery, unit.state["cells"])
            pack.waited = unit.state["waited"]
        if "gauge" in unit.state:
            pack.gauge.load(unit.state["gauge"])
            if "cells" not in unit.state:
                pack.gauge.power_cycle()
        pack.clock.sleep(_CARRYING)
        self._as_seated = pack.gauge.stored()
        self.unit = unit
        self.results = []
        self.flipped = unit.state.get("flipped", False)
        self.tries = 0

    def lift(self, seconds):
        """Take the unit off. Return it, and its true state once its gauge has had time to obey the last command."""
        unit = self.unit
        self.pack.in_contact = False
        self.pack.clock.sleep(_CARRYING)
        truth = self.truth()
        unit.state = {"gauge": self.pack.gauge.dump(), "flipped": self.flipped}
        if self._stage != "board":
            unit.state |= {"cells": cells_state(self.pack.battery), "waited": self.pack.waited}
        self.unit = None
        self.free_at = time.monotonic() + seconds
        return unit, truth

    def arm(self, rng):
        """Set up the next job's fault, if it is to have one, and return its name."""
        self.pack.faults.__init__(self.pack, None)  # in place, since the open port holds it
        self.fault = ""
        if self.adapter and rng.random() < 0.08:
            self.adapter.unplug_at = self.adapter.transfers + rng.randrange(1, 1000)
            self.fault = "adapter pulled out"
        elif rng.random() < 0.06:
            kind = rng.choice(_BUS_FAULTS)
            lasting = rng.random() < 0.3
            self.pack.faults.__init__(self.pack, kind, rng.randrange(1, 300), lasting=lasting)
            self.flipped |= kind == "flip"
            self.fault = f"bus {kind}"
        return self.fault

    def clear_fault(self, rng):
        self.pack.faults.__init__(self.pack, None)
        if self.adapter:
            self.adapter.unplug_at = None
            if self.adapter.unplugged:
                self.adapter.replug(same_address=rng.random() < 0.5)

    def truth(self):
        """Return what is really on the fixture."""
        return {
            "unit": self.unit.number,
            "stage": self._stage,
            "label": self.unit.labels[self._stage],
            "board": self.pack.seed,
            "rested": self.pack.waited,
            "leak": self.pack.battery.leak_mv_a_day,
            "written": self.pack.gauge.stored() != self._as_seated,
            "flipped": self.flipped,
            "warned": any("back to sleep" in " ".join(each.error.warnings) for each in self.results if each.error),
            **read_chip(self.pack, self._golden),
        }

"""The operator of one line, who makes mistakes, and has a scanner that fails."""

import time
from collections import Counter, defaultdict, deque

from jtmprog.cli.screen.keyboard import Keyboard
from jtmprog.errors import BadInput
from tests.line.scanner import FAULTS, keys_of
from tests.soak.products import REST, STAGES

_TRIES = 3
_HANDLING, _SLOW_HANDLING = 0.6, 1.0  # seconds for which a fixture is empty
_BREAK = 3.0  # the same, in an outage
_SCANNER_FAULTS = [each for each in FAULTS if each != "none"]
# A pack that has its stickers, and is refused like this, waits on the shelf for the records to arrive.
_RECORDS_MISSING = ("cannot-tell", "stage-not-passed", "no-serials", "no-rest-voltage")
_MOST_RETURNS = 12
# Another try would get the same answer.
_FINAL_REFUSALS = ("not-due", "held", "component-used", "already-passed", "quarantined")


class Operator:
    def __init__(self, stage, chip, bays, shelves, journal, clock, rng):
        self._stage = stage
        self._chip = chip
        self.bays = bays
        self._shelves = shelves
        self._journal = journal
        self._clock = clock
        self._rng = rng
        self._line = None
        self._keyboard = None
        self._now = 0.0  # the scanner's own clock
        self._recent = deque(maxlen=20)  # units that have passed here, whose labels may be used again
        self._returns = Counter()
        self._ready_at = defaultdict(float)

    def begin(self, line):
        self._line = line
        self._keyboard = Keyboard(line.is_label)

    def on_result(self, result):
        kind = result.error.kind if result.error else ""
        said = result.error.message if result.error else ""
        if not result.fixture:
            self._journal.note("refused scan", kind=kind, said=said)
            return
        bay = self.bays[result.fixture]
        bay.results.append(result)
        facts = {"shown": result.barcode, "record": result.attempt and result.attempt.id, "fault": bay.fault}
        facts["steps"] = len(result.attempt.steps) if result.attempt else 0
        self._journal.note("result", outcome=result.outcome, kind=kind, said=said, **facts, **bay.truth())

    def tend(self):
        """Do the next thing at each fixture that is not at work."""
        for bay in self.bays.values():
            if self._line.fixtures[bay.name].idle and not self._line.stop.is_set():
                self._tend(bay)

    def _tend(self, bay):
        bay.clear_fault(self._rng)
        if self._line.fixtures[bay.name].tile.paused:
            self._scan(bay.name)
            self._scan("RESUME")
        elif bay.unit is None:
            self._load(bay)
        elif bay.next_unit is None and self._should_try_again(bay):
            self._scan_unit(bay, bay.unit)
        elif bay.next_unit is None and bay.has_verdict and self._rng.random() < 0.03:
            self._forget_the_swap(bay)
        else:
            self._take_off(bay)

    def _should_try_again(self, bay):
        return bay.tries < _TRIES and not bay.has_verdict and _last_error(bay) not in _FINAL_REFUSALS + _RECORDS_MISSING

    def _next_unit(self):
        unit = self._shelves.take(self._stage, self._chip, lambda number: time.monotonic() > self._ready_at[number])
        if unit and self._stage == "pack" and not self._returns[unit.number]:
            self._mislabel(unit)
            self._shelves.put("at pack", unit)
        return unit

    def _mislabel(self, unit):
        if unit.slip == "untested board":
            unit.board += 1
            unit.state = {}
        elif unit.slip.startswith("reuse") and not self._recent:
            unit.slip = ""
        elif unit.slip == "reuse a cell label":
            unit.cells[-1] = self._recent.popleft().cells[0]
        elif unit.slip == "reuse a barcode":
            unit.labels["pack"] = unit.labels["final"] = self._recent.popleft().barcode

    def _load(self, bay):
        if time.monotonic() < bay.free_at:
            return
        unit = bay.next_unit or self._next_unit()
        bay.next_unit = None
        if unit is None:
            return
        bay.seat(unit)
        if self._stage == "final":
            bay.pack.wait(self._time_on_shelf(unit, bay.pack.waited))
        bay.pack.in_contact = True
        self._journal.note("seated", **bay.truth())
        self._scan_unit(bay, unit)

    def _time_on_shelf(self, unit, rested):
        if unit.slip.startswith("early") and not rested:
            return REST * self._rng.uniform(0.01, 0.99)
        return 0 if unit.slip == "early" or rested > REST else REST * self._rng.uniform(1, 3)

    def _forget_the_swap(self, bay):
        bay.next_unit = self._next_unit()
        if bay.next_unit:
            self._journal.note("fault", what="no swap")
            self._journal.note("misscanned", unit=bay.next_unit.number)
            self._scan_unit(bay, bay.next_unit)

    def _take_off(self, bay):
        stage = self._stage
        handling = _SLOW_HANDLING if bay.adapter else _HANDLING
        unit, truth = bay.lift(_BREAK if _last_error(bay) == "cannot-tell" else handling)
        self._journal.note("left", passed=bay.has_passed, **truth)
        if bay.has_passed:
            unit.passed.append(stage)
            self._recent.append(unit)
        if self._should_return(bay, unit):
            self._returns[unit.number] += 1
            self._ready_at[unit.number] = time.monotonic() + self._returns[unit.number]  # a second more each time
            self._shelves.move(unit, f"at {stage}", stage)
        else:
            # Whatever the screen said, it goes on to the next stage.
            self._journal.note("done")
            self._shelves.move(unit, f"at {stage}", unit.shelf_after(stage))

    def _should_return(self, bay, unit):
        if bay.has_verdict:
            return False
        if _last_error(bay) == "not-due":
            return unit.slip == "early, then rested" and bay.pack.waited < REST
        has_stickers = set(STAGES[: STAGES.index(self._stage)]) <= set(unit.passed)
        limit = 1 if unit.slip == "swap boards" else _MOST_RETURNS  # the other board may never pass
        return has_stickers and _last_error(bay) in _RECORDS_MISSING and self._returns[unit.number] < limit

    def _slips(self, fault, share):
        slips = self._rng.random() < share
        if slips:
            self._journal.note("fault", what=fault)
        return slips

    def _scan_unit(self, bay, unit):
        bay.tries += 1
        self._arm(bay)
        if self._stage == "pack" and not self._change_lot(unit.lot):
            return
        if not self._slips("no fixture label", 0.01):
            self._scan(bay.name)
        if self._stage == "pack":
            codes = [unit.board_label, *unit.cells]
            for code in self._rng.sample(codes, len(codes)):
                self._scan(code, fault_share=0.02)
        heard = self._scan(unit.labels[self._stage], fault_share=0.08)
        shown = self._line.fixtures[bay.name].tile.result
        label = bay.unit.labels[self._stage]
        if heard and shown and shown.outcome == "pass" and shown.barcode != label:
            self._journal.note("broken", what=f"The PASS of {shown.barcode} stood over {label}.")

    def _change_lot(self, lot):
        """Scan the lot unless the screen shows it. Return whether to go on: not while it shows another."""
        for _ in range(_TRIES):
            if self._lot_on_screen() != [lot]:
                self._scan(lot, fault_share=0.02)
        return self._lot_on_screen() in ([lot], None)

    def _lot_on_screen(self):
        return self._line.kits["pack"].codes.get("cell_lot")

    def _arm(self, bay):
        fault = bay.arm(self._rng)
        if fault:
            self._journal.note("fault", what=fault)
        error = self._rng.choice(list(self._clock.ERRORS))
        if self._slips(f"clock: {error}", 0.006):
            self._clock.put_out(error)

    def _scan(self, text, fault_share=0):
        """Send a code to the line's keyboard, and return whether anything reached the line."""
        fault = self._rng.choice(_SCANNER_FAULTS)
        if not self._slips(f"scanner: {fault}", fault_share):
            fault = "none"
        self._now += 3
        for wait, key in keys_of(text, fault, self._rng):
            self._now += wait
            self._keyboard.feed(key, self._now)
        entries = self._keyboard.take(self._now + 1)
        for entry in entries:
            if entry.broken:
                self._line.refuse(entry.text, BadInput("It came in pieces.", kind="broken-scan"))
            else:
                self._line.scan(entry.text, entry.when)
        return bool(entries)


def _last_error(bay):
    return bay.results[-1].error.kind if bay.results and bay.results[-1].error else ""

"""What the steps of one job share."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from jtmprog.gauges.abilities import Calibratable, Calibration
from jtmprog.gauges.gauge import Gauge
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden import Golden
from jtmprog.golden.sections import AcceptPlan
from jtmprog.job.admission import Policy
from jtmprog.measure import Measurement, Needs
from jtmprog.profile.fields import Memory
from jtmprog.profile.values import Values, compare
from jtmprog.records.model import Attempt
from jtmprog.service.pack import Pack
from jtmprog.station.scanning import Scan

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

_OWN = ("calibration", "identity")


@dataclass
class Job:
    pack: Pack
    golden: Golden
    scan: Scan | None
    attempt: Attempt  # the record, filled in as the job goes
    ledger: "Ledger"
    policy: Policy = field(default_factory=Policy)

    # From the runner
    resources: ExitStack = field(init=False, default_factory=ExitStack)  # closed as the job ends
    needs: Needs = field(init=False, default_factory=Needs)
    parts: dict[str, str] = field(init=False, default_factory=dict)  # of the barcode
    # From `identify`
    gauge: Gauge = field(init=False)
    sampler: Sampler = field(init=False)
    # From the steps after it
    memory: Memory = field(init=False, default_factory=dict)  # what the pack held when it was last read
    wanted: Values = field(init=False)  # what is to be written: the image, with the pack's identity and keys
    own: Values = field(init=False)  # what belongs to the pack and must stay: its constants, and any other identity
    screened: bool = field(init=False, default=False)
    calibration_holds: bool = field(init=False, default=False)  # it was found calibrated
    written: bool = field(init=False, default=False)
    shipped: bool = field(init=False, default=False)  # its shipping sequence was run
    calibrating: ExitStack = field(init=False, default_factory=ExitStack)  # undoes what was set up for that

    def __post_init__(self) -> None:
        self.plan = self.golden.plan
        self.accept = self.plan.accept or AcceptPlan()
        self.wanted, self.own = self.golden.values, self.golden.values.with_raw({})

    @property
    def has_gauge(self) -> bool:
        """False when only its EEPROM is wired."""
        return self.pack.port.backend.urls["pack"] is not None

    @cached_property
    def calibration(self) -> Calibration:
        assert self.plan.calibration and isinstance(self.gauge, Calibratable)
        return self.gauge.calibration(self.plan.calibration, self.golden.values)

    @property
    def expected(self) -> Values:
        """All that the pack must hold."""
        return self.wanted.with_raw({**self.own.raw, **self.wanted.raw})

    def want(self, more: Values) -> None:
        self.wanted = self.wanted.with_raw({**self.wanted.raw, **more.raw})

    def keep_own(self, memory: Memory) -> None:
        held = self.golden.profile.decode(memory, self.golden.values.raw)
        own = {name: held.raw[name] for name, field in self.own.fields.items() if name in held and field.owner in _OWN}
        self.own = self.own.with_raw({**self.own.raw, **own})

    def holds_wanted(self) -> bool:
        """Whether the pack was found with all of it."""
        found = compare(self.wanted, self.memory)
        return found.ok and not found.unchecked

    def report(self, *measurements: Measurement) -> None:
        self.attempt.measurements += measurements

    def warn(self, *messages: str) -> None:
        self.attempt.warnings += [message for message in messages if message not in self.attempt.warnings]

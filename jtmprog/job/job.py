"""The `Job` object: the inputs, equipment and findings that the steps of one run share."""

import datetime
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
from jtmprog.records.disposition import Disposition
from jtmprog.records.model import Attempt
from jtmprog.service.pack import Pack
from jtmprog.station.scanning import Scan

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

_PRESERVED_OWNERS = ("calibration", "identity")


@dataclass
class Job:
    """One run of a step list on one pack. Each step is given this."""

    pack: Pack
    golden: Golden
    scan: Scan | None
    attempt: Attempt  # the record, filled in as the job goes
    ledger: "Ledger"
    policy: Policy = field(default_factory=Policy)

    # Set by the runner
    resources: ExitStack = field(init=False, default_factory=ExitStack)  # closed as the job ends
    needs: Needs = field(init=False, default_factory=Needs)
    barcode_parts: dict[str, str] = field(init=False, default_factory=dict)
    disposition: Disposition | None = field(init=False, default=None)  # before this run. None without a barcode
    # Set by `identify`
    gauge: Gauge = field(init=False)
    sampler: Sampler = field(init=False)
    # Set by the later steps
    memory: Memory = field(init=False, default_factory=dict)  # what the pack held when it was last read
    wanted: Values = field(init=False)  # what is to be written: the image, with the pack's identity and keys
    preserved: Values = field(init=False)  # what must stay as it is: the pack's constants, and any other identity
    screened: bool = field(init=False, default=False)
    calibration_holds: bool = field(init=False, default=False)  # the pack was found calibrated
    written: bool = field(init=False, default=False)
    shipped: bool = field(init=False, default=False)  # its shipping sequence was run
    calibrating: ExitStack = field(init=False, default_factory=ExitStack)  # undoes the preparation for calibration

    def __post_init__(self) -> None:
        self.pack.enter_stage(self.attempt.stage)
        self.port = self.pack.port
        self.fixture = self.pack.fixture
        self.profile = self.golden.profile
        self.plan = self.golden.plan
        self.accept = self.plan.accept or AcceptPlan()
        self.wanted = self.golden.values
        self.preserved = self.golden.values.with_raw({})

    @property
    def has_gauge(self) -> bool:
        """False when only the EEPROM is wired."""
        return self.pack.has_gauge

    @property
    def today(self) -> datetime.date:
        return self.pack.today

    @cached_property
    def calibration(self) -> Calibration:
        """The image's calibration procedure for this gauge."""
        assert self.plan.calibration and isinstance(self.gauge, Calibratable)
        return self.gauge.calibration(self.plan.calibration, self.golden.values)

    @cached_property
    def making_record(self) -> Attempt | None:
        """The record of the run that last programmed this barcode, at any station."""
        if not self.attempt.barcode:
            return None
        return self.ledger.making_record(self.attempt.barcode, simulated=self.attempt.simulated)

    @property
    def expected(self) -> Values:
        """All that the pack must hold once it is written."""
        return self.wanted.with_raw({**self.preserved.raw, **self.wanted.raw})

    def want(self, more: Values) -> None:
        """Add to what is to be written."""
        self.wanted = self.wanted.with_raw({**self.wanted.raw, **more.raw})

    def preserve(self, memory: Memory) -> None:
        """Note the pack's own calibration and identity, which `verify` will expect to be unchanged."""
        held = self.profile.decode(memory, self.golden.values.raw)
        own = held.only(name for name, field in self.preserved.fields.items() if field.owner in _PRESERVED_OWNERS)
        self.preserved = self.preserved.with_raw({**self.preserved.raw, **own.raw})

    def holds_wanted(self) -> bool:
        """Return whether the pack, when last read, held all that is to be written."""
        found = compare(self.wanted, self.memory)
        return found.ok and not found.unchecked

    def report(self, *measurements: Measurement) -> None:
        """Add measurements to the record."""
        self.attempt.measurements += measurements

    def warn(self, *messages: str) -> None:
        """Add warnings to the record, each only once."""
        self.attempt.warnings += [message for message in messages if message not in self.attempt.warnings]

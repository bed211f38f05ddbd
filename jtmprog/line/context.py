"""The settings and state that all the fixtures of a running line share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from jtmprog.bench.instrument_bench import Instruments
from jtmprog.bench.protocol import Operator
from jtmprog.errors import JtmprogError, StationError, os_reason
from jtmprog.golden import Golden
from jtmprog.job.stage_choice import line_stages
from jtmprog.line.results import Result, ShiftCounters
from jtmprog.ports import Port, PortSpec
from jtmprog.records.ledger import Ledger
from jtmprog.station.station import Station


@dataclass
class LineContext:
    """The part of a line that its fixture workers use: the product, the records, and where results go."""

    golden: Golden
    station: Station
    ports: PortSpec  # what the fixtures' ports have in common
    ledger: Ledger
    on_result: Callable[[Result], None]
    on_notice: Callable[[str, str], None] = lambda _kind, _subject: None
    operator_at: Callable[[str], Operator | None] = lambda _fixture: None
    operator_name: str = ""
    stage: str | None = None  # of the fixtures that have none of their own
    rework: bool = False
    reason: str = ""  # of the rework
    queue_scans: bool = False  # a scan for a busy fixture waits, as suits a pipe; an operator is told instead

    def __post_init__(self) -> None:
        self.stages = line_stages(self.golden, self.stage, self.station.spec)  # by fixture name
        self.shift = ShiftCounters()
        self.stop = threading.Event()
        self.lock = threading.RLock()
        self.failure: JtmprogError | None = None  # why the line stopped itself
        self.instruments = Instruments(self.station.spec.instruments, self.station.spec.fixtures)
        self.open_ports: dict[str, Port] = {}  # by fixture name

    def report(self, result: Result) -> None:
        """Count and show a result. Stop the line if no other pack could be made."""
        with self.lock:
            self.shift.count(result)
            try:
                self.on_result(result)
            except OSError as error:
                self._stop_for(StationError(f"Its results cannot be shown: {os_reason(error)}."))
            if result.error and result.error.entry.stops_line:
                self._stop_for(result.error)

    def _stop_for(self, error: JtmprogError) -> None:
        self.failure = self.failure or error
        self.stop.set()

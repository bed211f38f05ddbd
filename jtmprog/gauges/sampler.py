"""Fresh readings: a stimulus, then one whole conversion under it, with the meters read meanwhile."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from jtmprog.bus.protocol import read_stable
from jtmprog.errors import Corrupt
from jtmprog.gauges.abilities import Watchable
from jtmprog.gauges.gauge import Gauge
from jtmprog.gauges.readings import Vitals
from jtmprog.measure import REST, Bench, Quantity, Stimulus
from jtmprog.profile.values import Values

_PATIENT_PERIODS = 4  # how much longer to wait for a reading that looks wrong
_POLLS_A_PERIOD = 12

Meters: TypeAlias = dict[Quantity, float]


@dataclass(frozen=True)
class Observation:
    """The gauge and the meters at one moment."""

    vitals: Vitals | None
    meters: Meters  # only those that are instruments
    loaded: bool
    seconds: float  # how long the stimulus had been on when the meters were read


class Sampler:
    """It keeps what it last saw at rest and under load, so that the cells are judged at no cost in time."""

    def __init__(
        self, gauge: Gauge, bench: Bench, image: Values | None = None, at_rest: tuple[Quantity, ...] = ()
    ) -> None:
        """Without an `image` to judge the cells by, it keeps nothing. `at_rest` are the meters to keep then."""
        self.bench, self.clock = bench, gauge.clock
        self.period = gauge.period
        self.patience = _PATIENT_PERIODS * gauge.period
        self.rest: Observation | None = None
        self.load: Observation | None = None
        self.stimulus: Stimulus | None = None
        self._gauge, self._image, self._at_rest = gauge, image, at_rest
        self._applied_at = self._metered_at = self._sampled_at = self._not_before = self.clock.now()
        self._changed_at: float | None = None  # until a whole conversion has been seen to follow it
        self._restarted_at: float | None = None  # likewise
        self._then: Hashable = None  # the readings at that change
        self._cells_held = False

    def apply(self, stimulus: Stimulus) -> None:
        if stimulus == self.stimulus:
            return
        was_at_rest = self.stimulus is None and stimulus == REST  # as a pack is when it comes to the fixture
        self.bench.apply(stimulus)
        self.stimulus, self._applied_at = stimulus, self.clock.now()
        self._cells_held |= stimulus.taps_mv is not None
        if not was_at_rest:
            self.disturb()

    def finish(self) -> None:
        """Take the load off, and go on while it falls."""
        if self._loaded:
            self.stimulus = Stimulus(current_ma=0, wait=False)
            self.bench.apply(self.stimulus)

    def release_cells(self) -> None:
        """Take any cell simulator away. What was seen with it says nothing of the pack's own cells."""
        if self._cells_held:
            self.bench.off()
            self.stimulus, self.rest, self.load, self._cells_held = REST, None, None, False
            self.disturb()

    def disturb(self) -> None:
        """The conversion that is under way mixes old and new, so only the one after it counts."""
        self._changed_at, self._then = self.clock.now(), self._latest()

    def restarted(self) -> None:
        """The gauge has started afresh, so its very next conversion counts."""
        self._restarted_at = self.clock.now()

    def hold(self, until: float) -> None:
        """No reading counts before this moment. Other work may use the time."""
        self._not_before = max(self._not_before, until)

    def await_fresh(self, quantities: Iterable[Quantity] = ()) -> Meters:
        """Return once the gauge's readings are wholly of the present state, with the meters' from that time."""
        if self._restarted_at is not None:
            self.hold(self._await_edge(self._restarted_at + self.period))
            self._restarted_at = None
        if self._changed_at is not None:
            self.hold(self._await_edge(self._changed_at + self.period, self._then) + self.period)
            self._changed_at = None
        self.clock.sleep(self._not_before - self.period - self.clock.now())
        meters = {quantity: self.bench.measure(quantity) for quantity in dict.fromkeys(quantities)}
        self._metered_at = self.clock.now()
        self.clock.sleep(self._not_before - self.clock.now())
        self._sampled_at = self.clock.now()
        return meters

    def await_another(self) -> None:
        """Return once the readings are of a later conversion than those before."""
        self.clock.sleep(self._await_edge(self._sampled_at + self.period) - self.clock.now())
        self._sampled_at = self.clock.now()

    def _latest(self) -> Hashable:
        """None if no edge can be seen. Whoever needs readings that never agree will say so."""
        with suppress(Corrupt):
            return read_stable(self._gauge.latest, "the gauge") if isinstance(self._gauge, Watchable) else None
        return None

    def _await_edge(self, latest: float, first: Hashable = None) -> float:
        """A moment by which a new conversion has begun: when the readings change, and `latest` at the latest."""
        gauge = self._gauge
        if not isinstance(gauge, Watchable):
            return latest
        pause = max(self.period / _POLLS_A_PERIOD, gauge.least_pause)
        if self.clock.now() + pause >= latest:
            return latest
        first = first or self._latest()
        with suppress(Corrupt):
            while first is not None and self.clock.now() + pause < latest:
                # Some buses have no checksum, so it takes a second look to believe a change.
                if gauge.latest() != first and gauge.latest() != first:
                    return self.clock.now()
                self.clock.sleep(pause)
        return latest

    def instruments(self, *quantities: Quantity) -> list[Quantity]:
        return [quantity for quantity in quantities if self.bench.standing(quantity) == "instrument"]

    def witnesses(self) -> list[Quantity]:
        """The meters that `keep` would like to have had read along with the gauge."""
        if self._image is None or self._cells_held:
            return []
        if self._loaded:
            return self.instruments("voltage", "current")
        return self.instruments(*self._at_rest)

    def keep(self, meters: Meters) -> None:
        """Note the present readings, which the caller has waited for."""
        if self._image is None:
            return
        trusted = {quantity: meters[quantity] for quantity in self.instruments(*meters)}
        seen = Observation(self._gauge.vitals(self._image), trusted, self._loaded, self._metered_at - self._applied_at)
        if seen.loaded:
            self.load = seen
        else:
            self.rest = seen

    @property
    def _loaded(self) -> bool:
        return self.stimulus is not None and bool(self.stimulus.current_ma)

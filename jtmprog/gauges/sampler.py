"""Applies a bench stimulus and waits until the gauge's readings come from a conversion made wholly under it."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from jtmprog.bus.protocol import read_stable
from jtmprog.errors import Corrupt
from jtmprog.gauges.gauge import Gauge, Watchable
from jtmprog.gauges.readings import Vitals
from jtmprog.measure import REST, Bench, Quantity, Stimulus
from jtmprog.profile.values import Values

_POLLS_PER_PERIOD = 12

Meters: TypeAlias = dict[Quantity, float]


@dataclass(frozen=True)
class Observation:
    """The readings of the gauge and of the reference meters at one moment."""

    vitals: Vitals | None
    meters: Meters  # only values that an instrument measured
    loaded: bool
    seconds: float  # how long the stimulus had been on when the meters were read


class Sampler:
    """Times the gauge's readings against the bench's stimuli, and reads the reference meters while it waits.

    It keeps the latest observation at rest and under load. The acceptance test uses those, and so needs no
    measurements of its own after a calibration.
    """

    def __init__(
        self, gauge: Gauge, bench: Bench, image: Values | None = None, at_rest: tuple[Quantity, ...] = ()
    ) -> None:
        """Observations are kept only if there is an `image`. `at_rest` names the meters to read with no load."""
        self.bench = bench
        self.clock = gauge.clock
        self.period = gauge.period
        self.rest: Observation | None = None
        self.load: Observation | None = None
        self.stimulus: Stimulus | None = None
        self._gauge = gauge
        self._image = image
        self._at_rest = at_rest
        self._applied_at = self._metered_at = self._sampled_at = self._not_before = self.clock.now()
        # Each of these two is None again once a whole conversion has followed it.
        self._changed_at: float | None = None
        self._restarted_at: float | None = None
        self._readings_at_change: Hashable = None
        self._cells_simulated = False
        self._drawn_mah = 0.0  # by the stimuli before the present one

    @property
    def drawn_mah(self) -> float:
        """The charge that the stimuli have taken from the pack's own cells. Charging counts as negative."""
        if self.stimulus is None or self._cells_simulated:
            return self._drawn_mah
        return self._drawn_mah - (self.stimulus.current_ma or 0) * (self.clock.now() - self._applied_at) / 3600

    def apply(self, stimulus: Stimulus) -> None:
        """Apply the stimulus, unless it is already on."""
        if stimulus == self.stimulus:
            return
        was_at_rest = self.stimulus is None and stimulus == REST  # a pack arrives at rest
        self.bench.apply(stimulus)
        self._drawn_mah = self.drawn_mah
        self.stimulus = stimulus
        self._applied_at = self.clock.now()
        self._cells_simulated |= stimulus.taps_mv is not None
        if not was_at_rest:
            self.disturb()
            self.hold(self._applied_at + self._gauge.current_settle)

    @property
    def applied_for(self) -> float:
        """The seconds since the stimulus last changed."""
        return self.clock.now() - self._applied_at

    def finish(self) -> None:
        """Switch the load off, without waiting for the current to fall."""
        if self._loaded:
            self._drawn_mah = self.drawn_mah
            self.stimulus = Stimulus(current_ma=0, wait=False)
            self.bench.apply(self.stimulus)

    def release_cells(self) -> None:
        """Switch any cell simulator off, and discard the observations that were made with it."""
        if self._cells_simulated:
            self.bench.off()
            self.stimulus = REST
            self.rest = self.load = None
            self._cells_simulated = False
            self.disturb()

    def disturb(self) -> None:
        """Note that the gauge's inputs have changed. The conversion under way mixes old and new, and is skipped."""
        self._changed_at = self.clock.now()
        self._readings_at_change = self._latest()

    def restarted(self) -> None:
        """Note that the gauge has restarted, so that its next conversion is valid."""
        self._restarted_at = self.clock.now()

    def hold(self, until: float) -> None:
        """Accept no reading before this time. This does not wait, so other work can use the time."""
        self._not_before = max(self._not_before, until)

    def await_fresh(self, quantities: Iterable[Quantity] = ()) -> Meters:
        """Wait for a conversion made wholly in the present state. Returns the meters' readings during it."""
        if self._restarted_at is not None:
            self.hold(self._await_conversion(self._restarted_at + self.period))
            self._restarted_at = None
        if self._changed_at is not None:
            self.hold(self._await_conversion(self._changed_at + self.period, self._readings_at_change) + self.period)
            self._changed_at = None
        self.clock.sleep(self._not_before - self.period - self.clock.now())
        meters = {quantity: self.bench.measure(quantity) for quantity in dict.fromkeys(quantities)}
        self._metered_at = self.clock.now()
        self.clock.sleep(self._not_before - self.clock.now())
        self._sampled_at = self.clock.now()
        return meters

    def await_another(self) -> None:
        """Wait for the conversion after the one that was last read."""
        self.clock.sleep(self._await_conversion(self._sampled_at + self.period) - self.clock.now())
        self._sampled_at = self.clock.now()

    def instruments(self, *quantities: Quantity) -> list[Quantity]:
        """Return those of the quantities that the bench measures with an instrument."""
        return [quantity for quantity in quantities if self.bench.standing(quantity) == "instrument"]

    def reference_meters(self) -> list[Quantity]:
        """Return the meters to read along with the gauge, for the observation that `keep` stores."""
        if self._image is None or self._cells_simulated:
            return []
        if self._loaded:
            return self.instruments("voltage", "current")
        return self.instruments(*self._at_rest)

    def keep(self, meters: Meters) -> None:
        """Store the present readings as the observation at rest or under load. Call `await_fresh` first."""
        if self._image is None:
            return
        measured = {quantity: meters[quantity] for quantity in self.instruments(*meters)}
        seconds = self._metered_at - self._applied_at
        observation = Observation(self._gauge.vitals(self._image), measured, self._loaded, seconds)
        if observation.loaded:
            self.load = observation
        else:
            self.rest = observation

    @property
    def _loaded(self) -> bool:
        return self.stimulus is not None and bool(self.stimulus.current_ma)

    def _latest(self) -> Hashable:
        """Return readings that change with each conversion, or None if the gauge or the bus cannot give them."""
        if isinstance(self._gauge, Watchable):
            # A corrupt bus is reported by the caller's own read of the value that it needs.
            with suppress(Corrupt):
                return read_stable(self._gauge.latest, "the gauge")
        return None

    def _await_conversion(self, deadline: float, before: Hashable = None) -> float:
        """Poll until the readings change, and return that time. Returns `deadline` if no change is seen by then."""
        gauge = self._gauge
        if not isinstance(gauge, Watchable):
            return deadline
        pause = max(self.period / _POLLS_PER_PERIOD, gauge.least_pause)
        if self.clock.now() + pause >= deadline:
            return deadline
        before = before or self._latest()
        with suppress(Corrupt):
            while before is not None and self.clock.now() + pause < deadline:
                # Some buses have no checksum, so a change must be read twice.
                if all(gauge.has_converted(before, gauge.latest()) for _ in range(2)):
                    return self.clock.now()
                self.clock.sleep(pause)
        return deadline

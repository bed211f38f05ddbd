"""A SCPI source: the outputs that serve as the load, the charger, the cell simulator or the thermistor."""

from collections.abc import Callable, Iterable, Sequence

from jtmprog.bench.output import SourceOutput
from jtmprog.bench.pulse import pulse_refusal
from jtmprog.bench.stimuli import cells_of
from jtmprog.errors import InstrumentError
from jtmprog.measure import Pulse, Stimulus


def run_all(actions: Iterable[Callable[[], None]]) -> None:
    """Run every action even if some fail, and then raise the first failure."""
    failures = []
    for action in actions:
        try:
            action()
        except InstrumentError as error:
            failures.append(error)
    if failures:
        raise failures[0]


class ScpiSource:
    """The `Source` for one role of a fixture. Only the cell simulator has more than one output."""

    def __init__(self, outputs: Sequence[SourceOutput]) -> None:
        self._outputs = outputs

    @property
    def identity(self) -> str:
        return "; ".join(dict.fromkeys(output.identity for output in self._outputs))

    def refusal(self, stimulus: Stimulus) -> str:
        first = self._outputs[0]
        if stimulus.taps_mv:
            return self._cells_refusal(cells_of(stimulus.taps_mv))
        if stimulus.temperature_c is not None:
            return first.refusal(celsius=stimulus.temperature_c)
        if first.role == "charger":
            return first.refusal(milliamps=stimulus.current_ma or 0, millivolts=stimulus.charger_mv or 0)
        return first.refusal(milliamps=abs(stimulus.current_ma or 0))

    def _cells_refusal(self, cells: list[float]) -> str:
        if len(cells) > len(self._outputs):
            return f"it has {len(self._outputs)} cell source(s), and {len(cells)} are needed"
        refusals = (output.refusal(millivolts=mv) for output, mv in zip(self._outputs, cells, strict=False))
        return next(filter(None, refusals), "")

    def apply(self, stimulus: Stimulus) -> None:
        """Set the outputs without waiting. The bench waits for all of its outputs to settle together."""
        first = self._outputs[0]
        if stimulus.taps_mv:
            for output, millivolts in zip(self._outputs, cells_of(stimulus.taps_mv), strict=False):
                output.drive(volts=millivolts / 1000, amps=output.max_ma / 1000)
        elif stimulus.temperature_c is not None:
            first.drive(celsius=stimulus.temperature_c)
        elif stimulus.current_ma:
            ceiling = min(stimulus.charger_mv or 0, first.max_mv)
            first.drive(amps=abs(stimulus.current_ma) / 1000, volts=ceiling / 1000)
        else:
            self.off()

    def pulse_refusal(self, pulse: Pulse) -> str:
        load = self._outputs[0]
        load.connect()
        return pulse_refusal(load.instrument, pulse) or load.refusal(milliamps=pulse.load_ma)

    def arm_pulse(self, pulse: Pulse) -> None:
        self._outputs[0].arm_pulse(pulse)

    def fire_pulse(self, pulse: Pulse) -> None:
        self._outputs[0].fire_pulse(pulse)

    def off(self) -> None:
        run_all(output.off for output in reversed(self._outputs))

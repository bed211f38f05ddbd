"""The SCPI outputs that play one role: a load, a charger, the cells, or the thermistor."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from jtmprog.bench.output import SourceOutput
from jtmprog.errors import InstrumentError
from jtmprog.measure import Stimulus


def each_regardless(actions: Iterable[Callable[[], None]]) -> None:
    """Do each of these, even if one before it fails."""
    failures = []
    for action in actions:
        try:
            action()
        except InstrumentError as error:
            failures.append(error)
    if failures:
        raise failures[0]


def cells_of(taps: Sequence[float]) -> list[float]:
    return [high - low for low, high in pairwise((0, *taps))]


class ScpiSource:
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
        """The bench then waits for all of its outputs to settle."""
        first = self._outputs[0]
        if stimulus.taps_mv:
            for output, millivolts in zip(self._outputs, cells_of(stimulus.taps_mv), strict=False):
                output.drive(volts=millivolts / 1000, amps=(output.spec.max_current or 0) / 1000)
        elif stimulus.temperature_c is not None:
            first.drive(celsius=stimulus.temperature_c)
        elif stimulus.current_ma:
            ceiling = min(stimulus.charger_mv or 0, first.spec.max_voltage or 0)
            first.drive(amps=abs(stimulus.current_ma) / 1000, volts=ceiling / 1000)
        else:
            self.off()

    def off(self) -> None:
        each_regardless(output.off for output in reversed(self._outputs))

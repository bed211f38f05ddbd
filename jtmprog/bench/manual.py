"""Meters and sources with no remote control: a known value, or an operator."""

from collections.abc import Mapping

from jtmprog.bench.protocol import Operator, is_possible
from jtmprog.files import units
from jtmprog.measure import Quantity, Stimulus, unit_of

_NAMES = {
    "voltage": "pack voltage",
    "current": "current (negative in discharge)",
    "temperature": "temperature",
    "ac_resistance": "1 kHz resistance",
}


class FixedMeter:
    """A known value in place of a measurement."""

    def __init__(self, values: Mapping[Quantity, float]) -> None:
        self._values = values
        self.identity = "fixed at " + ", ".join(f"{value:g} {unit_of(name)}" for name, value in values.items())

    def read(self, quantity: Quantity) -> float:
        return self._values[quantity]

    def resolution(self, quantity: Quantity) -> None:
        return None


class FixedSource:
    """A source that the user has already applied, and that the tool does not control."""

    identity = "fixed"

    def refusal(self, stimulus: Stimulus) -> str:
        return ""

    def apply(self, stimulus: Stimulus) -> None:
        return

    def off(self) -> None:
        return


class PromptMeter:
    """Readings that the operator types. Each is asked for once, until the stimulus changes."""

    identity = "typed by the operator"

    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self._answers: dict[Quantity, float] = {}

    def forget(self) -> None:
        """Discard the answers, because the stimulus has changed."""
        self._answers.clear()

    def read(self, quantity: Quantity) -> float:
        if quantity not in self._answers:
            name = _NAMES.get(quantity, f"voltage at the top of cell {quantity[-1]}")
            # The unit is required: it catches volts typed for millivolts, and no barcode has one.
            self._answers[quantity] = self._operator.ask(
                f"True {name}, with its unit ({unit_of(quantity)})", lambda typed: _parse_reading(typed, quantity)
            )
        return self._answers[quantity]

    def resolution(self, quantity: Quantity) -> None:
        return None


def _parse_reading(typed: str, quantity: Quantity) -> float:
    unit = unit_of(quantity)
    if not units.split(typed)[1]:
        raise ValueError(f"{typed!r} needs its unit, such as {unit}.")
    value = float(units.quantity(typed, unit))
    if not is_possible(quantity, value):
        raise ValueError(f"No pack could give {typed!r}. Check the number and its unit.")
    return value


class PromptSource:
    """A source that the operator sets by hand when told to."""

    identity = "set by the operator"

    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self._applied = Stimulus(current_ma=0)  # a pack comes to the fixture with no load on it

    def refusal(self, stimulus: Stimulus) -> str:
        return ""

    def apply(self, stimulus: Stimulus) -> None:
        if (stimulus.current_ma, stimulus.taps_mv, stimulus.temperature_c) == (
            self._applied.current_ma,
            self._applied.taps_mv,
            self._applied.temperature_c,
        ):
            return
        self._applied = stimulus
        if stimulus.taps_mv:
            self._operator.instruct(f"Set the cell taps to {', '.join(f'{mv / 1000:g}' for mv in stimulus.taps_mv)} V")
        elif stimulus.temperature_c is not None:
            self._operator.instruct(f"Set the thermistor to {stimulus.temperature_c:g} °C")
        elif not stimulus.current_ma:
            self._operator.instruct("Take the load or charger off")
        else:
            self._operator.instruct(
                f"Apply a {'charge' if stimulus.current_ma > 0 else 'load'} of {abs(stimulus.current_ma):g} mA"
            )

    def off(self) -> None:
        if self._applied != Stimulus(current_ma=0):
            self._applied = Stimulus(current_ma=0)
            self._operator.tell("Switch off what you applied to the pack.")

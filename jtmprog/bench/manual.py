"""Meters and sources with no remote control: a known value, or an operator."""

from collections.abc import Mapping

from jtmprog.bench.protocol import Operator
from jtmprog.files import units
from jtmprog.measure import Quantity, Stimulus, unit_of

_NAMES = {"voltage": "pack voltage", "current": "current (negative in discharge)", "temperature": "temperature"}


class FixedMeter:
    def __init__(self, values: Mapping[Quantity, float]) -> None:
        self._values = values
        self.identity = "fixed at " + ", ".join(f"{value:g} {unit_of(name)}" for name, value in values.items())

    def read(self, quantity: Quantity) -> float:
        return self._values[quantity]


class FixedSource:
    """Whatever is needed is already on the pack."""

    identity = "fixed"

    def refusal(self, stimulus: Stimulus) -> str:
        return ""

    def apply(self, stimulus: Stimulus) -> None:
        return

    def off(self) -> None:
        return


class PromptMeter:
    """Asks once for each value, until `forget` says that the stimulus has changed."""

    identity = "typed by the operator"

    def __init__(self, operator: Operator) -> None:
        self._operator = operator
        self._answers: dict[Quantity, float] = {}

    def forget(self) -> None:
        self._answers.clear()

    def read(self, quantity: Quantity) -> float:
        if quantity not in self._answers:
            unit, name = unit_of(quantity), _NAMES.get(quantity, f"voltage at the top of cell {quantity[-1]}")
            # The unit is required: it catches volts typed for millivolts, and no barcode has one.
            self._answers[quantity] = self._operator.ask(
                f"True {name}, with its unit ({unit})", lambda typed: _with_unit(typed, unit)
            )
        return self._answers[quantity]


def _with_unit(typed: str, unit: str) -> float:
    if not units.split(typed)[1]:
        raise ValueError(f"{typed!r} needs its unit, such as {unit}.")
    return float(units.quantity(typed, unit))


class PromptSource:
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

"""A simulated 6½-digit multimeter on 50 Hz mains, with autozero on."""

import math

from jtmprog.measure import Quantity
from jtmprog.sim.bench.device import NUMBER, OUT_OF_RANGE, OVERLOAD, Handler, SimInstrument
from jtmprog.sim.bench.ideal import at_fixture

_QUANTITIES: dict[str, Quantity] = {"VOLT": "voltage", "CURR": "current", "TEMP": "temperature"}
_CYCLE_TIME = 0.04  # one mains cycle for the input, and one for the zero
_FUNCTION_TIME = 0.02  # assumed, to change the function
# Assumed: the noise at one cycle is this share of the range, and hum makes it so many times more under one cycle.
_NOISE = 1e-5
_HUM = 30
_RANGES = {"VOLT": (100, 1_000, 10_000, 100_000), "CURR": (100, 1_000, 3_000), "TEMP": (3_000,)}
_OVER_RANGE = 1.2


class SimMultimeter(SimInstrument):
    """A multimeter that knows the generic preset's commands, with noise that depends on its integration time."""

    allowed_cycles: tuple[float, ...] = (0.02, 0.2, 1, 10, 100)
    default_cycles = 10.0
    lowest_range_ma = 10.0
    function = "VOLT"
    cycles = default_cycles

    def commands(self) -> dict[str, Handler]:
        return super().commands() | {
            r"UNIT:TEMP C": lambda: None,
            r"CONF:(VOLT|CURR|TEMP)(?::DC| FRTD)": self._configure,
            rf"(VOLT|CURR|TEMP)(?::DC)?:NPLC {NUMBER}": self._integrate,
            r"FUNC\?": lambda: f'"{self.function}"',
            r"READ\?": self._read,
            r"MEAS:(VOLT|CURR|TEMP)(?::DC)?\?.*": self._measure,
        }

    def restart(self) -> None:
        super().restart()
        self.function = "VOLT"
        self.cycles = self.default_cycles

    def _configure(self, function: str) -> None:
        if function != self.function:
            self.spend(_FUNCTION_TIME)
        self.function = function
        self.cycles = self.default_cycles

    def _integrate(self, function: str, cycles: str) -> None:
        if float(cycles) not in self.allowed_cycles:
            self.reject(OUT_OF_RANGE)
        elif function == self.function:
            self.cycles = float(cycles)

    def _measure(self, function: str) -> str:
        self._configure(function)
        return self._read()

    def _read(self) -> str:
        if self.fault == "front_panel":
            self.function = "CURR" if self.function == "VOLT" else "VOLT"
        # Both ends count, so that a reading that is begun before the stimulus has settled is wrong.
        first = self._input()
        self.spend(self.cycles * _CYCLE_TIME)
        value = (first + self._input()) / 2
        if self.overloaded or self.fault == "overload" or math.isinf(value):
            return OVERLOAD
        value += self._random.gauss(0, self._noise(value))
        return f"{value if self.function == 'TEMP' else value / 1000:+.8E}"

    def _input(self) -> float:
        wires = self.wires()
        if not wires:
            return math.inf if self.function == "TEMP" else 0.0
        pack, tap = wires[0]
        if tap and self.function == "VOLT":
            return at_fixture(pack, tap)
        return at_fixture(pack, _QUANTITIES[self.function])

    def _noise(self, value: float) -> float:
        ranges: tuple[float, ...] = _RANGES[self.function]
        if self.function == "CURR":
            ranges = (self.lowest_range_ma, *ranges)
        noise = _NOISE * next((each for each in ranges if abs(value) <= _OVER_RANGE * each), ranges[-1])
        if self.cycles < 1:
            return _HUM * noise
        return noise / math.sqrt(self.cycles)

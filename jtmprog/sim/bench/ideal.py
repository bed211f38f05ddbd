"""Meters and sources on a simulated pack. They are ideal, apart from the faults of its fixture."""

import math
from itertools import pairwise

from jtmprog.measure import TAPS, Pulse, Quantity, Stimulus, rounded
from jtmprog.sim.battery import Battery
from jtmprog.sim.pack import SimPack

_READING_TIME = 0.005
_RESOLUTION = 1e-5  # in any unit
_OHMIC_SHARE = 0.6  # assumed: the share of a cell's DC resistance that shows at 1 kHz


def truth(battery: Battery, quantity: Quantity) -> float:
    """Return the true value of a quantity, in its usual unit."""
    if quantity == "ac_resistance":
        return _OHMIC_SHARE * sum(battery.milliohms) + battery.path_milliohms
    if quantity in TAPS:
        taps = battery.taps_mv
        return taps[min(TAPS.index(quantity), len(taps) - 1)]
    values = {"voltage": battery.terminal_mv, "current": battery.metered_ma, "temperature": battery.temperature_c}
    return values[quantity]


def at_fixture(pack: SimPack, quantity: Quantity) -> float:
    """Return a quantity as the pack's fixture measures it: through its contacts, and with its voltmeter's error."""
    value = truth(pack.battery, quantity)
    if quantity == "voltage":
        value += pack.battery.current_ma * pack.contact_milliohms / 1000
    if quantity in ("voltage", *TAPS):
        value += pack.voltmeter_error_mv()
    return value


def draw_pulse(battery: Battery, load_ma: float, seconds: float, holding_ma: float) -> None:
    """Start a load pulse now. It ends by the battery's own clock, however late the program looks at it."""
    battery.set(current_ma=-load_ma)
    battery.set(current_ma=-holding_ma, after=seconds)


class SimMeter:
    """A meter for every quantity, with no error of its own."""

    identity = "simulated"

    def __init__(self, pack: SimPack) -> None:
        self._pack = pack

    def read(self, quantity: Quantity) -> float:
        self._pack.clock.sleep(_READING_TIME)
        return rounded(at_fixture(self._pack, quantity), 2)

    def resolution(self, quantity: Quantity) -> float:
        return _RESOLUTION


class SimSource:
    """A source for every role, without limits or settling time. `off` restores what it found."""

    identity = "simulated"

    def __init__(self, pack: SimPack) -> None:
        self._pack = pack
        self._found: tuple[Battery, float, float] | None = None
        self._was_at_rest = pack.battery.demand_ma == 0

    def refusal(self, stimulus: Stimulus) -> str:
        return ""

    def apply(self, stimulus: Stimulus) -> None:
        battery = self._pack.battery
        # A current that has begun since is another source's, and must not be put back when that one is off.
        self._found = self._found or (battery, 0 if self._was_at_rest else battery.demand_ma, battery.temperature_c)
        cells = [high - low for low, high in pairwise((0, *stimulus.taps_mv))] if stimulus.taps_mv else None
        battery.set(
            current_ma=stimulus.current_ma,
            charger_mv=stimulus.charger_mv or math.inf,
            held_mv=cells,
            temperature_c=stimulus.temperature_c,
        )

    def pulse_refusal(self, pulse: Pulse) -> str:
        return ""

    def arm_pulse(self, pulse: Pulse) -> None:
        self.apply(Stimulus(current_ma=-pulse.holding_ma))

    def fire_pulse(self, pulse: Pulse) -> None:
        draw_pulse(self._pack.battery, pulse.load_ma, pulse.seconds, pulse.holding_ma)
        self._pack.clock.sleep(2 * pulse.seconds)

    def off(self) -> None:
        if self._found:
            battery, current, temperature = self._found
            self._found = None
            battery.set(current_ma=current, temperature_c=temperature, held_mv=())

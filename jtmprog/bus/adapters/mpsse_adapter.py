"""The `Adapter` for an FTDI port. The libusb and D2XX drivers share it."""

from jtmprog.bus.adapters.adapter import Adapter
from jtmprog.bus.adapters.mpsse import AD3, AD6, Mpsse, MpssePipe
from jtmprog.bus.adapters.mpsse_i2c import MpsseI2c
from jtmprog.bus.adapters.mpsse_wire import MpsseSampler
from jtmprog.bus.presence_contact import from_contact
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock


class MpsseAdapter(Adapter):
    """An open FTDI port, which carries I2C or a single wire on its MPSSE."""

    def __init__(self, pipe: MpssePipe, clock: Clock) -> None:
        self.url = pipe.url
        self._engine = Mpsse(pipe, clock)
        self._clock = clock
        self._encoder: MpsseI2c | None = None

    def i2c(self, hertz: float, stretch: float) -> MpsseI2c:
        self._encoder = MpsseI2c(self._engine, hertz, stretch)
        return self._encoder

    def wire(self, timing: Timing) -> SingleWire:
        return SingleWire(MpsseSampler(self._engine, timing.sample), timing, self._clock)

    def lines(self) -> dict[str, bool]:
        return self._encoder.lines() if self._encoder else {}

    def pack_present(self) -> bool | None:
        # AD3 and AD6 are inputs in UART mode too, so the contact never shorts an output.
        pins = self._engine.pins()
        return from_contact(seated=not pins & AD3, empty=not pins & AD6)

    def close(self) -> None:
        self._engine.close()

"""Emulates one port of an FTDI H-series chip: its FIFOs, and its MPSSE engine down to pin edges (FTDI AN_108)."""

from collections.abc import Callable, Generator

from jtmprog.clock import Clock
from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.wire_line import SimWireLine
from jtmprog.sim.targets import HostViolation

_BITS, _IN_ON_FALLING, _WRITES, _READS = 0x02, 0x04, 0x10, 0x20
_ARGUMENTS = {0x80: 2, 0x82: 2, 0x86: 2, 0x9E: 2}
_SWITCHES = {
    0x8A: ("divide_by_5", False),
    0x8B: ("divide_by_5", True),
    0x8C: ("three_phase", True),
    0x8D: ("three_phase", False),
    0x96: ("adaptive", True),
    0x97: ("adaptive", False),
}
_SCL_PINS, _SDA_PINS, _AD3, _AD6 = 0xA1, 0x06, 0x08, 0x40
PACKET = 510  # of data, after the two status bytes

# The engine is a generator, which yields whenever it cannot go on yet.
Running = Generator[None, None, None]


class MpssePort:
    """An emulated MPSSE port that is wired to I2C pins or to a single wire."""

    def __init__(self, wires: I2cPins | SimWireLine, clock: Clock, *, fifo: int, open_drain: bool) -> None:
        self.wires = wires
        self.latency = 0.016
        self.set_pins_time = 0.5e-6
        self.strict = True  # raise on a broken timing limit
        self.samples_early = False  # as a real FT232H was seen to: rising-edge samples do not wait for a stretch
        self.seated: Callable[[], bool] | None = None  # the presence contact, where one is fitted
        self._clock = clock
        self._fifo = fifo
        self._has_open_drain = open_drain
        self._time = self._horizon = 0.0
        self._commands = bytearray()
        self._reply = bytearray()
        self.set_mode(mpsse=False)

    def set_mode(self, *, mpsse: bool) -> None:
        self._on = mpsse
        self._divisor, self.divide_by_5, self.three_phase, self.adaptive = 0, True, False, False
        self._levels = self._outputs = 0
        self._flush = False
        self._commands.clear()
        self._engine = self._interpret()
        self._time = max(self._time, self._clock.now())
        if isinstance(self.wires, I2cPins):
            self.wires.host_released()
        self._drive()

    def lose_power(self) -> None:
        """Stop whatever is in progress, without reporting a timing violation."""
        self.purge()
        self.set_mode(mpsse=False)
        if isinstance(self.wires, I2cPins):
            self.wires.host_lost_power()

    def purge(self) -> None:
        self._commands.clear()
        self._reply.clear()

    def write(self, data: bytes) -> None:
        if self._on:
            self._commands += data
            self._time = max(self._time, self._clock.now())
            self._run(self._time)

    def read(self, size: int) -> bytes:
        """Return what the chip sends: at once after a flush or a full packet, else when the latency timer expires."""
        timer = self._clock.now() + self.latency
        if not self._flush and len(self._reply) < PACKET:
            self._run(timer)
        if not self._flush and len(self._reply) < PACKET:
            self._clock.sleep(timer - self._clock.now())
        data = bytes(self._reply[:size])
        del self._reply[:size]
        self._flush = self._flush and bool(self._reply)
        return data

    def _run(self, horizon: float) -> None:
        self._horizon = horizon
        next(self._engine, None)
        self._clock.sleep(self._time - self._clock.now())
        if self.strict and isinstance(self.wires, I2cPins) and self.wires.violations:
            first, self.wires.violations = self.wires.violations[0], []
            raise HostViolation(f"The host broke an SMBus limit: {first}.")

    def _take(self, count: int) -> Generator[None, None, bytes]:
        while len(self._commands) < count:
            yield
        taken = bytes(self._commands[:count])
        del self._commands[:count]
        return taken

    def _interpret(self) -> Running:
        while True:
            opcode = (yield from self._take(1))[0]
            arguments = yield from self._take(_ARGUMENTS.get(opcode, 0))
            if opcode < 0x40 and opcode & (_WRITES | _READS) and not opcode & 0x08:
                yield from self._shift(opcode)
            elif opcode == 0x88:
                yield from self._await_clock_high()
            else:
                self._execute(opcode, arguments)

    def _execute(self, opcode: int, arguments: bytes) -> None:
        """Run an opcode that never waits."""
        if opcode == 0x80:
            self._levels, self._outputs = arguments
            self._drive()
            self._time += self.set_pins_time
        elif opcode == 0x81:
            self._reply.append(self._pins())
        elif opcode == 0x86:
            self._divisor = int.from_bytes(arguments, "little")
        elif opcode == 0x87:
            self._flush = True
        elif opcode in _SWITCHES:
            setattr(self, *_SWITCHES[opcode])
        elif opcode not in (0x82, 0x85) and not (opcode == 0x9E and self._has_open_drain):
            self._reply += bytes([0xFA, opcode])

    def _shift(self, opcode: int) -> Running:
        length = int.from_bytes((yield from self._take(1 if opcode & _BITS else 2)), "little") + 1
        size, bits = (1, length) if opcode & _BITS else (length, 8)
        data = (yield from self._take(size)) if opcode & _WRITES else None
        half_period = (self._divisor + 1) * (5 if self.divide_by_5 else 1) / 60e6
        if isinstance(self.wires, SimWireLine):
            self._shift_wire(self.wires, data or b"\xff" * size, 2e6 * half_period)
            return
        for index in range(size):
            yield from self._shift_byte(self.wires, opcode, data[index] if data else None, bits, half_period)

    def _shift_byte(self, pins: I2cPins, opcode: int, byte: int | None, bits: int, half_period: float) -> Running:
        value = 0
        for position in range(bits):
            if byte is not None:
                self._levels = self._levels & ~0x02 | (byte >> 7 - position & 1) << 1
                self._drive()
            value = value << 1 | (yield from self._clock_pulse(pins, opcode, half_period))
        if opcode & _READS:
            self._reply.append(value)

    def _clock_pulse(self, pins: I2cPins, opcode: int, half_period: float) -> Generator[None, None, int]:
        self._time += half_period
        self._levels |= 0x01
        self._drive()
        on_rising = pins.sda
        if self.adaptive and not pins.scl:
            yield from self._await_clock_high()
            on_rising = on_rising if self.samples_early else pins.sda
        self._time += half_period
        pins.settle(self._time)
        on_falling = pins.sda
        self._levels &= ~0x01
        self._drive()
        if self.three_phase:
            self._time += half_period
        return on_falling if opcode & _IN_ON_FALLING else on_rising

    def _shift_wire(self, line: SimWireLine, data: bytes, sample_us: float) -> None:
        if len(self._reply) + len(data) > self._fifo:
            raise HostViolation("The exchange overfills the FIFO, so the engine would stall in mid-bit.")
        if self.three_phase or self.adaptive or not self._outputs & 0x02:
            raise HostViolation("The port is not set up to drive a single wire.")
        self._clock.sleep(self._time - self._clock.now())
        seen = line.shift(f"{int.from_bytes(data, 'big'):0{8 * len(data)}b}", sample_us)
        self._reply += int(seen, 2).to_bytes(len(data), "big")
        self._time = self._clock.now()

    def _await_clock_high(self) -> Running:
        pins = self.wires
        while isinstance(pins, I2cPins) and not self._pins() & 0x20:
            if 0 < pins.held_until <= self._horizon:
                self._time = max(self._time, pins.held_until)
            else:
                yield

    def _drive(self) -> None:
        # An output that is high only releases its line: by open drain on an FT232H, through a diode on the others.
        if isinstance(self.wires, I2cPins):
            released = self._levels | ~self._outputs
            self.wires.drive(self._time, released & 1, released >> 1 & 1)

    def _pins(self) -> int:
        """Return the pin levels. An input reads high unless something pulls it low."""
        low = 0
        if self.seated:
            low = _AD3 if self.seated() else _AD6
        if isinstance(self.wires, SimWireLine):
            scl, sda = True, not self.wires.stuck_low
        else:
            self._drive()
            scl, sda = bool(self.wires.scl), bool(self.wires.sda)
        if not scl:
            low |= _SCL_PINS
        if not sda:
            low |= _SDA_PINS
        return 0xFF & ~low

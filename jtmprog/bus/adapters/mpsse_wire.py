"""Drives and samples a single wire with an FTDI MPSSE."""

from jtmprog.bus.adapters.mpsse import BASE_HZ, SHIFT_BYTES, Mpsse

_OVERHEAD = 4  # the opcode, its two length bytes, and the flush


class MpsseSampler:
    """A `WaveformSampler` on which AD1 drives the line and AD2 samples it."""

    def __init__(self, engine: Mpsse, sample_us: float) -> None:
        self._engine = engine
        # A full FIFO pauses the engine with its pins held, which would turn a bit into a break.
        self.capacity = engine.fifo - _OVERHEAD
        engine.configure(round(BASE_HZ * sample_us / 2e6), two_wire=False)

    def shift(self, waveform: str) -> str:
        size = len(waveform) // 8
        commands = bytes([SHIFT_BYTES]) + (size - 1).to_bytes(2, "little") + int(waveform, 2).to_bytes(size, "big")
        return f"{int.from_bytes(self._engine.run(commands, size), 'big'):0{len(waveform)}b}"

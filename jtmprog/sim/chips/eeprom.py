"""A simulated 24LC02B serial EEPROM."""

from jtmprog.clock import Clock
from jtmprog.sim.chips.unlike import Unlike

_PAGE = 8
_WRITE_CYCLE = 0.004


class SimEeprom:
    """A 256-byte EEPROM with page writes, a write cycle and a write-protect pin."""

    def __init__(self, clock: Clock, *, write_protected: bool, unlike: Unlike) -> None:
        self._page = unlike.choice("eeprom_page", (2, 4), _PAGE)
        self._write_cycle = unlike.between("eeprom_patience", 0.03, 0.1, _WRITE_CYCLE)
        self.data = bytearray(b"\xff" * 256)
        self.write_protected = write_protected
        self.writes: list[int] = []  # the address at which each write began
        self.written_at = float("-inf")
        self._clock = clock
        self._pointer = 0
        self._addressed = False
        self._latch: dict[int, int] = {}
        self._replaced: dict[int, int] = {}

    def start(self, address_byte: int) -> bool:
        # It ignores its three select bits, and everything during a write cycle.
        self._latch, self._addressed = {}, False
        return address_byte >> 4 == 0xA and self._clock.now() - self.written_at >= self._write_cycle

    def write(self, byte: int) -> bool:
        if self._addressed:
            self._latch[self._pointer] = byte
            self._pointer = self._pointer & -self._page | (self._pointer + 1) % self._page
        else:
            self._pointer, self._addressed = byte, True
        return True

    def read(self) -> int:
        byte, self._pointer = self.data[self._pointer], (self._pointer + 1) % 256
        return byte

    def stop(self) -> None:
        if self._latch and not self.write_protected:
            self._replaced = {address: self.data[address] for address in self._latch}
            for address, byte in self._latch.items():
                self.data[address] = byte
            self.writes.append(next(iter(self._latch)))
            self.written_at = self._clock.now()
        self._latch = {}

    def stretch(self) -> float:
        return 0.0

    def lose_power(self, needed: float = 0) -> None:
        """Undo the last write if its cycle is not over, or if it began less than `needed` seconds ago."""
        if self._clock.now() - self.written_at < max(needed, self._write_cycle) - 1e-6:
            for address, byte in self._replaced.items():
                self.data[address] = byte
        self._replaced = {}

"""The pins of a simulated fixture, which pass bus traffic to whichever pack is on them."""

from typing import Protocol

from jtmprog.sim.targets import I2cTarget, SimulatedGauge


class _Fixture(Protocol):
    @property
    def gauge(self) -> SimulatedGauge: ...

    def answers(self) -> bool: ...


class Contacts:
    """The gauge's or the EEPROM's pins on a fixture, as an I2C and single-wire target."""

    def __init__(self, fixture: _Fixture, *, eeprom: bool) -> None:
        self._fixture = fixture
        self._eeprom = eeprom
        self._target: I2cTarget | None = None

    def start(self, address_byte: int) -> bool:
        self._target = None
        if self._fixture.answers():
            self._target = self._fixture.gauge.eeprom if self._eeprom else self._fixture.gauge
        return self._target is not None and self._target.start(address_byte)

    def write(self, byte: int) -> bool:
        return self._target is not None and self._target.write(byte)

    def read(self) -> int:
        return self._target.read() if self._target else 0xFF

    def stop(self) -> None:
        if self._target:
            self._target.stop()

    def stretch(self) -> float:
        return self._target.stretch() if self._target else 0.0

    def wire_break(self) -> bool:
        return self._fixture.answers() and self._fixture.gauge.wire_break()

    def wire_read(self, register: int) -> int | None:
        return self._fixture.gauge.wire_read(register)

    def wire_write(self, register: int, value: int) -> None:
        self._fixture.gauge.wire_write(register, value)

    def wire_interrupt(self) -> bool:
        return self._fixture.answers() and self._fixture.gauge.wire_interrupt()

"""A simulated pack whose conditions and time a test controls."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from jtmprog import api
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.text import suggest
from jtmprog.golden import Golden
from jtmprog.service.raw import find_target, raw_read
from jtmprog.sim.pack import SimPack


def _number(value: float | str | None, unit: str) -> float | None:
    try:
        return float(units.quantity(value, unit)) if isinstance(value, str) else value
    except ValueError as error:
        raise BadInput(str(error)) from None


class SimulatedPack:
    """A simulated pack that holds an image, is calibrated and is not sealed. `options` are those of `sim:`."""

    def __init__(self, golden: Golden | Path | str, **options: Any) -> None:
        self.golden = golden if isinstance(golden, Golden) else api.load_golden(golden)
        self._sim = SimPack(self.golden.profile.chip, self.golden, **{"noise": 0, "resistance": 0, **options})
        self._sim.preset(self.golden)
        protector = self._sim.battery.protector
        self._sim.battery.protector = None
        with self.open() as pack:
            pack.calibrate()
        self._sim.battery.protector = protector
        self._sim.gauge.power_cycle()
        self._sim.gauge.preset({})  # so that it has readings at once
        self.wait(1)

    def open(self, **options: Any) -> AbstractContextManager[api.Pack]:
        """Open the pack through the ordinary API. `options` are those of `open_pack`."""
        wired = {"eeprom_port": "sim:"} if self.golden.profile.common.has_eeprom else {}
        return api.open_pack(self._sim, golden=self.golden, **{**wired, **options})

    def set(
        self,
        *,
        voltage: float | str | None = None,
        current: float | str | None = None,
        temperature: float | str | None = None,
    ) -> None:
        """Set conditions, as text with a unit or in mV, mA or °C. The gauge sees them once time has passed."""
        self._sim.set(
            voltage_mv=_number(voltage, "mV"),
            current_ma=_number(current, "mA"),
            temperature_c=_number(temperature, "°C"),
        )

    def wait(self, time: float | str) -> None:
        """Let seconds, or a time with its unit, pass. It costs no real time."""
        self._sim.wait(_number(time, "s") or 0)

    def read(self, command: str) -> float | str | None:
        """Return a reading, named as in `jtmprog info`, in its unit."""
        with self.open() as pack:
            return raw_read(pack, find_target(pack.profile, command)).value

    def flag(self, name: str) -> bool:
        """Return a status bit, such as `otc`."""
        with self.open() as pack:
            bits = {bit: value for reading in pack.info().readings.values() for bit, value in reading.bits.items()}
        if name.lower() not in bits:
            raise BadInput(f"The {self.golden.profile.spec.title} has no flag {name!r}. {suggest(name, bits)}")
        return bool(bits[name.lower()])

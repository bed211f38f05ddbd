"""Checks before a JTM6002 is written: its byte order, and a cell voltage high enough for a flash write."""

from collections.abc import Callable

from jtmprog.errors import ChipDiffers, Refused
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.jtm6002.flash import DataFlash
from jtmprog.profile.values import Values

MIRRORS = {"pack_configuration": "pack_config", "design_capacity": "design_capacity"}  # a field, and its command
_VOLTAGE_FIELDS = ("flash_update_ok_voltage", "pack_v_gain", "pack_v_offset")
_MARGIN_MV = 50  # for noise, and for sag under the calibration load


def swapped(word: int) -> int:
    return (word & 0xFF) << 8 | word >> 8


class WriteGuards:
    """Refuses writes that the chip would ignore without an error, or would misread."""

    def __init__(self, chip: Jtm6002Chip, flash: DataFlash, median_word: Callable[[str], int]) -> None:
        self._chip, self._flash, self._word = chip, flash, median_word
        self._layout_confirmed = self._charged = False

    def mirrored(self) -> tuple[list[int], list[int]]:
        """Return two fields as read from the flash, and as their commands show them."""
        fields = [self._chip.profile.plain_fields[name] for name in MIRRORS]
        memory = self._flash.memory(fields)
        return [int(field.get(memory) or 0) & 0xFFFF for field in fields], list(map(self._word, MIRRORS.values()))

    def confirm_layout(self) -> None:
        """Stop if the chip stores numbers in the other byte order."""
        if self._layout_confirmed:
            return
        stored, shown = self.mirrored()
        if shown not in (stored, list(map(swapped, stored))) and self._flash.adapt():
            self._flash.forget()
            stored, shown = self.mirrored()
        # Any other difference is allowed: a chip may show a new value only after its next reset.
        if any(flash != command == swapped(flash) for flash, command in zip(stored, shown, strict=True)):
            raise ChipDiffers("The chip stores its numbers in the other byte order.", "settings.byte_order")
        self._layout_confirmed = True

    def check_voltage(self, values: Values) -> None:
        """Refuse if the cell is under Flash Update OK Voltage, or would read so after these values are written."""
        profile = self._chip.profile
        now = profile.decode(self._flash.memory(profile.plain_fields[name] for name in _VOLTAGE_FIELDS))
        old = [int(now.raw[name]) for name in _VOLTAGE_FIELDS]
        new = [int(values.raw.get(name, now.raw[name])) for name in _VOLTAGE_FIELDS]
        if self._charged and new == old:
            return
        (threshold, gain, offset), (new_threshold, new_gain, new_offset) = old, new
        voltage = self._word("voltage")
        self._charged = voltage >= threshold
        if not self._charged:
            message = f"The cell reads {voltage} mV, under Flash Update OK Voltage, {threshold} mV."
            raise Refused(message, kind="low-voltage", hint="Charge the cell, then run again.")
        then = round((voltage - offset) * new_gain / max(gain, 1) + new_offset)
        if then - new_threshold < min(_MARGIN_MV, voltage - threshold):
            raise Refused(
                f"With these values the cell would read {then} mV against a Flash Update OK Voltage of "
                f"{new_threshold} mV, and the chip could no longer be written.",
                kind="low-voltage",
                hint="Check the values, or charge the cell first.",
            )

    def check_voltage_when_sealed(self) -> None:
        """Check against the default threshold, since a sealed pack hides its own."""
        voltage = self._word("voltage")
        if voltage < int(self._chip.profile.plain_fields["flash_update_ok_voltage"].default or 0):
            message = f"The cell reads {voltage} mV, under the default Flash Update OK Voltage."
            raise Refused(message, kind="low-voltage", hint="Charge the cell, then run again.")

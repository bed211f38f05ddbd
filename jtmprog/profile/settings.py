"""Typed models of a profile's settings, waits and bus timing, so that mypy finds a misspelt name."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict

from jtmprog.files import units
from jtmprog.files.document import AnyCase
from jtmprog.files.units import Boolean, Celsius, Integer, MilliampHours, Milliamps, Millivolts, Percent, Seconds

Texts = Annotated[tuple[str, ...], units.OneOrMore]
Integers = Annotated[tuple[Integer, ...], units.OneOrMore]
Hertz = Annotated[float, units.in_unit("Hz")]
Microseconds = Annotated[float, units.in_unit("µs")]
Span = Annotated[tuple[Microseconds, ...], units.OneOrMore]  # the minimum, then the maximum if there is one

__all__ = ["Boolean", "Common", "CommonWaits", "Integer", "Integers", "ProfileTable", "Seconds", "Texts", "WireTable"]


class ProfileTable(BaseModel):
    """Base of the typed models. A driver subclasses it, and loads it with `Profile.settings` or `Profile.waits`."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Common(ProfileTable):
    """The settings that code outside the drivers may use. A chip omits those that do not apply to it."""

    buses: Texts
    clock: Hertz = 80_000
    typical_capacity: MilliampHours
    typical_cells: Integer
    byte_order: Annotated[Literal["big", "little"], AnyCase] = "little"
    text_padding: Integer = 0
    subcommand_register: str = ""
    shown_subcommands: Texts = ()
    shipping: Texts = ()  # the keys of an image's `shipping` section that the chip has
    versions: Texts = ()  # those that it reports: firmware, hardware, chem_id
    eeprom_size: Integer = 0
    least_calibration_current: Milliamps = 0
    # The largest errors of an uncalibrated gauge: common to all voltages, between two taps, and in °C.
    gain_error: Percent = 0
    tap_error: Percent = 0
    temperature_error: Celsius = 0
    voltage_noise: Millivolts | None = None  # how far one reading of a cell may be from the next
    standard_current: Milliamps = 0  # at which the chip calibrates, in both directions, if it has no choice
    largest_charge_signal: Millivolts | None = None
    reference_register: Integer | None = None

    @property
    def has_eeprom(self) -> bool:
        return self.eeprom_size > 0

    @property
    def calibrates_together(self) -> bool:
        """Whether the chip has one sequence for all channels, whichever a plan names."""
        return self.standard_current > 0

    @property
    def calibrates_itself(self) -> bool:
        return self.calibrates_together or self.reference_register is not None


class CommonWaits(ProfileTable):
    """The waits that code outside the drivers may use."""

    stretch: Seconds = 0.035  # the longest that the chip may hold the clock low; by default SMBus's limit
    reset: Seconds = 0  # from power or a reset until it answers


class WireTable(ProfileTable):
    """The timing of SWI or HDQ16: what the tool sends, and the limits for each side."""

    data_bits: Integer
    sample: Microseconds
    send_break: Microseconds
    send_recovery: Microseconds
    send_one: Microseconds
    send_zero: Microseconds
    send_cycle: Microseconds
    host_break: Span
    host_recovery: Span
    host_one: Span
    host_zero: Span
    host_cycle: Span
    gauge_one: Span
    gauge_zero: Span
    gauge_cycle: Span
    gauge_response: Span

"""Decodes the replies to a gauge's commands into engineering units."""

from dataclasses import dataclass, field
from fractions import Fraction

from jtmprog.files import units
from jtmprog.profile import Profile
from jtmprog.profile.fields import describe_bits, show_date
from jtmprog.profile.schema import Command

_NO_TIME = 65535
ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class Reading:
    """One decoded reply, with its text for display."""

    name: str
    value: float | str | None  # None: the gauge says that it does not apply now
    unit: str
    text: str
    bits: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Vitals:
    """A gauge's voltage, current, temperature and fault flags at one moment."""

    voltage_mv: float
    current_ma: float
    temperature_c: float
    cells_mv: tuple[float, ...] = ()  # lowest first; empty if it sees only the whole stack
    faults: dict[str, bool] = field(default_factory=dict)  # the chip's own flags. True is bad
    calibrated: bool = False  # whether the chip itself says so


def celsius(tenths_of_kelvin: float) -> float:
    return round(tenths_of_kelvin / 10 - ZERO_CELSIUS, 2)


def signed(word: int, bits: int = 16) -> int:
    return word - (1 << bits) if word >> bits - 1 else word


def printable(data: bytes) -> str:
    """Return the bytes as text, with escapes. Real packs have NULs and other control bytes in their strings."""
    return "".join(chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}" for byte in data)


def word_reading(profile: Profile, name: str, word: int, table: str = "", size: int = 2) -> Reading:
    """Decode a word of flags by the named bit table."""
    bits = profile.bits.get(table, {})
    text = f"0x{word:0{2 * size}X} {describe_bits(word, bits)}".rstrip()
    return Reading(name, word, "", text, {bit: each.of(word) for bit, each in bits.items()})


def decode(profile: Profile, name: str, command: Command, data: bytes, factor: int = 1, unit: str = "") -> Reading:
    """Decode the reply to a command. `factor` and `unit` are for commands that the pack's mode scales."""
    if command.kind in ("text", "bytes"):
        text = printable(data) if command.kind == "text" else data.hex(" ").upper()
        return Reading(name, text, "", text)
    word = int.from_bytes(data, "little")
    if command.kind == "hex":
        return word_reading(profile, name, word, command.bits, len(data))
    if command.kind == "date":
        return Reading(name, show_date(word), "", show_date(word))
    if command.kind == "kelvin":
        return Reading(name, celsius(word), "°C", units.show(Fraction(str(celsius(word))), "°C"))
    if command.kind == "minutes":
        return Reading(name, None, "min", "-") if word == _NO_TIME else Reading(name, word, "min", f"{word} min")
    value, unit = (signed(word) if command.kind == "signed" else word) * factor, unit or command.unit
    return Reading(name, value, unit, f"{value} {unit}".rstrip())

"""The simulator option `unlike`: ways in which a chip can differ from its profile, named after the profile's facts."""

import random
from collections.abc import Sequence
from typing import TypeVar

from jtmprog.errors import BadInput

T = TypeVar("T")

_EEPROM = {
    "eeprom_page": "Its EEPROM has pages of 2 or 4 bytes",
    "eeprom_patience": "Its EEPROM takes 30 to 100 ms to write",
    "reset_clears_at_rate": "AtRate survives a reset",
    "patience": "It is silent for 11 to 14 s after a reset",
}
_EEPROM_BEYOND = {
    "blank_starts_unsealed": "It obeys the SEAL bit of a blank EEPROM",
    "eeprom_map": "It takes the design voltage from another address",
}
_CHANNELS = dict.fromkeys(
    ("offset", "voltage", "current", "temperature"), "Uncalibrated, its error is larger than may be corrected"
)

# Those that a seed draws from. The job works round each of them, or a profile can describe it.
DESCRIBABLE = {
    "jtm6002": {
        "address": "It answers at another address",
        "longest_transfer": "It moves only 16 or 2 bytes at a time",
        "device_types": "It has another device type",
        "byte_order": "Its data flash is low byte first",
        "text_padding": "Its name is padded with spaces",
        "selection_reads_back": "The selected block reads back as zero",
        "key_tries": "It takes a key only at the third try",
        "challenge_reversed": "It takes the challenge first byte first",
        "digest_reversed": "It gives the digest first byte first",
        "force_update": "It keeps writes in RAM until subcommand 0x55FF",
        "reference_register": "Its own calibration ignores the reference",
        "formulas": "Its constants act half as much, twice as much or backwards",
        "offset_wanders": "It moves its offset by 6 to 12 counts at each reset",
        "step": "It answers a subcommand only after 8 to 15 ms",
        "select": "It shows the block before for 30 to 80 ms",
        "flash_settle": "It keeps writes in RAM for 2 to 5 s",
        "reset": "It is silent for 1 to 6 s after a reset",
        "patience": "It is silent for 11 to 14 s after a reset",
        "chip_calibration": "Its own calibration takes 16 s",
        "digest": "Its SHA-1 takes 0.2 to 2 s",
    },
    "bq2060a": {
        **_EEPROM,
        "command_echo": "ManufacturerAccess does not read back",
        "sealed_commands": "Sealed, it still shows its RAM",
        "status_shows_stored_seal": "Pack Status shows a seal by command too",
        "wire_strings": "Over HDQ16 a string's words are high byte first",
        "formulas": "Its constants act half as much, twice as much or backwards",
        "gauge_response": "Over HDQ16 it answers after 400 to 700 µs",
    },
    "jt2002": {
        **_EEPROM,
        "recognition": "It answers reserved commands",
        "reset": "It is silent for 2 to 6 s after a reset",
        "update": "A conversion takes 1.5 to 4 s",
        "calibration_step": "A calibration step takes 3 to 8 s",
    },
}
# Those that must be named. A new one goes here, so that a seed keeps giving the chip that it gave in earlier releases.
BEYOND = {
    "jtm6002": {
        **_CHANNELS,
        "sleep_update": "Asleep, it notices a cleared SLEEP bit only at its next 20 s update",
        "update": "Its clock is 4 % slow",
        "channels_in_turn": "It converts current, voltage and temperature one after the other",
        "current_settle": "Its AverageCurrent is filtered, with a time constant of 1 to 4 s",
        "auth_key_order": "It hashes the words or bytes of its SHA-1 key in another order",
        "wake_by_reset": "As `sleep_update`, and it goes back to sleep straight after a reset",
        "slow_current_settle": "Its AverageCurrent is filtered, with a time constant of 8 to 20 s",
        "key_layout": "It stores its keys low byte first",
        "digest_form": "Its digest is the HMAC of RFC 2104",
        "calibration_patience": "Its own calibration takes a minute",
        "stretch": "It holds the clock for 300 ms after a write",
        "data_bits": "It does not understand our SWI frames",
    },
    "bq2060a": {
        **_EEPROM_BEYOND,
        **_CHANNELS,
        "restart_clears_charge": "It keeps its remaining capacity through a loss of power",
        "fet_pins": "Its FET pins are not connected, and read 0",
        "reset_writes": "It ignores our reset",
        "bridge_ignores_data": "Any byte 0x16 ends the bridge to its EEPROM",
        "data_bits": "It does not understand our HDQ16 frames",
        **dict.fromkeys(
            (
                *("vcell1", "vcell2", "vcell3", "vcell4", "light_load", "voltage_gain", "current_gain"),
                *("vfc_gain", "charge_counter", "adc_offset_reading"),
            ),
            "It refuses this command",
        ),
    },
    "jt2002": {
        **_EEPROM_BEYOND,
        "download_frame": "Its download command takes the address before the access code",
        "download": "It drops a download that comes within 50 ms of the one before",
    },
}
_SBS_ENCODINGS = {
    "max_temperature": "A count of MaxT is 1.2 °C",
    "csync": "CSYNC acts when it is clear",
    "vcor": "VCOR acts when it is clear",
}
# Those in which a stored value means something else. The job cannot see that, and `qualify` can.
ENCODINGS = {
    "jtm6002": {
        "ot_dsg": "A count is 0.125 °C",
        "suspend_high_temp": "A count is 0.125 °C",
        "terminate_voltage": "A count is 1.05 mV",
        "taper_current": "A count is 0.5 mA",
    },
    "bq2060a": {
        **_SBS_ENCODINGS,
        "safety_overtemperature": "It is stored as (°C - 69) x 10",
        "taper_current": "The divisor is 0.5025, or half of 0.5625",
        "edv0": "It is stored as a two's complement",
        "cell_over_voltage": "A count is 16 mV",
        "cell_under_voltage": "A count is 48 mV",
        "delta_temperature": "A count is 0.4 °C",
        "ndf": "NDF is bit 6",
    },
    "jt2002": {
        **_SBS_ENCODINGS,
        "maximum_cell_voltage": "It is stored as a two's complement, or as mV above 4200",
        "pack_low_voltage": "It is stored as plain mV",
        "ndf": "NDF acts when it is clear",
    },
}


class Unlike:
    """The facts in which one simulated chip differs from its profile. The seed sets by how much."""

    def __init__(self, names: Sequence[str] = (), seed: int = 0) -> None:
        self.names, self.seed = tuple(names), seed

    @classmethod
    def of(cls, chip: str, option: str, seed: int) -> "Unlike":
        """Parse the option: names separated by commas, or a seed from which half of the facts are drawn."""
        drawable = DESCRIBABLE.get(chip, {})
        if option.isdecimal():
            draw = random.Random(f"{chip}/{option}")
            return cls([name for name in drawable if draw.random() < 0.5], int(option))
        known = drawable | BEYOND.get(chip, {}) | ENCODINGS.get(chip, {})
        names = [name.strip().rpartition(".")[2] for name in option.split(",") if name.strip()]
        unknown = [name for name in names if name not in known]
        if unknown:
            raise BadInput(f"sim option unlike: The {chip} has no {unknown[0]!r}. Choose from {', '.join(known)}.")
        return cls(names, seed)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def between(self, name: str, least: float, most: float, usual: float) -> float:
        """Return a value in the range if the chip differs in this fact, and otherwise the usual one."""
        return random.Random(f"{name}/{self.seed}").uniform(least, most) if name in self else usual

    def choice(self, name: str, choices: Sequence[T], usual: T, of: str = "") -> T:
        return random.Random(f"{name}/{of}/{self.seed}").choice(choices) if name in self else usual

    def response(self, constant: str) -> float:
        """Return the effect of a calibration constant, as a multiple of what the profile's formula says."""
        return self.choice("formulas", (0.5, 2.0, -1.0), 1.0, constant)

"""The bus interface of a simulated JTM6002: registers, subcommands and access modes (datasheet 4.4 and 5)."""

import hashlib
import hmac
from collections.abc import Mapping
from typing import Any, Literal

from jtmprog.sim.battery import Battery
from jtmprog.sim.chips.jtm6002_core import FULLSLEEP, HIBERNATE, SHUTDOWN, SWI_INTERRUPT, Jtm6002Core
from jtmprog.sim.chips.jtm6002_gauging import OTC, OTD, SOC1
from jtmprog.sim.chips.simulator import Simulator
from jtmprog.sim.options import Build
from jtmprog.sim.targets import I2cTarget

_ADDRESS = 0x55
_KEYS, _INFO, _NAME = 112 * 256, 58 * 256, 48 * 256 + 29
# Just under each stated time, so that a host which waits exactly that long is not failed by rounding.
_WRITE_TIME, _SELECT_TIME, _DIGEST_TIME, _BOOT_TIME, _CALIBRATION_TIME = 0.11999, 0.01499, 0.04499, 0.25, 1.0
_CALIBRATION_TIMEOUT, _WAKE_STRETCH = 300, 0.007
_ACCESS_BITS = {"sealed": 0x6000, "unsealed": 0x4000, "full-access": 0}
_SWITCHES = {
    0x0010: (FULLSLEEP, True),
    0x0011: (HIBERNATE, True),
    0x0012: (HIBERNATE, False),
    0x0013: (SHUTDOWN, True),
    0x0014: (SHUTDOWN, False),
    0x0015: (SWI_INTERRUPT, True),
    0x0016: (SWI_INTERRUPT, False),
}
_OTHER_KEY_ORDERS: tuple[tuple[str, Literal["big", "little"]], ...] = (
    ("0123", "big"),
    ("3210", "little"),
    ("0123", "little"),
)
_WHEN_SEALED = {0x0000, 0x0001, 0x0002, 0x0003, 0x0008, 0x000C, *range(0x0011, 0x0017)}


class SimJtm6002:
    """A simulated JTM6002, on SMBus and SWI."""

    eeprom: I2cTarget | None = None

    def __init__(self, battery: Battery, build: Build) -> None:
        self.core, self._build = Jtm6002Core(battery, build), build
        self._unlike = unlike = build.unlike
        self.device_type = 0x0612 if "device_types" in unlike else 0x3602
        self._address = unlike.choice("address", (0x36, 0x54, 0x5A), _ADDRESS)
        self._longest = unlike.choice("longest_transfer", (16, 2), 256)
        self._answer_time = unlike.between("step", 0.008, 0.015, 0)
        self._select_time = unlike.between("select", 0.03, 0.08, _SELECT_TIME)
        self._digest_time = unlike.between("digest", 0.2, 2, _DIGEST_TIME)
        self._boot_time = unlike.between("patience", 11, 14, unlike.between("reset", 1, 6, _BOOT_TIME))
        self._calibration_time = 16 if "chip_calibration" in unlike else _CALIBRATION_TIME
        if "calibration_patience" in unlike:
            self._calibration_time = 60
        self.ever_sealed = False
        self.resets = 1
        self._clock = battery.clock
        self._boot(0)

    def _boot(self, seconds: float) -> None:
        self.access = "sealed" if self.ever_sealed else "full-access"
        self._busy_until = self._clock.now() + seconds
        self._pointer: int | None = None
        self._stretch = 0.0
        self._low = self._answer = self._previous = self._class = self._number = 0
        self._mode = 1
        self._half_key: int | None = None
        self._buffer, self._buffer_ready = bytearray(32), 0.0
        self._digest: tuple[float, bytes] | None = None
        self._checksum_valid = False
        self._calibration_mode_until = self._calibrating_until = 0.0
        self._interrupts_sent = self._moved = self._keys_seen = 0
        self._stale_answer, self._answer_ready, self._stale_buffer = 0, 0.0, bytes(32)

    @property
    def forgets_writes(self) -> bool:
        return self.core.forgets_writes

    @forgets_writes.setter
    def forgets_writes(self, value: bool) -> None:
        self.core.forgets_writes = value

    def catch_up(self) -> None:
        self.core.catch_up()

    def power_cycle(self) -> None:
        self.resets += 1
        self.core.restart()
        self.core.stay_awake_for_one_update()
        self.core.wander()
        self._boot(self._boot_time)

    # SMBus

    def start(self, address_byte: int) -> bool:
        if address_byte >> 1 != self._address or self._clock.now() < self._busy_until:
            return False
        if self.core.hear():
            self._stretch += _WAKE_STRETCH
        self._moved = 0
        if not address_byte & 1:
            self._pointer = None
        return True

    def write(self, byte: int) -> bool:
        if self._pointer is None:
            self._pointer = byte
            return byte < 0x80
        self._pointer, self._moved = self._pointer + 1, self._moved + 1
        return self._moved <= self._longest and self._set(self._pointer - 1, byte)

    def read(self) -> int:
        self._pointer, self._moved = (self._pointer or 0) + 1, self._moved + 1
        return self._get(self._pointer - 1) if self._moved <= self._longest else 0xFF

    def stop(self) -> None:
        return

    def stretch(self) -> float:
        seconds, self._stretch = self._stretch, 0.0
        return seconds

    # SWI

    def wire_break(self) -> bool:
        return self._clock.now() >= self._busy_until and not self.core.hear() and "data_bits" not in self._unlike

    def wire_read(self, register: int) -> int | None:
        return self._get(register)

    def wire_write(self, register: int, value: int) -> None:
        self._set(register, value)

    def wire_interrupt(self) -> bool:
        if not self.core.switches & SWI_INTERRUPT:
            return False
        self.core.catch_up()
        if not self.core.gauging.flags & (SOC1 | OTC | OTD):
            return False
        self._interrupts_sent = (self._interrupts_sent + 1) % 3
        if not self._interrupts_sent:
            self.core.switches &= ~SWI_INTERRUPT
        return True

    # Registers

    def _get(self, register: int) -> int:
        self._half_key = None
        if 0x40 <= register <= 0x60:
            return self._get_from_buffer(register - 0x40)
        if register < 0x3E:
            return (self._control_answer() if register < 2 else self.core.word(register & ~1)) >> 8 * (
                register & 1
            ) & 0xFF
        if 0x62 <= register <= 0x6A:
            return self.core.flash[_NAME + register - 0x62]
        if "selection_reads_back" in self._unlike or (self.access == "sealed" and register != 0x3F):
            return 0
        return {0x3E: self._class, 0x3F: self._number, 0x61: self._mode}.get(register, 0)

    def _control_answer(self) -> int:
        return self._answer if self._clock.now() >= self._answer_ready else self._stale_answer

    def _get_from_buffer(self, offset: int) -> int:
        """Return a byte of the block buffer. Offset 32 is its checksum."""
        now = self._clock.now()
        if self._digest and now >= self._digest[0]:
            self._buffer[:20], self._digest = self._digest[1], None
        if now < self._buffer_ready and "select" not in self._unlike:
            return 0xFF
        shown = self._stale_buffer if now < self._buffer_ready else self._buffer
        return shown[offset] if offset < 32 else 0xFF - sum(shown) % 256

    def _set(self, register: int, byte: int) -> bool:
        if register == 0x00:
            self._low = byte
            return True
        if register == 0x01:
            self._stale_answer, self._answer_ready = self._control_answer(), self._clock.now() + self._answer_time
            self._control(byte << 8 | self._low)
            return True
        self._half_key = None
        if register in (0x02, 0x03):
            word = bytearray(self.core.at_rate.to_bytes(2, "little", signed=True))
            word[register - 2] = byte
            self.core.at_rate = int.from_bytes(word, "little", signed=True)
            return True
        return self._set_for_flash(register, byte)

    def _set_for_flash(self, register: int, byte: int) -> bool:
        sealed = self.access == "sealed"
        if 0x40 <= register < 0x60:
            self._buffer[register - 0x40] = byte
            if register == 0x54 and (self._number == 0 if sealed else self._mode == 1):
                self._authenticate()
        elif register == 0x60:
            self._commit(byte)
        elif register == 0x3F:
            self._select(self._class, byte)
        elif sealed:
            return register == 0x61
        elif register == 0x3E:
            self._select(byte, 0)
        elif register == 0x61:
            self._mode = byte
        else:
            return False
        return True

    def _select(self, subclass: int, number: int) -> None:
        now = self._clock.now()
        if now >= self._buffer_ready:
            self._stale_buffer = bytes(self._buffer)
        self._class, self._number = subclass, number
        first = self._selected()
        self._buffer = bytearray(32 if first is None else self.core.block(first))
        self._buffer_ready, self._digest = now + self._select_time, None

    def _selected(self) -> int | None:
        if self.access == "sealed":
            return _INFO + 32 * (self._number - 1) if 1 <= self._number <= 3 else None
        first = self._class * 256 + self._number * 32
        hidden = first == _KEYS and self.access != "full-access"
        return None if self._mode != 0 or self._number > 7 or hidden else first

    def _commit(self, checksum: int) -> None:
        first = self._selected()
        if first is None or checksum != 0xFF - sum(self._buffer) % 256 or (self.access == "sealed" and first == _INFO):
            return
        if self.core.store(dict(enumerate(self._buffer, first))):
            self._busy_until, self._checksum_valid = self._clock.now() + _WRITE_TIME, False
            if "stretch" in self._unlike:
                self._stretch += 0.3

    @property
    def auth_key(self) -> bytes:
        """The SHA-1 key, as the chip hashes it."""
        words, order = self._unlike.choice("auth_key_order", _OTHER_KEY_ORDERS, ("3210", "big"))
        return b"".join(self.core.setting(f"authen_key{n}").to_bytes(4, order) for n in words)

    def _authenticate(self) -> None:
        challenge = bytes(self._buffer[:20])
        if self._buffer[20] != 0xFF - sum(challenge) % 256:
            return
        key = self.auth_key
        message = challenge if "challenge_reversed" in self._unlike else challenge[::-1]
        digest = hashlib.sha1(key + hashlib.sha1(key + message).digest()).digest()
        if "digest_form" in self._unlike:
            digest = hmac.digest(key, message, "sha1")
        answer = digest if "digest_reversed" in self._unlike else digest[::-1]
        self._digest = self._clock.now() + self._digest_time, answer

    # Control()

    def _control(self, word: int) -> None:
        first, self._half_key = self._half_key, word
        if first is not None and self._opened_by(word << 16 | first):
            self.access, self._half_key = "unsealed" if self.access == "sealed" else "full-access", None
            return
        previous, self._previous = self._previous, word
        if self.access == "sealed" and word not in _WHEN_SEALED:
            self._answer = 0
        elif not self._obey(word):
            self._answer = self._answer_to(word, previous)

    def _opened_by(self, key: int) -> bool:
        name = "sealed_to_unsealed" if self.access == "sealed" else "unsealed_to_full"
        if self.access == "full-access" or key != self.core.setting(name):
            return False
        self._keys_seen += 1
        return "key_tries" not in self._unlike or self._keys_seen % 3 == 0

    def _obey(self, word: int) -> bool:
        if word in _SWITCHES:
            bit, on = _SWITCHES[word]
            self.core.switches = self.core.switches | bit if on else self.core.switches & ~bit
        elif word == 0x0020:
            self.ever_sealed, self.access, self._buffer, self._number = True, "sealed", bytearray(32), 0
        elif word == 0x0041:
            self.power_cycle()
        elif word == 0x55FF:
            self.core.force_update()
        elif word in (0x0080, 0x0081) or 0x0061 <= word <= 0x0065:
            self._calibrate(word)
        else:
            return False
        return True

    def _answer_to(self, word: int, previous: int) -> int:
        if word == 0x0000:
            busy = self._clock.now() < self._calibrating_until
            bits = {0x1000: self._checksum_valid, 0x0800: busy, 0x0010: self.core.mode != "normal"}
            return _ACCESS_BITS[self.access] | self.core.switches | sum(bit for bit in bits if bits[bit])
        if word == 0x0004:
            self._checksum_valid = True
            return sum(self.core.flash.values()) & 0xFFFF
        versions = {0x0001: self.device_type, 0x0002: self._build.firmware, 0x0003: 1, 0x0008: self._build.chem_id}
        return {**versions, 0x000C: 1, 0x0005: self.resets, 0x0007: previous if previous < 0x20 else 0}.get(word, 0)

    @property
    def in_calibration_mode(self) -> bool:
        return self._clock.now() < self._calibration_mode_until

    def _calibrate(self, word: int) -> None:
        if word != 0x0081 and not self.in_calibration_mode:
            return
        now = self._clock.now()
        self._calibration_mode_until = 0 if word == 0x0080 else now + _CALIBRATION_TIMEOUT
        if word < 0x0080:
            self._calibrating_until = now + self._calibration_time
            if word == 0x0061 or "reference_register" not in self._unlike:
                self._correct(word)

    def _correct(self, word: int) -> None:
        core = self.core
        # The reference comes by the route that the profile assumes, since none is documented.
        reference = int.from_bytes(self._buffer[:2], "little", signed=word == 0x0062)
        voltage, current, external, internal = core.sensed(core.battery.current_ma)
        if word == 0x0061:
            core.store_setting("cc_offset", core.current_count(core.battery.current_ma) - core.setting("board_offset"))
        elif word == 0x0062 and current:
            core.store_setting("ccgain", core.setting("ccgain") * reference / current)
        elif word == 0x0063 and voltage:
            core.store_setting("pack_v_gain", core.setting("pack_v_gain") * reference / voltage)
        elif word >= 0x0064:
            name, reading = ("ext_temp_offset", external) if word == 0x0064 else ("int_temp_offset", internal)
            core.store_setting(name, core.setting(name) + reference - 2731.5 - reading)

    # Direct access, for tests and saved packs

    def stored(self) -> dict[int, int]:
        return dict(self.core.flash)

    def status(self) -> dict[str, Any]:
        self.catch_up()
        return {
            "sealed": self.access == "sealed",
            "access": self.access,
            "power_mode": self.core.mode,
            "may_hibernate": bool(self.core.switches & HIBERNATE),
            "may_full_sleep": bool(self.core.switches & FULLSLEEP),
            "may_shut_down": bool(self.core.switches & SHUTDOWN),
            "calibration_mode": self.in_calibration_mode,
            "resets": self.resets,
            "block_writes": len(self.core.commits),
            "errors": {name: round(value, 4) for name, value in self.core.errors.items()},
        }

    def preset(self, memory: Mapping[int, int], *, sealed: bool = False) -> None:
        self.core.preset(memory)
        self.ever_sealed |= sealed
        self._boot(0)

    def dump(self) -> dict[str, Any]:
        blocks = sorted({address & ~31 for address in self.core.flash})
        return {
            "flash": {f"{first >> 8}/{(first & 0xFF) // 32}": self.core.block(first).hex() for first in blocks},
            "errors": self.core.errors,
            "commits": self.core.commits,
            "access": self.access,
            "ever_sealed": self.ever_sealed,
            "resets": self.resets,
            "switches": self.core.switches,
            "at_rate": self.core.at_rate,
            "calibration_mode": self.in_calibration_mode,
            "selected": [self._mode, self._class, self._number, self._buffer.hex(), self._answer],
        }

    def load(self, state: dict[str, Any]) -> None:
        self.core.errors = {name: float(state["errors"][name]) for name in self.core.errors}
        memory: dict[int, int] = {}
        for place, data in state["flash"].items():
            subclass, block = map(int, place.split("/"))
            memory.update(enumerate(bytes.fromhex(data), subclass * 256 + block * 32))
        self.preset(memory, sealed=bool(state["ever_sealed"]))
        self.access = {name: name for name in ("sealed", "unsealed", "full-access")}[state["access"]]
        self.resets, self.core.switches, self.core.at_rate = (int(state[n]) for n in ("resets", "switches", "at_rate"))
        self.core.commits = list(state["commits"])
        self._calibration_mode_until = self._clock.now() + _CALIBRATION_TIMEOUT if state["calibration_mode"] else 0
        mode, subclass, number, buffer, answer = state["selected"]
        self._mode, self._class, self._number, self._answer = int(mode), int(subclass), int(number), int(answer)
        self._buffer = bytearray.fromhex(buffer).ljust(32, b"\0")


SIMULATOR = Simulator(SimJtm6002)

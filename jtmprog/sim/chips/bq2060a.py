"""A simulated bq2060A: its EEPROM bridge, RAM registers, ManufacturerAccess timing and HDQ16 port."""

import math
from dataclasses import replace
from typing import Any, ClassVar

from jtmprog.sim.battery import Battery, Signals
from jtmprog.sim.chips.sbs import CutOffs, SimSmartGauge
from jtmprog.sim.chips.sbs_gauging import GaugingSettings
from jtmprog.sim.chips.simulator import Simulator
from jtmprog.sim.chips.smbus import ADDRESS
from jtmprog.sim.options import Build

_COMMAND_TIME, _DEAF_AFTER_RESET, _BRIDGE_WRITE_TIME = 0.89999, 0.99999, 0.010
_STORAGE_AFTER, _VFC_TIME = 6.0, 540.0
_RESET_SEQUENCE = [(0x4F, 0xFF5A), (0x7D, 0x0000), (0x7D, 0x0080)]
_SHADOWS = {0x25: 0x2A, 0x40: 0x60, 0x41: 0x62, 0x42: 0x64, 0x43: 0x66, 0x44: 0x68, 0x45: 0x6A}  # of EEPROM words
_WIRE_STRINGS = {0x20: (0x20, 6), 0x28: (0x30, 4), 0x30: (0x40, 3), 0x38: (0x50, 3)}  # EEPROM address, and words
_TICK_MICROVOLT_HOURS = 6.25
_WHEN_SEALED = {*range(0x1D), 0x2F, *range(0x3C, 0x40)}
# The commands that the chip's own datasheet does not give, by their names in the profile.
_UNCONFIRMED = {"vcell1": 0x3F, "vcell2": 0x3E, "vcell3": 0x3D, "vcell4": 0x3C, "light_load": 0x25}
_UNCONFIRMED |= {"voltage_gain": 0x43, "current_gain": 0x44, "vfc_gain": 0x45}
_UNCONFIRMED |= {"charge_counter": 0x5D, "adc_offset_reading": 0x5F}


def _signed(byte: int) -> int:
    return (byte & 0xFF ^ 0x80) - 0x80


class SimBq2060a(SimSmartGauge):
    """A simulated bq2060A, on SMBus and HDQ16."""

    chip = "bq2060a"
    period = 2.25
    configuration_at = 0x3F
    strings: ClassVar = {0x20: (0x20, 10), 0x21: (0x30, 7), 0x22: (0x40, 4), 0x23: (0x50, 7)}

    def __init__(self, battery: Battery, build: Build) -> None:
        self._refused = {code for name, code in _UNCONFIRMED.items() if name in build.unlike}
        self._response = {name: build.unlike.response(name) for name in ("voltage", "current", "temperature")}
        self._nominal_milliohms = build.sense_milliohms
        super().__init__(battery, build)

    def draw_errors(self, build: Build) -> dict[str, float]:
        gain = 1.06 if "voltage" in build.unlike else 1 + self.error(0.008, 0.02)
        errors = {
            "sense_milliohms": build.sense_milliohms * (1 + self.error(0.012, 0.03)),
            "vfc_gain": 1 + self.error(0.01, 0.04),
            "adc_offset": round(self.error(3, 9)),
            "temperature_c": self.error(1.3, 4),
            **{f"tap{tap}_gain": gain + self.error(0, 0.005) for tap in (1, 2, 3, 4)},
        }
        far_out = {"current": {"sense_milliohms": 1.2 * build.sense_milliohms}}
        far_out |= {"offset": {"adc_offset": 30}, "temperature": {"temperature_c": 10}}
        for channel in far_out.keys() & build.unlike.names:
            errors |= far_out[channel]
        return errors

    def after_restart(self) -> None:
        self.ram.update((code, int.from_bytes(self.loaded[at : at + 2], "little")) for code, at in _SHADOWS.items())
        self.bridged = self.in_storage = self._to_eeprom = self._opened_by_charge = False
        self.vfc_done = self.valid and self.loaded[0x5E:0x61] != bytes(3)
        self._command_due = self._storage_due = self._vfc_due = math.inf
        self._recent: list[tuple[int, int]] = []
        self._ticks, self._counter, self._offset_reading = self.random.random(), 0, 0

    def _effective(self, name: str, count: float, nominal: float) -> float:
        return nominal + self._response[name] * (count - nominal)

    def sense(self, signals: Signals) -> tuple[list[float], float, float]:
        e, ram, true_taps = self.errors, self.ram, signals.taps_mv
        offset = e["adc_offset"] + _signed(ram[0x41])
        lithium = self.loaded[0x3F] & 0x04 and self.loaded[0x3F] & 0x03
        factors = [0, *(_signed(b) if lithium else 0 for b in (ram[0x41] >> 8, ram[0x42], ram[0x42] >> 8))]
        taps = []
        for index, divider in enumerate((8, 8, 16, 16)):
            millivolts = true_taps[index] if lithium and index < len(true_taps) else true_taps[-1]
            count = millivolts / divider * 32768 / 1250 * e[f"tap{index + 1}_gain"] + offset + self.jitter(0.6)
            gain = self._effective("voltage", ram[0x43] + 8 * factors[index], 20_000)
            taps.append(min(count, 32767) * gain * divider / 8 / 65536)
        count = signals.current_ma * e["sense_milliohms"] * 16384 / 625_000 + offset + self.jitter(0.6)
        self._offset_reading = round(offset + self.jitter(0.6))
        celsius = self.battery.thermistor(signals) + e["temperature_c"] + self.jitter(0.06)
        celsius += self._effective("temperature", _signed(ram[0x40] >> 8), 0) / 10
        gain = self._effective("current", ram[0x44], 625_000 / self._nominal_milliohms)
        return taps, count * gain / 16384 if abs(count) > 2 else 0, celsius

    def cut_offs(self) -> CutOffs:
        rom, unlike = self.loaded, self.unlike
        safety = rom[0x09] / 10
        return CutOffs(
            cell_high=4096 + (rom[0x4A] & 0x0F) * (16 if "cell_over_voltage" in unlike else 32),
            cell_low=2048 + (rom[0x4A] >> 4) * (48 if "cell_under_voltage" in unlike else 64),
            pack_high=self.loaded_word(0x0A) + 16 * rom[0x48],
            pack_low=0,
            hottest=self.hottest_charge(rom[0x45]),
            safety=69 + safety if "safety_overtemperature" in unlike else 94.5 - safety,
        )

    def _edv0(self) -> int:
        return self.loaded_word(0x72, negated="edv0" in self.unlike)

    def gauging_settings(self) -> GaugingSettings:
        rom, word = self.loaded, self.loaded_word
        fixed = not rom[0x3F] & 0x10  # compensated thresholds are not simulated: their formula is not published
        settings = GaugingSettings(
            empty_mv=self._edv0() if fixed else 0,
            three_percent_mv=word(0x74) if fixed else 0,
            low_mv=word(0x78) if fixed else 0,
            low_share=rom[0x54] / 256,
            overload_ma=word(0x46),
            full_share=(-rom[0x4B] & 0xFF) / 100,
            full_clear_share=(-rom[0x4C] & 0xFF) / 100,
            synchronises=self.configured("csync", 0x20),
            corrects=self.configured("vcor", 0x08),
            rest_mv=(word(0x6C, negated=True), word(0x6E, negated=True), word(0x70, negated=True)),
        )
        if rom[0x3F] & 0x04:
            # One tick of 6.25 µVh in 40 s is 562.5 µV.
            microvolts = self.unlike.choice("taper_current", (502.5, 281.25), 562.5)
            taper_ma = rom[0x4E] * microvolts / self._nominal_milliohms
            return replace(settings, taper_ma=taper_ma, taper_mv=word(0x0A) - 2 * rom[0x4F])
        return replace(
            settings,
            rise_c=1.6 + (rom[0x45] & 0x0F) * (0.4 if "delta_temperature" in self.unlike else 0.2),
            rise_seconds=320 - 20 * (rom[0x4E] & 0x0F),
            hold_off_seconds=320 - 20 * (rom[0x4F] & 0x0F),
        )

    def counted_ma(self, signals: Signals) -> float:
        """Return the current as the VFC counts it, in mA through the nominal sense resistor."""
        return signals.current_ma * self.errors["sense_milliohms"] * self.errors["vfc_gain"] / self._nominal_milliohms

    def charge_fet_on(self) -> bool:
        """With Misc Options bit 6 set, only the safety temperature opens it. Over-voltage does only under charge."""
        self._opened_by_charge = self._over and (self._opened_by_charge or self.current > 0)
        fault = (self._opened_by_charge or self._hot) and not self.loaded[0x08] & 0x40
        return not (fault or self._above_safety)

    def pack_status(self) -> int:
        return super().pack_status() | (0x02 if self._hot else 0)  # CVOV stands for an over-temperature too

    def power_cycle(self) -> None:
        remaining = self.remaining
        super().power_cycle()
        if "restart_clears_charge" in self.unlike:
            self.remaining = remaining

    def count(self, milliamp_hours: float) -> None:
        if milliamp_hours and self._is_filtered(self.battery.current_ma):
            return
        self._ticks += milliamp_hours * self.errors["sense_milliohms"] * self.errors["vfc_gain"] / _TICK_MICROVOLT_HOURS
        whole = int(self._ticks)
        self._ticks -= whole
        self._counter += whole * self.ram[0x45]
        super().count(whole * self.ram[0x45] / 65536)

    def _is_filtered(self, milliamps: float) -> bool:
        """Return whether the digital filter hides this current. NDF turns the filter off in discharge."""
        if milliamps < 0 and self.loaded[0x51] & (0x40 if "ndf" in self.unlike else 0x80):
            return False
        return 0 < abs(milliamps) * self.errors["sense_milliohms"] * self.loaded[0x52] < 2250

    def own_words(self) -> dict[int, float]:
        status = self.pack_status() | (0x80 if self.vfc_done else 0)
        if self.sealed and "status_shows_stored_seal" in self.unlike:
            status |= 0x4000
        below_edvf = sum(self._cell_volts()) < self._edv0()
        return {
            **({0x14: self.settings["pre_charge_current"]} if below_edvf and not self._hot else {}),
            0x00: 0 if "command_echo" in self.unlike else self.ram[0x00],
            0x26: self.remaining,
            0x2F: status,
            0x5D: self._counter,
            0x5F: (self._offset_reading & 0xFF) << 8,
        }

    def answer(self, code: int) -> bytes | None:
        hidden = self.sealed and "sealed_commands" not in self.unlike and code not in (*_WHEN_SEALED, *self.strings)
        return None if hidden or code in self._refused else super().answer(code)

    def string(self, code: int) -> bytes:
        if code == 0x23:
            return (self.loaded[0x51:0x56] + self.loaded[0x78:0x7A])[: self.loaded[0x50]]
        return super().string(code)

    def accepts(self, code: int) -> bool:
        if code in self._refused:
            return False
        return code <= 0x04 or (not self.sealed and (code in _SHADOWS or code in (0x26, 0x4F, 0x7D)))

    def receive(self, code: int, data: bytes) -> None:
        word = int.from_bytes(data, "little")
        calibrating = self._vfc_due < math.inf
        self._recent = [*self._recent[-2:], (code, word)]
        if code == 0x00:
            self._take_command(word)
        elif code == 0x26:
            self.remaining = word
        elif self._recent == _RESET_SEQUENCE and not calibrating and "reset_writes" not in self.unlike:
            self.restart()
        elif code not in (0x4F, 0x7D):
            super().receive(code, data)

    def _take_command(self, word: int) -> None:
        now = self.clock.now()
        deaf = now - self.started < _DEAF_AFTER_RESET or self._command_due < math.inf
        if not deaf and (self._vfc_due == math.inf or word in (0x0660, 0x062B)):
            self.ram[0x00], self._command_due = word, now + _COMMAND_TIME

    def catch_up(self) -> None:
        super().catch_up()
        now = self.clock.now()
        if now >= self._command_due:
            when, self._command_due = self._command_due, math.inf
            self._obey(self.ram[0x00], when)
            self.ram[0x00] = 0
        if now >= self._vfc_due:
            self._finish_vfc()
        if now >= self._storage_due and self._vfc_due == math.inf:
            self.in_storage, self._storage_due = True, math.inf

    def _obey(self, word: int, when: float) -> None:
        if word == 0x0618:
            self._storage_due = when + _STORAGE_AFTER
        elif word == 0x062B:
            self.sealed = True
        elif word == 0x064D:
            self.remaining = self.full * self.settings["fast_charge_termination"] / 100
        elif word == 0x0660:
            self._vfc_due = math.inf
        elif word in (0x0653, 0x067E) and not self.sealed:
            self._vfc_due, self.vfc_done = when + _VFC_TIME, False
        elif word == 0x0606 and not self.sealed:
            self.bridged = True

    def _finish_vfc(self) -> None:
        self._vfc_due, self.vfc_done = math.inf, True
        self.rom.data[0x5E:0x61] = (0x800000 | round(10_000 * self.errors["vfc_gain"])).to_bytes(3, "little")

    # SMBus, with the bridge

    def start(self, address_byte: int) -> bool:
        if not self.bridged:
            self.catch_up()
        self.in_storage = False
        if self.bridged and address_byte >> 1 == ADDRESS:
            self.bridged = False
            self.rom.lose_power(_BRIDGE_WRITE_TIME)
        self._to_eeprom = self.bridged
        return self.rom.start(address_byte) if self._to_eeprom else super().start(address_byte)

    def write(self, byte: int) -> bool:
        if self._to_eeprom and byte == ADDRESS << 1 and "bridge_ignores_data" in self.unlike:
            self.bridged = self._to_eeprom = False
            return False
        return self.rom.write(byte) if self._to_eeprom else super().write(byte)

    def read(self) -> int:
        return self.rom.read() if self._to_eeprom else super().read()

    def stop(self) -> None:
        if self._to_eeprom:
            self.rom.stop()
        else:
            super().stop()

    # HDQ16, which the seal does not restrict

    def wire_break(self) -> bool:
        heard = self.hears()
        self.in_storage = False
        return heard and "data_bits" not in self.unlike

    def wire_read(self, register: int) -> int | None:
        for first, (at, count) in _WIRE_STRINGS.items():
            if first <= register < first + count and (register != 0x25 or self.loaded[0x20] == 10):
                return int.from_bytes(
                    self.loaded[at + 2 * (register - first) :][:2], "big" if "wire_strings" in self.unlike else "little"
                )
        return 0 if register in self._refused else round(self.words().get(register, 0)) & 0xFFFF

    def wire_write(self, register: int, value: int) -> None:
        if register not in self._refused and register in (*range(0x05), *_SHADOWS, 0x26, 0x4F, 0x7D):
            self.receive(register, value.to_bytes(2, "little"))

    def status(self) -> dict[str, Any]:
        status = super().status()
        vfc = "running" if self._vfc_due < math.inf else "done" if self.vfc_done else "not done"
        storage = "entered" if self.in_storage else "pending" if self._storage_due < math.inf else "no"
        return {**status, "vfc_calibration": vfc, "storage_mode": storage}

    def dump(self) -> dict[str, Any]:
        """Return the state to save. Pending commands are finished first: the pack has time between two runs."""
        if self._command_due < math.inf:
            self._command_due = self.clock.now()
            self.catch_up()
        if self._vfc_due < math.inf:
            self._finish_vfc()
        return {
            **super().dump(),
            "vfc_done": self.vfc_done,
            "in_storage": self.in_storage or self._storage_due < math.inf,
        }

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        self.vfc_done, self.in_storage = bool(state["vfc_done"]), bool(state["in_storage"])


SIMULATOR = Simulator(SimBq2060a, "bq2060a-liion-4s.yaml", data_bits=16, shortest_zero=100)

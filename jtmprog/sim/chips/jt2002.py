"""A simulated JT2002: its two-point calibration, its resets, and the download command as the profile assumes it."""

import math
from typing import Any, ClassVar

from jtmprog.sim.battery import Battery, Signals
from jtmprog.sim.chips.sbs import CutOffs, SimSmartGauge
from jtmprog.sim.chips.sbs_gauging import GaugingSettings
from jtmprog.sim.chips.simulator import Simulator
from jtmprog.sim.options import Build

ACCESS_CODE = bytes.fromhex("5EED2002")  # the simulator's own; the real one is the vendor's secret
_SLEEPS_AFTER = 90
# Counts for each volt, ampere or 35 °C, and at zero: table 6's examples.
_NOMINAL = {
    "v1": (0x1000, 0x0493),
    "v2": (0x0800, 0x0521),
    "v3": (0x0555, 0x04C9),
    "v4": (0x0400, 0x0637),
    "current": (0x0555, 0x1555),
    "temperature": (0x1208, 0x090C),
}
# Where the low and high bytes of each slope and each bias are.
_PLACES = {
    **{f"v{n + 1}": (0x64 + n, 0x69 + n, 0x80 + n, 0x88 + n) for n in range(4)},
    "current": (0x60, 0x61, 0x62, 0x63),
    "temperature": (0x68, 0x6D, 0x84, 0x8C),
}
# The two steps that sample each channel, and the signal that the chip takes each to be.
_STANDARDS = {
    **{f"v{n}": ((0x0301, 4.0 * n), (0x0302, 3.0 * n)) for n in (1, 2, 3, 4)},
    "current": ((0x0303, -2.0), (0x0304, 2.0)),
    "temperature": ((0x0303, 25 / 35), (0x0304, 60 / 35)),
}


class SimJt2002(SimSmartGauge):
    """A simulated JT2002, on SMBus."""

    chip = "jt2002"
    configuration_at = 0x1E
    strings: ClassVar = {0x20: (0x20, 9), 0x21: (0x30, 7), 0x22: (0x40, 5), 0x23: (0x50, 5)}

    def __init__(self, battery: Battery, build: Build) -> None:
        self.period = build.unlike.between("update", 1.5, 4, 0.98)
        self._step_time = build.unlike.between("calibration_step", 3, 8, 0)
        self._downloaded = -math.inf
        super().__init__(battery, build)

    def draw_errors(self, build: Build) -> dict[str, float]:
        """Draw the converter's errors. The four taps share one converter, and differ only by their dividers."""
        gains = {f"{channel}_gain": 1 + self.error(0.025, 0.05) for channel in _NOMINAL}
        gains |= {f"v{n}_gain": gains["v1_gain"] + self.error(0, 0.002) for n in (2, 3, 4)}
        return gains | {f"{channel}_offset": self.error(5, 30) for channel in _NOMINAL}

    def after_restart(self) -> None:
        self.led_test = False
        self._samples: dict[int, dict[str, float]] = {}
        self._latest = dict.fromkeys(_NOMINAL, 0.0)  # the counts of the latest conversion
        self._step, self._step_due = 0, math.inf

    def _counts(self, seen: Signals) -> dict[str, float]:
        taps = seen.taps_mv
        signals = {f"v{n + 1}": taps[min(n, len(taps) - 1)] / 1000 for n in range(4)}
        signals |= {"current": seen.current_ma / 1000, "temperature": self.battery.thermistor(seen) / 35}
        return {
            name: signals[name] * slope * self.errors[f"{name}_gain"]
            + bias
            + self.errors[f"{name}_offset"]
            + self.jitter(1)
            for name, (slope, bias) in _NOMINAL.items()
        }

    def sense(self, signals: Signals) -> tuple[list[float], float, float]:
        self._latest, read = self._counts(signals), {}
        for name, count in self._latest.items():
            slope_low, slope_high, bias_low, bias_high = (self.loaded[at] for at in _PLACES[name])
            read[name] = (count - (bias_high << 8 | bias_low)) / max(slope_high << 8 | slope_low, 1)
        current = 1000 * read["current"]
        taps = [max(1000 * read[f"v{n}"], 0) for n in (1, 2, 3, 4)]
        return taps, current if abs(current) >= self.settings["digital_filter"] else 0, 35 * read["temperature"]

    def cut_offs(self) -> CutOffs:
        rom, word = self.loaded, self.loaded_word
        encoding = self.unlike.choice("maximum_cell_voltage", ("negated", "above 4200 mV"), "mV")
        cell = word(0x3E, negated=encoding == "negated") + (4200 if encoding == "above 4200 mV" else 0)
        pack = word(0x2E) + rom[0x1A]
        return CutOffs(cell + rom[0x48], 0, pack, word(0x0A, negated=True), self.hottest_charge(rom[0x4C]))

    def gauging_settings(self) -> GaugingSettings:
        rom, word = self.loaded, self.loaded_word
        return GaugingSettings(
            empty_mv=word(0x0A, negated=True),
            three_percent_mv=word(0x0C, negated=True),
            low_mv=word(0x0E, negated="pack_low_voltage" not in self.unlike),
            low_share=rom[0x4D] / 512,
            overload_ma=word(0x3C),
            full_share=rom[0x1D] / 100,
            full_clear_share=0.95 * rom[0x1D] / 100,  # the datasheet does not say
            synchronises=self.configured("csync", 0x20),
            corrects=self.configured("vcor", 0x08),
            rest_mv=(word(0x58), word(0x5A), word(0x5C)),
            taper_ma=word(0x18),
            taper_mv=word(0x2E) - rom[0x1B],
        )

    def count(self, milliamp_hours: float) -> None:
        """Count charge. A load below the digital filter counts as the light load, or with NDF set as none."""
        flowing = self.battery.current_ma if milliamp_hours else 0
        if flowing and abs(flowing) < self.loaded[0x75]:
            always_filters = bool(self.loaded[0x1F] & 0x80) != ("ndf" in self.unlike)
            milliamp_hours *= 0 if always_filters or flowing > 0 else self.loaded[0x76] / -flowing
        super().count(milliamp_hours)

    def catch_up(self) -> None:
        due = self.clock.now() >= self._step_due
        if due and self._step == 0x0305 and len(self._samples) == 4:
            self._compute()
        super().catch_up()
        if due:
            self._step_due = math.inf
            if self._step != 0x0305:
                self._samples[self._step] = self._latest

    @property
    def initialized(self) -> bool:
        return self.valid and self.loaded[0x01] == ord("T")

    def own_words(self) -> dict[int, float]:
        return {}

    def answer(self, code: int) -> bytes | None:
        return super().answer(code) or (b"\xff\xff" if "recognition" in self.unlike and code < 0x80 else None)

    def accepts(self, code: int) -> bool:
        return code <= 0x04 or (code in (0xF0, 0xF5) and not self.sealed)

    def length(self, message: bytes) -> int:
        return {0xF0: 2 + sum(message[1:2]), 0xF5: 1}.get(message[0], 3)

    def refuses(self, message: bytes) -> bool:
        code = message[3:] if "download_frame" in self.unlike else message[2:]
        return message[0] == 0xF0 and len(message) == self.length(message) and not code.startswith(ACCESS_CODE)

    def receive(self, code: int, data: bytes) -> None:
        if code == 0xF0:
            self._download(data[1 + len(ACCESS_CODE) :])
        elif code == 0xF5:
            self.ram[0x04], self.led_test = 0, False
        elif code != 0x00:
            super().receive(code, data)
        elif not self.sealed:
            self._obey(int.from_bytes(data, "little"))

    def _download(self, address_and_data: bytes) -> None:
        too_soon = "download" in self.unlike and self.clock.now() - self._downloaded < 0.05
        if not too_soon and self.rom.start(0xA0):
            self._downloaded = self.clock.now()
            for byte in address_and_data:
                self.rom.write(byte)
            self.rom.stop()

    def _obey(self, word: int) -> None:
        if word == 0x0404:
            self.restart()
        elif word in (0x0501, 0x0502):
            self.led_test = word == 0x0501
        elif 0x0301 <= word <= 0x0305 and self._step_due == math.inf:
            self._step, self._step_due = word, self.clock.now() + self._step_time
            self.catch_up()

    def _compute(self) -> None:
        results = {0x01: ord("T")}
        for name, ((first, low), (second, high)) in _STANDARDS.items():
            slope = round((self._samples[second][name] - self._samples[first][name]) / (high - low))
            bias = round(self._samples[first][name] - slope * low)
            results.update(
                zip(
                    _PLACES[name],
                    (slope & 0xFFFF).to_bytes(2, "little") + (bias & 0xFFFF).to_bytes(2, "little"),
                    strict=True,
                )
            )
        loaded = bytearray(self.loaded)
        for address, byte in results.items():
            loaded[address] = byte
            if not self.rom.write_protected:
                self.rom.data[address] = byte
        self.loaded, self._samples = bytes(loaded), {}

    def status(self) -> dict[str, Any]:
        asleep = self.clock.now() - self._heard > _SLEEPS_AFTER and not self.battery.current_ma
        return {**super().status(), "led_test": self.led_test, "power_mode": "sleep" if asleep else "normal"}

    def dump(self) -> dict[str, Any]:
        return {**super().dump(), "led_test": self.led_test}

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        self.led_test = bool(state["led_test"])


SIMULATOR = Simulator(SimJt2002, "jt2002-4s.yaml")

"""A simulated JT2002: its two-point calibration, its resets, and the download command as the profile assumes it."""

from typing import Any, ClassVar

from jtmprog.sim.chips.sbs import SimSmartGauge
from jtmprog.sim.options import Build

ACCESS_CODE = bytes.fromhex("5EED2002")  # the simulator's own; the real one is the vendor's secret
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
    chip = "jt2002"
    period = 1.0
    configuration_at = 0x1E
    strings: ClassVar = {0x20: (0x20, 9), 0x21: (0x30, 7), 0x22: (0x40, 5), 0x23: (0x50, 5)}

    def draw_errors(self, build: Build) -> dict[str, float]:
        gains = {f"{channel}_gain": 1 + self.error(0.025, 0.05) for channel in _NOMINAL}
        return gains | {f"{channel}_offset": self.error(5, 30) for channel in _NOMINAL}

    def after_restart(self) -> None:
        self.led_test = False
        self._samples: dict[int, dict[str, float]] = {}

    def _counts(self) -> dict[str, float]:
        taps = self.battery.taps_mv
        signals = {f"v{n + 1}": taps[min(n, len(taps) - 1)] / 1000 for n in range(4)}
        signals |= {"current": self.battery.current_ma / 1000, "temperature": self.battery.temperature_c / 35}
        return {
            name: signals[name] * slope * self.errors[f"{name}_gain"]
            + bias
            + self.errors[f"{name}_offset"]
            + self.jitter(1)
            for name, (slope, bias) in _NOMINAL.items()
        }

    def sense(self) -> tuple[list[float], float, float]:
        signals = {}
        for name, count in self._counts().items():
            slope_low, slope_high, bias_low, bias_high = (self.loaded[at] for at in _PLACES[name])
            signals[name] = (count - (bias_high << 8 | bias_low)) / max(slope_high << 8 | slope_low, 1)
        current = 1000 * signals["current"]
        taps = [max(1000 * signals[f"v{n}"], 0) for n in (1, 2, 3, 4)]
        return taps, current * (abs(current) >= self.settings["digital_filter"]), 35 * signals["temperature"]

    @property
    def initialized(self) -> bool:
        return self.valid and self.loaded[0x01] == ord("T")

    def own_words(self) -> dict[int, float]:
        return {}

    def accepts(self, code: int) -> bool:
        return code <= 0x04 or (code in (0xF0, 0xF5) and not self.sealed)

    def length(self, message: bytes) -> int:
        return {0xF0: 2 + sum(message[1:2]), 0xF5: 1}.get(message[0], 3)

    def refuses(self, message: bytes) -> bool:
        return message[0] == 0xF0 and len(message) == self.length(message) and not message[2:].startswith(ACCESS_CODE)

    def receive(self, code: int, data: bytes) -> None:
        if code == 0xF0:
            if self.rom.start(0xA0):
                for byte in data[1 + len(ACCESS_CODE) :]:
                    self.rom.write(byte)
                self.rom.stop()
        elif code == 0xF5:
            self.ram[0x04], self.led_test = 0, False
        elif code != 0x00:
            super().receive(code, data)
        elif not self.sealed:
            self._obey(int.from_bytes(data, "little"))

    def _obey(self, word: int) -> None:
        if word == 0x0404:
            self.restart()
        elif word in (0x0501, 0x0502):
            self.led_test = word == 0x0501
        elif 0x0301 <= word <= 0x0304:
            self._samples[word] = self._counts()
        elif word == 0x0305 and len(self._samples) == 4:
            self._compute()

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
        return {**super().status(), "led_test": self.led_test}

    def dump(self) -> dict[str, Any]:
        return {**super().dump(), "led_test": self.led_test}

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        self.led_test = bool(state["led_test"])

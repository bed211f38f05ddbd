"""The gauging of a simulated JTM6002: charge, times and flags from its measurements (datasheet 4.1 to 4.3)."""

from collections.abc import Mapping

from jtmprog.sim.chips.arithmetic import minutes

OTC, OTD, CHG_INH, XCHG, FC, CHG, OCVTAKEN, SOC1, SOCF, DSG = (1 << bit for bit in (15, 14, 11, 10, 9, 8, 7, 2, 1, 0))
_OCV_AFTER = 360


class Jtm6002Gauging:
    """The charge and flags of one chip. `settings` are raw counts by field name; temperatures are in 0.1 °C."""

    def __init__(self, settings: Mapping[str, int], millivolts: float) -> None:
        self.settings = settings
        self.flags = CHG
        self.voltage, self.current, self.temperature, self.internal = round(millivolts), 0, 250.0, 250.0
        span = max(settings["charging_voltage"] - settings["terminate_voltage"], 1)
        self.share = self._opening_share = min(max((millivolts - settings["terminate_voltage"]) / span, 0), 1)
        self.standby, self.max_load = float(settings["initial_standby"]), settings["initial_maxload"]
        self.passed_mah = self.cycle_mah = 0.0
        self._lasted: dict[str, float] = {}
        self._charged = False

    def _duration(self, name: str, holds: bool, seconds: float) -> float:
        """Return how long a condition has held, or -1 if it does not hold."""
        self._lasted[name] = max(self._lasted.get(name, -1), 0) + seconds if holds else -1
        return self._lasted[name]

    def _latch(self, flag: int, sets: bool, clears: bool) -> None:
        self.flags = self.flags | flag if sets else self.flags & ~flag if clears else self.flags

    @property
    def remaining(self) -> float:
        return self.share * self.settings["qmax0"]

    def update(self, seconds: float) -> None:
        s, current = self.settings, self.current
        charge = current * seconds / 3600
        self.share = min(max(self.share + charge / max(s["qmax0"], 1), 0), 1)
        if self.voltage <= s["terminate_voltage"]:
            self.share = 0
        self.passed_mah -= charge
        self.cycle_mah += max(-charge, 0)
        self.max_load = min(self.max_load, current)
        if 2 * s["initial_standby"] <= current < -s["deadband"]:
            self.standby = 0.93 * self.standby + 0.07 * current
        self._latch(DSG, current < -s["dsg_current_threshold"], True)
        resting = self._duration("rest", abs(current) < s["quit_current"], seconds)
        self._latch(
            OCVTAKEN, resting >= s["dsg_relax_time"] + _OCV_AFTER, 0 <= resting < s["dsg_relax_time"] + _OCV_AFTER
        )
        self._latch(SOC1, self.remaining <= s["soc1_set_threshold"], self.remaining >= s["soc1_clear_threshold"])
        self._latch(SOCF, self.remaining <= s["socf_set_threshold"], self.remaining >= s["socf_clear_threshold"])
        self._update_temperature_flags(seconds)
        self._update_charge_flags(seconds)

    def _update_temperature_flags(self, seconds: float) -> None:
        s, t = self.settings, self.temperature
        for flag, side, flowing in (
            (OTC, "chg", self.current >= s["chg_current_threshold"]),
            (OTD, "dsg", self.current <= -s["dsg_current_threshold"]),
        ):
            lasted = self._duration(side, flowing and t >= s[f"ot_{side}"], seconds)
            self._latch(flag, 0 < s[f"ot_{side}_time"] <= lasted, t <= s[f"ot_{side}_recovery"])
        low, high = s["chg_inhibit_temp_low"], s["chg_inhibit_temp_high"]
        mild = low + s["temp_hys"] <= t <= high - s["temp_hys"]
        self._latch(CHG_INH, not low < t < high, mild)
        self._latch(XCHG, not s["suspend_low_temp"] < t < s["suspend_high_temp"], mild)

    def _update_charge_flags(self, seconds: float) -> None:
        s = self.settings
        near_full = self.voltage > s["charging_voltage"] - s["taper_voltage"]
        tapering = self._duration("taper", near_full and 0 < self.current < s["taper_current"], seconds)
        windows = 2 * s["current_taper_window"]  # only the charge within these counts (4.2.1)
        ended = tapering >= windows and self.current * windows / 36 >= s["min_taper_capacity"]
        if ended and s["pack_configuration"] & 0x10:
            self.share = 1
        percent = round(100 * self.share)
        self._latch(FC, ended or 0 <= s["fc_set"] <= percent, percent < s["fc_clear"])
        self._charged = ended or 0 <= s["tca_set"] < percent or (self._charged and percent >= s["tca_clear"])
        self._latch(CHG, not self._charged and not self.flags & (OTC | CHG_INH | XCHG), True)

    def words(self, at_rate: int) -> dict[int, float]:
        """Return the values of the standard commands (datasheet table 6), by code."""
        s = self.settings
        left, full = (max(each - s["reserve_cap_mah"], 0) for each in (self.remaining, s["qmax0"]))
        energy, power = left * self.voltage / 1000, self.current * self.voltage / 1000
        unit = 10 if s["pack_configuration"] & 0x2000 else 1
        return {
            0x04: minutes(left, -at_rate),
            0x06: self.temperature + 2731.5,
            0x08: self.voltage,
            0x0A: self.flags,
            0x0C: self.remaining,
            0x0E: s["qmax0"],
            0x10: left,
            0x12: full,
            0x14: self.current,
            0x16: minutes(left, -self.current),
            0x18: minutes(full - left, self.current),
            0x1A: self.standby,
            0x1C: minutes(left, -self.standby),
            0x1E: self.max_load,
            0x20: minutes(left, -self.max_load),
            0x22: energy / unit,
            0x24: power / unit,
            0x26: minutes(energy, -power),
            0x28: self.internal + 2731.5,
            0x2A: s["cycle_count"],
            0x2C: 100 * self.share,
            0x2E: min(100 * full / max(s["design_capacity"], 1), 100),
            0x34: self.passed_mah,
            0x36: 16384 * (1 - self._opening_share),
        }

"""Strict emulations of electronic loads, with the transient generators of those that time a pulse."""

from functools import partial
from typing import Any

from jtmprog.sim.bench.device import OUT_OF_RANGE, Handler
from jtmprog.sim.bench.ideal import draw_pulse
from jtmprog.sim.bench.models.notation import StrictInstrument, is_on
from jtmprog.sim.bench.sources import SimSupply

_LEVEL = "[SOURce:]CURRent[:LEVel][:IMMediate]"
_TRANSIENT = "[SOURce:]CURRent:TRANsient"
_CHROMA_RANGES_MA = {"CCL": 600.0, "CCM": 6_000.0, "CCH": 60_000.0}  # of a 63630-80-60 module


class _StrictLoad(StrictInstrument, SimSupply):
    """What the loads with SCPI's usual command words share."""

    rating_ma = 30_000.0

    def documented(self) -> dict[str, Handler]:
        return super().documented() | {
            "[SOURce:]FUNCtion {CURRent|VOLTage|RESistance}": lambda mode: self._set_mode(mode[:4]),
            f"{_LEVEL} <n>": partial(self._set_level, "CURR"),
            f"{_LEVEL}?": partial(self._say_level, "CURR"),
            "[SOURce:]INPut[:STATe] <bool>": lambda state: self._set_output(1, is_on(state)),
            "[SOURce:]INPut[:STATe]?": lambda: str(int(1 in self.on)),
            "MEASure:{VOLTage|CURRent}[:DC]?": lambda name: self._measure(name[:4], None),
        }


class ItechIt8500Plus(_StrictLoad):
    """From its SCPI guide and the mbA2D driver. It obeys only in remote mode."""

    identity = "ITECH Ltd., IT8512A+, 800000000000000001, 1.21-1.28"
    needs_remote = True

    def documented(self) -> dict[str, Handler]:
        return super().documented() | self._error_queue() | self._remote_and_local()


class _TransientLoad(_StrictLoad):
    """A load with a transient generator. In pulse mode it rests at one level, and a trigger gives the other."""

    resting = "B"
    pulsed = "A"
    width_unit = 1.0  # in seconds
    shortest_width = 20e-6
    transient = False

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.settings = {"MODE": "CONT", "SOURCE": "MANU", "POS": "0.001", "NEG": "0.001"}
        self.settings |= {"ALEV": "4", "BLEV": "1", "AWID": "2", "BWID": "2"}
        self.pulses: list[tuple[float, float]] = []  # each one given, in mA and seconds

    def _setting(self, header: str, name: str, argument: str) -> dict[str, Handler]:
        return {f"{header} {argument}": partial(self._store, name), f"{header}?": lambda: self.settings[name]}

    def _generator_commands(self, slew_header: str) -> dict[str, Handler]:
        return {
            **self._setting(f"{_TRANSIENT}:MODE", "MODE", "{CONTinuous|PULSe|TOGGle}"),
            **self._setting(f"{_TRANSIENT}:ALEVel", "ALEV", "<n>"),
            **self._setting(f"{_TRANSIENT}:BLEVel", "BLEV", "<n>"),
            **self._setting(f"{_TRANSIENT}:AWIDth", "AWID", "<n>"),
            **self._setting(f"{_TRANSIENT}:BWIDth", "BWID", "<n>"),
            f"{_TRANSIENT}:{{A|B}}WIDth MINimum": self._set_shortest_width,
            **self._setting(f"{slew_header}:POSitive", "POS", "<n>"),
            **self._setting(f"{slew_header}:NEGative", "NEG", "<n>"),
            f"{slew_header}:{{POSitive|NEGative}} MAXimum": lambda edge: self._store(edge[:3], "0.5"),
            **self._setting("TRIGger:SOURce", "SOURCE", "{BUS|EXTernal|MANUal}"),
            "*TRG": self._trigger,
        }

    def _set_shortest_width(self, level: str) -> None:
        self.settings[f"{level}WID"] = f"{self.shortest_width / self.width_unit:f}"

    def _store(self, name: str, value: str) -> None:
        too_high = name.endswith("LEV") and not 0 <= 1000 * float(value) <= self._transient_range_ma()
        too_short = name.endswith("WID") and float(value) * self.width_unit < 0.995 * self.shortest_width
        if too_high or too_short:
            self.reject(OUT_OF_RANGE)
        else:
            self.settings[name] = value

    def _transient_range_ma(self) -> float:
        return self.rating_ma

    def _set_transient(self, state: bool) -> None:
        changed = state != self.transient
        self.transient = state
        if changed and self.on:
            self._drive(0)

    def _transient_ma(self, level: str) -> float:
        return 1000 * float(self.settings[f"{level}LEV"])

    def _demand_ma(self) -> float:
        if not (self.on and self.transient):
            return super()._demand_ma()
        if self.settings["MODE"].startswith("PULS"):
            return -self._transient_ma(self.resting)
        return -max(map(self._transient_ma, "AB"))

    def _trigger(self) -> None:
        armed = self.transient and self.settings["MODE"].startswith("PULS") and self.settings["SOURCE"] == "BUS"
        if not (armed and self.on):
            return
        seconds = float(self.settings[f"{self.pulsed}WID"]) * self.width_unit
        resting = self._transient_ma(self.resting)
        # The width includes the rising edge, and a slow edge never reaches the level.
        slew_ma_per_s = 1e9 * float(self.settings["POS"])
        peak = min(self._transient_ma(self.pulsed), resting + slew_ma_per_s * seconds)
        self.pulses.append((peak, seconds))
        if peak > self.limit_ma + 1e-6:
            self.violations.append(f"the load gave a pulse of {peak:g} mA")
        for pack, _ in self.wires():
            draw_pulse(pack.battery, peak, seconds - (peak - resting) / slew_ma_per_s / 2, resting)


class RigolDl3021(_TransientLoad):
    """From the DL3000 guides and public drivers, one of which reports a second line after each reading."""

    identity = "RIGOL TECHNOLOGIES,DL3021,DL3A000000001,00.01.05.00.01"
    rating_ma = 40_000.0
    width_unit = 0.001

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            "MEASure:{VOLTage|CURRent}[:DC]?": lambda name: self._measure(name[:4], None) + "\n0",
            "[SOURce:]TRANsient[:STATe] <bool>": self._enable_trigger,
        }
        return super().documented() | self._error_queue() | self._generator_commands("[SOURce:]CURRent:SLEW") | own

    def _enable_trigger(self, state: str) -> None:
        self._set_transient(is_on(state))
        if self.transient:
            self._set_output(1, True)  # it switches the input on by itself

    def _trigger(self) -> None:
        super()._trigger()
        self._set_transient(False)  # one pulse disables the trigger


class SiglentSdl1020X(_TransientLoad):
    """From its Programming Guide and the siglent_ctl driver. It has no error queue and no remote command."""

    identity = "Siglent Technologies,SDL1020X,SDL13000000001,1.1.1.23R4"
    resting = "A"
    pulsed = "B"

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            "[SOURce:]FUNCtion:TRANsient CURRent": lambda: self._set_transient(True),
            "[SOURce:]FUNCtion:TRANsient?": lambda: "CURRENT",
            **self._setting(f"{_TRANSIENT}:IRANGe", "RANGE", "{5|30}"),
        }
        return super().documented() | self._generator_commands(f"{_TRANSIENT}:SLEW") | own

    def _set_mode(self, mode: str) -> None:
        super()._set_mode(mode)
        self._set_transient(False)

    def _transient_range_ma(self) -> float:
        return 1000 * float(self.settings.get("RANGE", "5"))


class Bk8600(_TransientLoad):
    """From the 8600 and MDL programming manuals and the mbA2D driver. It obeys only in remote mode."""

    identity = "B&K Precision, 8600, 802000000000000001, 1.37-1.42"
    needs_remote = True

    def documented(self) -> dict[str, Handler]:
        commands = super().documented() | self._error_queue() | self._remote_and_local()
        commands["[SOURce:]TRANsient[:STATe] <bool>"] = lambda state: self._set_transient(is_on(state))
        return commands | self._generator_commands("[SOURce:]CURRent:SLEW")


class Chroma63600(StrictInstrument, SimSupply):
    """From PyMeasure's chroma_63600 and public drivers. Commands go to the chosen module; `module` is the wired one."""

    identity = "CHROMA,63600-5,636000000001,1.92"
    no_error = '0,"No Error"'
    module = 1
    _channel = 3  # as somebody left it

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            "CONFigure:REMote <bool>": lambda state: self._set_remote("REM" if is_on(state) else "LOC"),
            "CHANnel <n>": self._choose,
            "CHANnel?": lambda: str(self._channel),
            "MODE {CCL|CCM|CCH}": lambda mode: setattr(self, "rating_ma", _CHROMA_RANGES_MA[mode]),
            "CURRent:STATic:L1 <n>": partial(self._set_level, "CURR"),
            "CURRent:STATic:L1?": partial(self._say_level, "CURR"),
            "LOAD[:STATe] <bool>": lambda state: self._set_output(self._channel, is_on(state)),
            "LOAD[:STATe]?": lambda: self._say_state(str(self._channel)),
            "MEASure:{VOLTage|CURRent}?": self._measure_module,
        }
        return super().documented() | self._error_queue() | own

    def _demand_ma(self) -> float:
        return -self._level("CURR", self.module) if self.module in self.on else 0.0

    def _measure_module(self, name: str) -> str:
        return self._measure(name[:4], None) if self._channel == self.module else "0.0000000"

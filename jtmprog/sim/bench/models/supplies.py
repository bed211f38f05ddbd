"""Strict emulations of power supplies and source meters."""

from functools import partial

from jtmprog.sim.bench.device import Handler
from jtmprog.sim.bench.models.notation import StrictInstrument, is_on
from jtmprog.sim.bench.sources import SimSupply


class RigolDp832(StrictInstrument, SimSupply):
    """From the DP800 Programming Guide and sigrok's scpi-pps."""

    identity = "RIGOL TECHNOLOGIES,DP832,DP8C000000001,00.01.16"
    no_error = '0,"No error"'
    rating_ma = 3_200.0

    def documented(self) -> dict[str, Handler]:
        level = "[SOURce:]{VOLTage|CURRent}[:LEVel][:IMMediate]"
        own: dict[str, Handler] = {
            "INSTrument:NSELect {1|2|3}": self._choose,
            "INSTrument:NSELect?": lambda: str(self._channel),
            f"{level} <n>": lambda name, value: self._set_level(name[:4], value),
            f"{level}?": lambda name: self._say_level(name[:4]),
            "OUTPut[:STATe] CH{1|2|3},{ON|OFF}": self._switch_output,
            "OUTPut[:STATe]? CH{1|2|3}": self._say_state,
            "MEASure:{VOLTage|CURRent}[:DC]? CH{1|2|3}": lambda name, channel: self._measure(name[:4], channel),
        }
        return super().documented() | self._error_queue() | self._remote_and_local() | own


class SiglentSpd3303X(StrictInstrument, SimSupply):
    """From PyMeasure's siglent_spdbase and public scripts. Of the common commands it has only *IDN?."""

    identity = "Siglent Technologies,SPD3303X,SPD3X000000001,1.01.01.02.07R2,V3.0"
    no_error = "0  No Error"
    rating_ma = 3_200.0

    def documented(self) -> dict[str, Handler]:
        return self._error_queue() | {
            "*IDN?": lambda: self.identity,
            "INSTrument CH{1|2}": self._choose,
            "CH{1|2}:{VOLTage|CURRent} <n>": self._set_channel_level,
            "CH{1|2}:{VOLTage|CURRent}?": lambda channel, name: f"{self._level(name[:4], int(channel)) / 1000:.3f}",
            "OUTPut CH{1|2},{ON|OFF}": self._switch_output,
            "MEASure:{VOLTage|CURRent}? CH{1|2}": lambda name, channel: self._measure(name[:4], channel),
            # Bit 2 is independent mode, and bits 4 and 5 are the outputs.
            "SYSTem:STATus?": lambda: hex(0x04 | sum(0x08 << channel for channel in self.on)),
        }

    def _set_channel_level(self, channel: str, name: str, value: str) -> None:
        self._choose(channel)
        self._set_level(name[:4], value)


class _SourceMeter(StrictInstrument, SimSupply):
    """What the 2400 and the 2450 share. In its normal off state it sources 0 V, and so drains a pack."""

    no_error = '0,"No error"'
    rating_ma = 1_050.0
    off_state = "NORM"

    def documented(self) -> dict[str, Handler]:
        level = "SOURce:VOLTage[:LEVel][:IMMediate]"
        own: dict[str, Handler] = {
            "SOURce:FUNCtion[:MODE] {VOLTage|CURRent}": lambda mode: self._set_mode(mode[:4]),
            f"{level} <n>": partial(self._set_level, "VOLT"),
            f"{level}?": partial(self._say_level, "VOLT"),
            "OUTPut[:STATe] <bool>": self._switch_terminals,
            "OUTPut[:STATe]?": lambda: str(int(1 in self.on)),
        }
        return super().documented() | self._error_queue() | own

    def _limit_and_off_state(self, limit: str, off_state: str) -> dict[str, Handler]:
        return {
            f"{limit} <n>": partial(self._set_level, "CURR"),
            f"{limit}?": partial(self._say_level, "CURR"),
            f"{off_state} {{HIMPedance|NORMal|ZERO|GUARd}}": lambda state: setattr(self, "off_state", state[:4]),
        }

    def _switch_terminals(self, state: str) -> None:
        if not is_on(state) and self.off_state != "HIMP":
            self.violations.append("the source meter was switched off to 0 V, which drains the pack")
        if is_on(state) and self.mode != "VOLT":
            self.violations.append("the source meter was switched on as a current source")
        self._set_output(1, is_on(state))


class Keithley2400(_SourceMeter):
    """From its manual and QCoDeS's Keithley_2400."""

    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2400,1000001,C32   Oct  4 2010 14:20:11/A02  /S/K"

    def documented(self) -> dict[str, Handler]:
        own = self._limit_and_off_state("[SENSe:]CURRent[:DC]:PROTection[:LEVel]", "OUTPut:SMODe")
        return super().documented() | self._remote_and_local() | own


class Keithley2450(_SourceMeter):
    """From its manual and PyMeasure's keithley2450."""

    identity = "KEITHLEY INSTRUMENTS,MODEL 2450,04400002,1.7.12b"

    def documented(self) -> dict[str, Handler]:
        return super().documented() | self._limit_and_off_state("SOURce:VOLTage:ILIMit[:LEVel]", "OUTPut:VOLTage:SMODe")

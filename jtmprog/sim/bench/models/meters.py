"""Strict emulations of multimeters, scanners and a battery tester."""

import math

from jtmprog.sim.bench.device import OUT_OF_RANGE, SETTINGS_CONFLICT, UNDEFINED, Handler
from jtmprog.sim.bench.ideal import truth
from jtmprog.sim.bench.models.notation import StrictInstrument, is_on
from jtmprog.sim.bench.multimeter import SimMultimeter

_DC = "{VOLTage|CURRent}[:DC]"


class _StrictMeter(StrictInstrument, SimMultimeter):
    """What the multimeters share. A PT100 is wired, so a meter that is set to another sensor reads nonsense."""

    sensor = "TC"
    unit = "F"  # as somebody left it

    def _dc_commands(self) -> dict[str, Handler]:
        return {
            f"CONFigure:{_DC}": lambda name: self._configure(name[:4]),
            f"MEASure:{_DC}?": lambda name: self._measure(name[:4]),
        }

    def _sense_commands(self) -> dict[str, Handler]:
        return {
            f"[SENSe:]{_DC}:NPLCycles <n>": lambda name, cycles: self._integrate(name[:4], cycles),
            "[SENSe:]FUNCtion?": self._function_name,
            "READ?": self._read,
        }

    def _function_name(self) -> str:
        return f'"{self.function}"'

    def _set_sensor(self, sensor: str) -> None:
        self.sensor = sensor

    def _set_unit(self, unit: str) -> None:
        self.unit = unit[0]

    def _configure_temperature(self, sensor: str) -> None:
        self._configure("TEMP")
        self.sensor = sensor

    def _measure_temperature(self, sensor: str) -> str | None:
        self._configure_temperature(sensor)
        return self._read()

    def _input(self) -> float:
        value = super()._input()
        if self.function != "TEMP":
            return value
        if "RTD" not in self.sensor:
            return math.inf
        return value * 1.8 + 32 if self.unit == "F" else value


class Keysight34401A(_StrictMeter):
    """From its User's Guide and PyMeasure's hp34401A. It has no temperature function."""

    identity = "HEWLETT-PACKARD,34401A,0,11-5-2"

    def documented(self) -> dict[str, Handler]:
        commands = super().documented() | self._error_queue() | self._remote_and_local()
        return commands | self._dc_commands() | self._sense_commands()


class Keysight34461A(Keysight34401A):
    """From the Truevolt guide and QCoDeS's Keysight_344xxA."""

    identity = "Keysight Technologies,34461A,MY00000001,A.03.01-02.40-03.01-00.52-01-01"
    lowest_range_ma = 0.1

    def documented(self) -> dict[str, Handler]:
        return super().documented() | {
            "CONFigure:TEMPerature {FRTD|RTD|FTHermistor|THERmistor}": self._configure_temperature,
            "MEASure:TEMPerature? {FRTD|RTD|FTHermistor|THERmistor}": self._measure_temperature,
            "[SENSe:]TEMPerature:NPLC <n>": lambda cycles: self._integrate("TEMP", cycles),
            "UNIT:TEMPerature {C|F}": self._set_unit,
        }


class Keysight34465A(Keysight34461A):
    """The same commands as the 34461A."""

    identity = "Keysight Technologies,34465A,MY00000002,A.03.01-02.40-03.01-00.52-02-01"


class SiglentSdm3055(_StrictMeter):
    """From its remote manual and sigrok's scpi-dmm. It has three speeds, and no four-wire RTD."""

    identity = "Siglent Technologies,SDM3055,SDM35000000001,1.01.01.25"
    allowed_cycles = (0.3, 1, 10)
    lowest_range_ma = 0.2

    def documented(self) -> dict[str, Handler]:
        commands = super().documented() | self._error_queue() | self._dc_commands() | self._sense_commands()
        return commands | {
            "MEASure:TEMPerature? {RTD},PT100": self._measure_temperature,
            "UNIT:TEMPerature {C|F}": self._set_unit,
        }


class RigolDm3058(_StrictMeter):
    """From its Programming Guide. It was left in the Fluke command set, where it knows no :MEASure.

    A reading has a block header, as public scripts show.
    """

    identity = "Rigol Technologies,DM3058,DM3L000000001,01.01.00.02.03.01"
    lowest_range_ma = 0.2
    command_set = "FLUKE"

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            "CMDSET {RIGOL|AGILENT|FLUKE}": lambda name: setattr(self, "command_set", name),
            "MEASure:{VOLTage|CURRent}:DC?": self._measure_if_known,
        }
        return super().documented() | self._error_queue() | own

    def _measure_if_known(self, name: str) -> str | None:
        if self.command_set == "FLUKE":
            self.reject(UNDEFINED)
            return None
        reading = self._measure(name[:4])
        return f"#9{len(reading):09d}{reading}"


class _KeithleyMeter(_StrictMeter):
    """What the DMM6500 and the 2700 share: the function is chosen by name."""

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            '[SENSe:]FUNCtion "{VOLTage|CURRent|TEMPerature}[:DC]"': lambda name: self._configure(name[:4]),
            "[SENSe:]TEMPerature:TRANsducer {TCouple|THERmistor|FRTD}": self._set_sensor,
            "[SENSe:]TEMPerature:NPLCycles <n>": lambda cycles: self._integrate("TEMP", cycles),
        }
        return super().documented() | self._error_queue() | self._sense_commands() | own

    def _function_name(self) -> str:
        return self.function if self.function == "TEMP" else f"{self.function}:DC"


class KeithleyDmm6500(_KeithleyMeter):
    """From PyMeasure's keithleyDMM6500. It has no CONFigure and no UNIT subsystem."""

    identity = "KEITHLEY INSTRUMENTS,MODEL DMM6500,04400001,1.7.12b"
    no_error = '0,"No error;0;0 0"'
    lowest_range_ma = 0.01
    relative = frozenset({"VOLT", "CURR", "TEMP"})  # the functions in which somebody left an offset on

    def _input(self) -> float:
        return super()._input() - (7 if self.function in self.relative else 0)

    def _end_relative(self, name: str) -> None:
        self.relative -= {name[:4]}

    def documented(self) -> dict[str, Handler]:
        return super().documented() | {
            "[SENSe:]{VOLTage|CURRent|TEMPerature}:RELative:STATe OFF": self._end_relative,
            f"MEASure:{_DC}?": lambda name: self._measure(name[:4]),
            "[SENSe:]TEMPerature:RTD:FOUR PT100": lambda: None,
            "[SENSe:]TEMPerature:UNIT {CELSius|FAHRenheit}": self._set_unit,
        }


class Keithley2700(_KeithleyMeter):
    """From the 2700 and 2750 manuals, with a 7700 card: one system channel at a time, and current on 21 and 22."""

    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1100001,B09  /A02"
    no_error = '0,"No error"'
    lowest_range_ma = 20
    bare_readings = False
    continuous = True

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            "FORMat:ELEMents READing": lambda: setattr(self, "bare_readings", True),
            "INITiate:CONTinuous <bool>": lambda state: setattr(self, "continuous", is_on(state)),
            f"CONFigure:{_DC}": self._configure_one_shot,
            "[SENSe:]TEMPerature:FRTD:TYPE PT100": lambda: None,
            "UNIT:TEMPerature {C|F}": self._set_unit,
            "READ?": self._read_elements,
            "ROUTe:CLOSe <list>": self._close_system_channel,
            "ROUTe:CLOSe:STATe? <list>": self._say_closed,
            "ROUTe:OPEN:ALL": lambda: self._move_relays([]),
            "ROUTe:MULTiple:CLOSe <list>": lambda channels: self._close(None, channels),
            "ROUTe:MULTiple:OPEN <list>": self._open,
            "ROUTe:MULTiple:CLOSe:STATe? <list>": self._say_closed,
        }
        return super().documented() | self._remote_and_local() | own

    def _function_name(self) -> str:
        return f'"{super()._function_name()}"'

    def _configure_one_shot(self, name: str) -> None:
        self._configure(name[:4])
        self.continuous = False

    def _close_system_channel(self, channels: str) -> None:
        if not channels.isdigit() or _is_current_channel(channels) != (self.function == "CURR"):
            self.reject(SETTINGS_CONFLICT)
        else:
            self._close("exclusive", channels)

    def _read_elements(self) -> str:
        if self.continuous:
            self.reject('-213,"Init ignored"')
        reading = self._read()
        unit = {"VOLT": "VDC", "CURR": "ADC", "TEMP": self.unit}[self.function]
        return reading if self.bare_readings else f"{reading}{unit},{self.busy:+.3f}SECS,+00236RDNG#"


class Keysight34970A(_StrictMeter):
    """From its User's Guide, with 34901A cards: it reads only by scan list, and current only on 21 and 22."""

    identity = "HEWLETT-PACKARD,34970A,0,13-2-2"
    unit = "C"
    default_cycles = 1.0
    _scanned_card = 0

    def documented(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {
            f"MEASure:{_DC}? <list>": lambda name, channel: self._scan(name[:4], channel),
            "MEASure:TEMPerature? {FRTD|RTD},85,<list>": self._scan_temperature,
            "ROUTe:CLOSe <list>": self._close_unless_scanned,
            "ROUTe:OPEN <list>": self._open,
            "ROUTe:CLOSe? <list>": self._say_closed,
        }
        return super().documented() | self._error_queue() | self._remote_and_local() | own

    def _close_unless_scanned(self, channels: str) -> None:
        if any(int(each) // 100 == self._scanned_card for each in channels.split(",")):
            self.reject('+301,"Module currently committed to scan"')
        else:
            self._close(None, channels)

    def _scan_temperature(self, sensor: str, channel: str) -> str | None:
        self.sensor = sensor
        return self._scan("TEMP", channel)

    def _scan(self, function: str, channel: str) -> str | None:
        if not channel.isdigit() or int(channel) not in self.routes:
            self.reject(OUT_OF_RANGE)
            return None
        if _is_current_channel(channel) != (function == "CURR"):
            self.reject('+308,"Channel not able to perform requested operation"')
            return None
        self._scanned_card = int(channel) // 100
        self._close("exclusive", channel)
        reading = self._measure(function)
        self._open(channel)
        return reading


def _is_current_channel(channel: str) -> bool:
    return int(channel) % 100 in (21, 22)


class HiokiBt3562(StrictInstrument):
    """From its manual. It reports errors only in *ESR?, and starts by measuring resistance and voltage together."""

    identity = "HIOKI,BT3562,0,V1.00"
    terminator = "\r\n"
    function = "RV"
    continuous = True

    def documented(self) -> dict[str, Handler]:
        return super().documented() | {
            "FUNCtion {RV|RESistance|VOLTage}": self._set_function,
            "FUNCtion?": lambda: self.function,
            "INITiate:CONTinuous <bool>": lambda state: setattr(self, "continuous", is_on(state)),
            "TRIGger:SOURce IMMediate": lambda: None,
            "SYSTem:ERRor?": lambda: "ASYNCHRONOUS",  # the timing of its ERR pin
            "SYSTem:LOCal": lambda: None,
            "READ?": self._read,
        }

    def _set_function(self, name: str) -> None:
        self.function = next(each for each in ("RV", "RESISTANCE", "VOLTAGE") if each.startswith(name))

    def _read(self) -> str | None:
        if self.continuous:
            self.reject('-200,"Execution error"')
            return None
        self.spend(0.04)
        wires = self.wires()
        if self.overloaded or not wires:  # an open probe
            ohms = volts = "+1.00000E+10"
        else:
            pack, tap = wires[0]
            ohms = _padded(truth(pack.battery, "ac_resistance"), 2) + "E-3"
            volts = _padded(truth(pack.battery, tap or "voltage") / 1000, 4) + "E+0"
        return {"RV": f"{ohms},{volts}", "RESISTANCE": ohms, "VOLTAGE": volts}[self.function]


def _padded(value: float, decimals: int) -> str:
    """Format a number as a Hioki does: the sign, and then blanks in place of leading zeros."""
    return f"{'-' if value < 0 else ' '}{abs(value):7.{decimals}f}"

"""Reads what a returned pack shows through its seal: its identity, cells, capacity, cycles and flags."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from jtmprog.gauges.abilities import Labelled
from jtmprog.gauges.gauge import Gauge
from jtmprog.gauges.readings import Reading
from jtmprog.gauges.sampler import Meters
from jtmprog.gauges.sbs.base import ERASED, SmartGauge
from jtmprog.golden.identity import is_blank

# Each value by the names that the gauges have for it, the best first.
_CURRENT = ("current", "average_current")
_CAPACITY = ("full_available_capacity", "full_charge_capacity")  # the first is not reduced for load or cold
_CHARGE = ("relative_state_of_charge", "state_of_charge")
_NAMES = ("manufacturer_name", "device_name", "device_chemistry")
_OTHERS = ("voltage", "temperature", "design_capacity", "design_voltage", "charging_voltage", "cycle_count")
_STATUS_WORDS = ("flags", "battery_status", "battery_mode", "pack_status")
_SBS_IDENTITY = ("serial_number", "manufacture_date")


@dataclass(frozen=True)
class PackSnapshot:
    """A pack at rest, by its gauge and by any meters. None is a value that the gauge does not give."""

    voltage_mv: float | None = None
    current_ma: float | None = None
    temperature_c: float | None = None
    cells_mv: tuple[float, ...] = ()  # lowest first; empty if the gauge sees only the whole stack
    capacity: float | None = None
    design_capacity: float | None = None
    capacity_unit: str = "mAh"  # mWh only if the pack reports energy, and no design voltage to convert it with
    capacity_is_learnt: bool = True
    charge_percent: float | None = None
    cycles: float | None = None
    design_mv: float | None = None
    charging_mv: float | None = None
    lithium: bool | None = None  # by the gauge's configuration
    names: dict[str, str] = field(default_factory=dict)  # of its maker, model and chemistry
    flags: dict[str, bool] = field(default_factory=dict)  # named as in a record. True is bad
    initialized: bool | None = None
    blank: bool = False  # it runs on an erased EEPROM
    meters: Meters = field(default_factory=dict)


def read_identity(gauge: Gauge) -> dict[str, str]:
    """Read the identity fields that the seal does not hide, spelt as in a record. A blank one is an empty string."""
    if not isinstance(gauge, Labelled):
        return {each.name: each.text for each in gauge.readings(_SBS_IDENTITY) if each.value is not None}
    fields = [each for each in gauge.profile.plain_fields.values() if each.owner == "identity"]
    memory = gauge.read_label(fields)
    found = ((each, each.get(memory)) for each in fields)
    return {each.name: "" if is_blank(each, raw) else each.show(raw) for each, raw in found if raw is not None}


def _median_readings(gauge: Gauge, names: Iterable[str]) -> dict[str, Reading]:
    """Read those of the commands that the gauge has, three times, since some buses have no checksum."""
    known = [name for name in names if name in gauge.profile.commands]
    rounds = [gauge.readings(known) for _ in range(3)]
    medians = {}
    for three in zip(*rounds, strict=True):
        given = sorted((each for each in three if each.value is not None), key=lambda each: each.value or 0)
        if given:
            medians[given[0].name] = given[len(given) // 2]
    return medians


def _number(readings: dict[str, Reading], *names: str) -> float | None:
    values = (readings[name].value for name in names if name in readings)
    return next((value for value in values if isinstance(value, int | float)), None)


def _bits(readings: dict[str, Reading], name: str) -> dict[str, int]:
    return readings[name].bits if name in readings else {}


def read_voltage_and_current(gauge: Gauge) -> tuple[float | None, float | None]:
    """Read the gauge's voltage in mV and current in mA."""
    readings = _median_readings(gauge, ("voltage", *_CURRENT))
    return _number(readings, "voltage"), _number(readings, *_CURRENT)


def read_snapshot(gauge: Gauge, meters: Meters) -> PackSnapshot:
    """Read the pack at rest. Unlike `Gauge.vitals`, this needs no image and takes any reading, however bad."""
    readings = _median_readings(gauge, (*_OTHERS, *_CURRENT, *_CAPACITY, *_CHARGE, *_STATUS_WORDS))
    names = gauge.readings(name for name in _NAMES if name in gauge.profile.commands)
    configuration = gauge.loaded_configuration() if isinstance(gauge, SmartGauge) else None
    design_mv = _number(readings, "design_voltage") or None
    unit = next((readings[name].unit for name in _CAPACITY if name in readings), "mAh")
    capacities = [_number(readings, *_CAPACITY), _number(readings, "design_capacity")]
    if unit == "mWh" and design_mv:
        unit = "mAh"
        capacities = [each and round(1000 * each / design_mv) for each in capacities]
    charging_mv = _number(readings, "charging_voltage")
    status = _bits(readings, "battery_status")
    return PackSnapshot(
        voltage_mv=_number(readings, "voltage"),
        current_ma=_number(readings, *_CURRENT),
        temperature_c=_number(readings, "temperature"),
        cells_mv=_read_cells(gauge, configuration),
        capacity=capacities[0],
        design_capacity=capacities[1] or None,
        capacity_unit=unit,
        capacity_is_learnt=not _bits(readings, "battery_mode").get("relearn_flag"),
        charge_percent=_number(readings, *_CHARGE),
        cycles=_number(readings, "cycle_count"),
        design_mv=design_mv,
        charging_mv=None if charging_mv in (0, 0xFFFF) else charging_mv,  # both are orders to a charger, not voltages
        lithium=_is_lithium(gauge, configuration),
        # Some makers put a NUL and more data after the name.
        names={each.name: each.text.partition("\\x00")[0].strip() for each in names if each.value},
        flags=_fault_flags(gauge, readings),
        initialized=bool(status["initialized"]) if status else None,
        blank=configuration == ERASED,
        meters=meters,
    )


def _read_cells(gauge: Gauge, configuration: int | None) -> tuple[float, ...]:
    if configuration is None or not isinstance(gauge, SmartGauge):
        return ()
    taps = gauge.profile.bits["pack_configuration"]["lcc"].of(configuration) + 1
    if taps == 1 or not _is_lithium(gauge, configuration):
        return ()
    # The cell above an open tap is the difference of two taps, and may be below zero.
    return tuple(0 if word >= 0x8000 else word for word in gauge.battery.cells(taps))


def _is_lithium(gauge: Gauge, configuration: int | None) -> bool | None:
    profile = gauge.profile
    if not profile.plain_fields:
        return None
    values = profile.values({} if configuration is None else {"pack_configuration": configuration})
    return bool(values.number("lithium"))


def _fault_flags(gauge: Gauge, readings: dict[str, Reading]) -> dict[str, bool]:
    flags, status, pack = (_bits(readings, name) for name in ("flags", "battery_status", "pack_status"))
    found = {}
    if flags:
        found["over_temperature_in_charge"] = bool(flags["otc"])
        found["over_temperature_in_discharge"] = bool(flags["otd"])
    if status:
        found["over_temperature_flag"] = bool(status["over_temp_alarm"])
    if isinstance(gauge, SmartGauge):
        charge_on, discharge_on = (pack[bit] for bit in gauge.fet_bits)
        if gauge.cvov_means_over_voltage(is_hot=found.get("over_temperature_flag", False)):
            found["over_voltage_flag"] = bool(pack["cvov"])
        found["under_voltage_flag"] = bool(pack["cvuv"])
        if gauge.uses_fet("charge"):
            found["charge_fet_off"] = not charge_on and not status["fully_charged"]  # a full pack rightly has it off
        if gauge.uses_fet("discharge"):
            found["discharge_fet_off"] = not discharge_on
    elif status:
        # No pack is full and empty at once. Gauges set both alarms when they lock a pack after a fault.
        both = status["terminate_charge_alarm"] and status["terminate_discharge_alarm"]
        found["charge_and_discharge_stopped"] = bool(both and not status["over_temp_alarm"])
    return found

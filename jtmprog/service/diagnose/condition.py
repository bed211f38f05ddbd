"""Judges a returned pack's temperature, output, gauge, flags, capacity and resistance."""

from jtmprog.measure import Measurement
from jtmprog.profile.chemistry import chemistries
from jtmprog.service.diagnose.cells import Judged, has_output
from jtmprog.service.diagnose.design import PackDesign
from jtmprog.service.diagnose.limits import return_limits
from jtmprog.service.diagnose.reading import PackSnapshot
from jtmprog.service.diagnose.results import Finding

_FLAG_TEXTS = {
    "over_voltage_flag": "reports over-voltage",
    "under_voltage_flag": "reports under-voltage",
    "over_temperature_flag": "reports over-temperature",
    "over_temperature_in_charge": "reports over-temperature in charge",
    "over_temperature_in_discharge": "reports over-temperature in discharge",
    "charge_fet_off": "has switched charging off",
    "discharge_fet_off": "has switched discharging off",
    "charge_and_discharge_stopped": "refuses both charge and discharge, as it does after a permanent fault",
}
_WHEN_EMPTY = {"under_voltage_flag", "discharge_fet_off"}  # what a working gauge reports for empty cells
_BOTH_FETS = {"charge_fet_off", "discharge_fet_off"}


def judge_temperature(pack: PackSnapshot, design: PackDesign) -> Judged:
    """Judge the gauge's temperature, since its sensor is on the cells."""
    celsius = pack.temperature_c
    if celsius is None:
        return [Measurement("pack_temperature", None, "°C", note="the gauge does not give it")], []
    chemistry = design.chemistry or chemistries()["li-ion"]
    low = chemistry.temperature_min - design.temperature_error
    high = chemistry.too_hot + design.temperature_error
    found = [Measurement("pack_temperature", round(celsius, 1), "°C", low, high)]
    reads = f"The pack reads {celsius:.0f} °C"
    if celsius > high:
        text = f"{reads} at rest. It is heating itself, or its temperature sensor is shorted."
        return found, [Finding("hot", "unsafe", "Too hot", text, forbids_load=True)]
    if celsius < low:
        text = f"{reads}. Unless it has just come in from the cold, its temperature sensor is broken."
        return found, [Finding("cold", "fault", "Frozen, or sensor broken", text, forbids_load=True)]
    if celsius > chemistry.temperature_max:
        return found, [Finding("warm", "note", "Warm", f"{reads}. Let it cool, and read it again.", forbids_load=True)]
    return found, []


def judge_terminals(pack: PackSnapshot, design: PackDesign, *, is_empty: bool) -> Judged:
    """Check that the pack is at rest, that it gives its voltage out, and that its gauge agrees with the meter."""
    limits = return_limits()
    found = [Measurement("pack_voltage", pack.voltage_mv, "mV", note="by the gauge")]
    meter = pack.meters.get("voltage")
    if abs(pack.current_ma or 0) > limits.rest_current:
        text = f"The gauge reads {pack.current_ma:g} mA. If nothing is connected, the pack leaks or its gauge is wrong."
        return found, [Finding("not-at-rest", "note", "Current is flowing", text, forbids_load=True)]
    if meter is None or pack.voltage_mv is None:
        return found, []
    if not has_output(pack):
        found.append(Measurement("terminals", round(meter, 1), "mV", low=limits.least_output / 100 * pack.voltage_mv))
        text = f"The terminals are at {meter:.0f} mV, and the cells at {pack.voltage_mv:.0f} mV."
        text += " A protection switch or fuse is open."
        detail = "Check the meter's leads first. Some packs switch on only when their system-present pin is grounded."
        return found, [Finding("no-output", "note" if is_empty else "fault", "No output", text, detail, True)]
    most = round(max(limits.gauge_error / 100, design.gain_error + design.tap_error) * meter, 1)
    error = round(pack.voltage_mv - meter, 1)
    found.append(Measurement("voltage_against_meter", error, "mV", -most, most))
    if abs(error) <= most:
        return found, []
    text = f"The gauge reads {pack.voltage_mv:.0f} mV, and a meter {meter:.0f} mV. It may show a wrong charge."
    return found, [Finding("gauge-error", "fault", "Gauge reads wrongly", text, forbids_load=True)]


def judge_flags(pack: PackSnapshot, then: dict[str, Measurement], *, is_empty: bool) -> Judged:
    """Report the gauge's own fault flags, apart from those that empty cells explain."""
    excused = set(_WHEN_EMPTY) if is_empty else set()
    raised = {name for name, is_set in pack.flags.items() if is_set}
    findings = []
    if raised == _BOTH_FETS and not _BOTH_FETS & then.keys():
        excused = _BOTH_FETS
        text = "The gauge shows both power switches off, and gives no reason. This pack may not use them."
        findings.append(Finding("fets-off", "note", "Switches off", text, forbids_load=True))
    found = [Measurement(name, float(name in raised), "", 0, 1 if name in excused else 0) for name in pack.flags]
    faults = [_FLAG_TEXTS[name] for name in pack.flags if name in raised - excused]
    if faults:
        text = f"The gauge {', and '.join(faults)}."
        findings.append(Finding("protection-active", "fault", "Protection has tripped", text, forbids_load=True))
    return found, findings


def judge_capacity(pack: PackSnapshot, then: dict[str, Measurement]) -> Judged:
    """Judge the capacity that the gauge has learnt. A pack that started below its rating is held to its start."""
    limits = return_limits()
    absent = "the gauge does not give it"
    cycles = Measurement("cycle_count", pack.cycles, "cycles", note=absent if pack.cycles is None else "")
    references = [pack.design_capacity, then["capacity"].value if "capacity" in then else None]
    reference = min(filter(None, references), default=None)
    unit = pack.capacity_unit
    if pack.capacity is None or reference is None:
        return [Measurement("capacity", pack.capacity, unit, note=absent if pack.capacity is None else ""), cycles], []
    note = "the gauge's estimate" + ("" if pack.capacity_is_learnt else ", not yet confirmed by a full discharge")
    capacity = Measurement("capacity", pack.capacity, unit, low=limits.least_health * reference / 100, note=note)
    percent = round(100 * pack.capacity / reference, 1)
    of = f"of {reference:g} {unit}, its {'rating' if reference == pack.design_capacity else 'capacity when new'}"
    found = [capacity, Measurement("state_of_health", percent, "%", note=of), cycles]
    if capacity.passed:
        return found, []
    text = (
        f"The pack holds {pack.capacity:g} {unit}, which is {percent:g} % {of}. The limit is {limits.least_health:g} %."
    )
    if pack.cycles is not None and pack.cycles < limits.usual_cycles:
        text += f" That is early for {pack.cycles:g} cycles: age, heat or a faulty cell can cause it."
    elif pack.cycles is not None:
        text += f" That is normal wear after {pack.cycles:g} cycles."
    return found, [Finding("worn-out", "fault", "Worn out", text)]


def judge_resistance(now: Measurement, then: Measurement | None, most: float) -> Judged:
    """Judge the DC resistance by the chemistry's limit, and by its growth if it was measured in the same way then."""
    assert now.value is not None
    text = f"The pack's resistance is {now.value:.0f} mΩ"
    note = now.note
    if then and then.value and then.value > 0 and then.note.partition(",")[0] == now.note.partition(",")[0]:
        most = min(most, round(return_limits().resistance_growth * then.value, 1))
        text += f", and was {then.value:.0f} mΩ when new"
    elif then:
        note += f"; not comparable with the earlier value, which was {then.note}"
    found = Measurement("resistance", now.value, "mΩ", high=most, note=note)
    text += f". The limit is {most:.0f} mΩ. Aged cells or a bad joint make the voltage drop under load."
    return [found], [] if found.passed else [Finding("high-resistance", "fault", "High resistance", text)]

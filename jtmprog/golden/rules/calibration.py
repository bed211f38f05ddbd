"""Rules for an image's `calibration` section: the chip must support what it asks for."""

from collections.abc import Iterator

from jtmprog.files.document import Where
from jtmprog.golden.rules.findings import RuleFinding, impossible
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.profile import Profile
from jtmprog.profile.values import Values


def calibration_currents(profile: Profile, plan: CalibrationPlan | None) -> list[float]:
    """Return the currents, in mA, that this calibration puts through the pack."""
    if plan is not None and profile.common.calibrates_together:
        standard = profile.common.standard_current
        return [-standard, standard]
    if plan is None or plan.current is None:
        return []
    return [profile.spec.channels["current"].stimulus if plan.current.stimulus is None else plan.current.stimulus]


def check_calibration(profile: Profile, plan: CalibrationPlan, values: Values | None = None) -> list[RuleFinding]:
    if not profile.spec.channels:
        return [impossible(("calibration",), f"The {profile.chip} cannot be calibrated.")]
    problems = [*_stimulus(profile, plan), *_charge_signal(profile, plan, values), *_unsupported(profile, plan)]
    return [impossible(("calibration", *where), text) for where, text in problems]


def _stimulus(profile: Profile, plan: CalibrationPlan) -> Iterator[tuple[Where, str]]:
    if plan.current is None or plan.current.stimulus is None:
        return
    least = profile.common.least_calibration_current
    if profile.common.calibrates_together:
        yield ("current", "stimulus"), f"The {profile.chip} calibrates at fixed currents, so leave `stimulus` out."
    elif abs(plan.current.stimulus) < least:
        yield ("current", "stimulus"), f"{plan.current.stimulus:g} mA is too little; it needs {least:g} mA."


def _charge_signal(profile: Profile, plan: CalibrationPlan, values: Values | None) -> Iterator[tuple[Where, str]]:
    limit = profile.common.largest_charge_signal
    if limit and values and "sense_resistor" in values:
        signal = max(calibration_currents(profile, plan)) * float(values.number("sense_resistor")) / 1000
        if signal > limit:
            text = f"The charge signal would be {signal:g} mV across this sense resistor; the input reads {limit:g} mV."
            yield (), text


def _unsupported(profile: Profile, plan: CalibrationPlan) -> Iterator[tuple[Where, str]]:
    if plan.method == "chip" and not profile.common.calibrates_itself:
        yield ("method",), f"The {profile.chip} has no calibration of its own; use the host method."
    if plan.offset and plan.offset.tolerance and profile.spec.channels["offset"].unit != "mA":
        yield ("offset", "tolerance"), f"The {profile.chip}'s offset is not a current, so leave `tolerance` out."
    if plan.temperature and "internal" in plan.temperature.sensors and "int_temp_offset" not in profile.spec.fields:
        yield ("temperature", "sensors"), f"The {profile.chip} has only an external sensor."

"""A load's own timed pulse: whether a model can give one, and programming its transient generator."""

import math

from jtmprog.bench import scpi_syntax
from jtmprog.bench.commands import fill
from jtmprog.bench.instrument import Instrument
from jtmprog.bench.link import LinkLost
from jtmprog.measure import Pulse

_LONGEST_RISE = 0.2  # as a share of the width
_READ_BACK_SHARE = 0.02
_CURRENT_STEP_A = 0.006  # what a load with 10 mA steps may round a level by
# Any transient generator's shortest width is in this range of seconds. It spans less than 1000, so only one unit fits.
_SHORTEST_WIDTH = (2e-6, 500e-6)


def pulse_refusal(instrument: Instrument, pulse: Pulse) -> str:
    """Return why an identified load cannot time this pulse. Empty if it can."""
    model = instrument.model
    name = f"{instrument.name} ({model.title})"
    if model.pulse is None or not all(instrument.commands.get(f"pulse_{step}") for step in ("setup", "arm", "trigger")):
        return f"{name} has no timed pulse"
    if model.identity and not model.matches(instrument.identity):
        # Makers differ on which level is the pulse, so the wrong model could hold the high current.
        return f"{name} identifies itself as {instrument.identity}"
    rise = (pulse.load_ma - pulse.holding_ma) / 1000 / model.pulse.slew / 1e6
    shortest = max(model.pulse.min_width, rise / _LONGEST_RISE)
    if pulse.seconds < shortest:
        return f"the shortest pulse of {name} at {pulse.load_ma:g} mA is {1e6 * shortest:.0f} µs"
    return ""


def program_pulse(instrument: Instrument, pulse: Pulse, channel: int) -> None:
    """Set up the transient generator with the input off, and read every setting back. Call inside `attempt`."""
    templates = instrument.commands["pulse_setup"]
    values = {
        "channel": channel,
        "amps": pulse.holding_ma / 1000,
        "pulse_amps": pulse.load_ma / 1000,
        "seconds": pulse.seconds,
        "milliseconds": 1000 * pulse.seconds,
    }
    widths = [template for template in templates if "{width" in template]
    lines = fill([template for template in templates if template not in widths], **values)
    _send_accepted(instrument, lines)
    if widths:
        header = fill(widths, **values)[0].partition(" ")[0]
        values["width"] = pulse.seconds / _width_unit(instrument, header)
        _send_accepted(instrument, fill(widths, **values))
    for template, line in zip(templates, fill(templates, **values), strict=True):
        _read_back(instrument, line, _CURRENT_STEP_A if "amps" in template else 0)


def _send_accepted(instrument: Instrument, lines: list[str]) -> None:
    instrument.send(lines)
    problem = instrument.reported_error(repeatable=lines)
    if problem:
        raise LinkLost(problem)


def _width_unit(instrument: Instrument, header: str) -> float:
    """Return the unit of a load's width setting, in seconds, from the shortest width that it takes."""
    # 1 is valid in both units and is the shortest in neither, so an ignored MIN cannot leave a misleading value.
    _send_accepted(instrument, [f"{header} 1"])
    _read_back(instrument, f"{header} 1", 0)
    _send_accepted(instrument, [f"{header} MIN"])
    shortest = instrument.ask([f"{header}?"], scpi_syntax.number)
    low, high = _SHORTEST_WIDTH
    for unit in (1.0, 0.001):
        if low <= shortest * unit <= high:
            return unit
    raise LinkLost(f"is at {shortest:g} after `{header} MIN`, which does not show whether its unit is s or ms")


def _read_back(instrument: Instrument, line: str, step: float) -> None:
    header, _, setting = line.upper().partition(" ")
    if setting in ("", "MIN", "MAX"):
        return
    query = [f"{header}?"]
    if setting[0].isdigit():
        found: float | str = instrument.ask(query, scpi_syntax.number)
        agrees = math.isclose(float(found), float(setting), rel_tol=_READ_BACK_SHARE, abs_tol=step)
    else:
        found = instrument.send(query)
        agrees = found.upper().strip('"')[:4] == setting[:4]  # SCPI's short form is at most four letters
    if not agrees:
        raise LinkLost(f"is at {found} after `{line}`")

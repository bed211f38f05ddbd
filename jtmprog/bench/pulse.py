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
    lines = fill(
        templates,
        channel=channel,
        amps=pulse.holding_ma / 1000,
        pulse_amps=pulse.load_ma / 1000,
        seconds=pulse.seconds,
        milliseconds=1000 * pulse.seconds,
    )
    instrument.send(lines)
    problem = instrument.reported_error(repeatable=lines)
    if problem:
        raise LinkLost(problem)
    for template, line in zip(templates, lines, strict=True):
        _read_back(instrument, line, _CURRENT_STEP_A if "amps" in template else 0)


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

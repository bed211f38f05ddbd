"""`doctor`."""

import math
from dataclasses import replace

import typer

from jtmprog.cli.common import Run, command
from jtmprog.errors import AdapterError
from jtmprog.job.doctor import Diagnosis, adapters, examine

app = typer.Typer()


@command(app, "doctor", "port", "bus", "chip", "eeprom_port", "profile", "trace")
def doctor(run: Run) -> None:
    """List the adapters, check the idle lines, and say what answers. On a single wire, measure its timing."""

    spec = run.port_spec()
    if spec.port is None and spec.eeprom_port is None:
        listed = adapters()
        run.result["adapters"] = [{"url": url, "description": description} for url, description in listed]
        if not listed:
            raise AdapterError(
                "No FTDI adapter is plugged in: plug one in, or try the simulator with --port sim:.", hint=""
            )
        run.out.table(("adapter", ""), listed)
        if len(listed) > 1:
            run.out.say("Give one of them as --port to check its lines.")
            return
        spec = replace(spec, port=listed[0][0])
    found = Diagnosis()
    try:
        examine(spec, found)
    finally:
        _show(run, found)


def _show(run: Run, found: "Diagnosis") -> None:
    run.announce(simulated=found.simulated)
    pulses = [
        {**vars(each), "limits": [None if math.isinf(x) else x for x in each.limits], "margin": each.margin}
        for each in found.pulses
    ]
    run.result |= {"lines": found.lines, "answers": found.answers, "chip": found.chip, "pulses": pulses}
    for name, high in found.lines.items():
        run.out.say(f"{name} is {'high, as it should be' if high else 'LOW'}.")
    for where, what in found.answers.items():
        run.out.say(f"{where} answers: {what}.")
    if found.pulses:
        rows = [
            (
                each.name,
                f"{each.shortest:g} to {each.longest:g} µs",
                "{:g} to {:g} µs".format(*each.limits),
                f"{each.margin:+g} µs",
                "ok" if each.ok else "OUT OF LIMITS",
            )
            for each in found.pulses
        ]
        run.out.table(
            ("gauge's", "measured", "limits", "margin", ""), rows, ("red" * (not each.ok) for each in found.pulses)
        )
    if found.chip:
        run.out.say(f"The gauge is a {found.chip}.")

"""The `doctor` command: list the adapters, and check the wiring of one port."""

import math
from dataclasses import asdict, replace
from typing import Any

import typer

from jtmprog.bus.single_wire import MeasuredTiming
from jtmprog.cli.common import command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import AdapterError
from jtmprog.service.doctor import Inventory, PortFindings, examine, inventory
from jtmprog.station.fixture import open_fixture

app = typer.Typer()
_OPTIONS = ("port", "bus", "chip", "eeprom_port", "profile", "trace", "allow_assumed", "station", "fixture")


@command(app, "doctor", *_OPTIONS, example="doctor --port ftdi://ftdi:232h/1 --bus swi")
def doctor(run: PackRun) -> None:
    """List the adapters, check the idle lines, and say what answers. On a single wire, measure its timing."""
    with open_fixture(run.options["station"], run.options["fixture"], None) as fixture:
        spec = fixture.ports(run.port_spec())
        if not spec.names:
            only = _list_adapters(run)
            if only is None:
                return
            spec = replace(spec, port=only)
        found = PortFindings()
        try:
            examine(spec, found, fixture)
        finally:
            _show(run, found)


def _list_adapters(run: PackRun) -> str | None:
    """Print the adapters. Return the port to examine, if there is only one candidate."""
    found = inventory()
    _show_inventory(run, found)
    usable = [each.url for each in found.dedicated() if not each.problem]
    if not usable:
        raise AdapterError(_nothing_to_examine(found), hint="")
    if len(usable) > 1:
        run.out.say("Give one of them as --port to check its lines.")
        return None
    return usable[0]


def _show_inventory(run: PackRun, found: Inventory) -> None:
    run.result |= {"adapters": [asdict(each) for each in found.adapters], "missing": found.missing}
    if found.adapters:
        run.out.table(("port", ""), [(each.url, each.description) for each in found.adapters])
    for problem in dict.fromkeys(each.problem for each in found.adapters if each.problem):
        run.out.say(problem, "yellow")
    for scheme, why in found.missing.items():
        run.out.say(f"No {scheme}: port was looked for. {why}")


def _nothing_to_examine(found: Inventory) -> str:
    if found.dedicated():
        return found.dedicated()[0].problem
    if found.adapters:
        return "No FTDI or CP2112 adapter was found: plug one in, or give one of the listed ports as --port."
    return "No adapter was found: plug one in, or try the simulator with --port sim:."


def _show(run: PackRun, found: PortFindings) -> None:
    run.announce(simulated=found.simulated)
    run.result |= {"lines": found.lines, "seated": found.seated, "answers": found.answers, "chip": found.chip}
    run.result["pulses"] = [_pulse_json(each) for each in found.pulses]
    for name, high in found.lines.items():
        run.out.say(f"{name} is {'high, as it should be' if high else 'LOW'}.")
    if found.seated is not None:
        run.out.say(f"The presence contact says that {'a pack is seated' if found.seated else 'the fixture is empty'}.")
    for where, what in found.answers.items():
        run.out.say(f"{where} answers: {what}.")
    if found.pulses:
        _show_pulses(run, found.pulses)
    if found.chip:
        run.out.say(f"The gauge is a {found.chip}.")


def _pulse_json(pulse: MeasuredTiming) -> dict[str, Any]:
    limits = [None if math.isinf(limit) else limit for limit in pulse.limits]
    return {**asdict(pulse), "limits": limits, "margin": pulse.margin}


def _show_pulses(run: PackRun, pulses: list[MeasuredTiming]) -> None:
    rows = [
        (
            each.name,
            f"{each.shortest:g} to {each.longest:g} µs",
            "{:g} to {:g} µs".format(*each.limits),
            f"{each.margin:+g} µs",
            "ok" if each.ok else "OUT OF LIMITS",
        )
        for each in pulses
    ]
    run.out.table(("gauge's", "measured", "limits", "margin", ""), rows, ["" if each.ok else "red" for each in pulses])

"""`info`, `monitor`, `unseal`, `seal`, `reset`, `auth` and `led`."""

import csv
import itertools
import sys
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jtmprog.cli.common import PACK, Force, Run, Yes, bad_input, command
from jtmprog.errors import BadInput, Unsupported
from jtmprog.files import check_output

if TYPE_CHECKING:
    from jtmprog.api import Pack
    from jtmprog.gauges.readings import Reading

app = typer.Typer()


def reading_json(reading: "Reading") -> dict[str, Any]:
    return {"value": reading.value, "unit": reading.unit, "text": reading.text} | (
        {"bits": reading.bits} if reading.bits else {}
    )


@command(app, "info", *PACK)
def info(run: Run) -> None:
    """Show the pack's identity, state and every reading."""
    with run.open() as pack:
        found = pack.info()
    readings = {name: reading_json(reading) for name, reading in found.readings.items()}
    run.result |= {
        "identity": found.identity,
        "access": found.access,
        "sealed": found.access == "sealed",
        "readings": readings,
    }
    rows = {
        "access": found.access.value,
        **found.identity,
        **{name: each.text for name, each in found.readings.items()},
    }
    run.out.table(("chip", pack.profile.spec.title), rows.items())


@command(app, "monitor", *PACK)
def monitor(
    run: Run,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Readings as `info` names them, or all.")
    ] = None,
    interval: Annotated[str, typer.Option(metavar="TIME", help="Between readings.")] = "1 s",
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many. By default, at Ctrl-C.")] = None,
    csv_path: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Also log to a CSV file; - is stdout.")
    ] = None,
    force: Force = False,
) -> None:
    """Show readings as they change."""
    from jtmprog.clock import SystemClock
    from jtmprog.image import units

    with bad_input("--interval"):
        seconds = float(units.quantity(interval, "s", bare=True))
    if seconds < 0.5:
        raise BadInput("--interval must be 0.5 s or more: a gauge that is polled faster may trip its watchdog.")
    to_stdout = str(csv_path) == "-"
    if run.out.json_mode and (count is None or to_stdout):
        raise BadInput("--json prints one object at the end, so it needs --count, and --csv needs a file.")
    if csv_path and not to_stdout:
        check_output(csv_path, force=force)
    run.out.quiet = to_stdout
    with ExitStack() as stack:
        pack = stack.enter_context(run.open())
        chosen = _chosen(pack, names or [])
        file = csv_path and (
            sys.stdout if to_stdout else stack.enter_context(csv_path.open("w", newline="", encoding="utf-8-sig"))
        )
        samples = run.result["samples"] = []
        # Time costs nothing on a simulated pack, which would otherwise scroll past unread.
        pace = SystemClock() if count is None and not isinstance(pack.port.clock, SystemClock) else None
        widths: list[int] = []
        for elapsed, readings in itertools.islice(stack.enter_context(closing(pack.watch(chosen, seconds))), count):
            if not widths:
                widths = [max(len(each.name), len(each.text), 9) for each in readings]
                run.out.say(_row("seconds", [each.name for each in readings], widths), "bold")
                if file:
                    csv.writer(file).writerow(
                        [
                            "time",
                            "seconds",
                            *(f"{r.name} ({r.unit})" if r.unit else r.name for r in readings),
                            "simulated",
                        ]
                    )
            run.out.say(_row(f"{elapsed:.1f}", [each.text for each in readings], widths))
            if file:
                now = datetime.now().isoformat(" ", "seconds")
                csv.writer(file).writerow(
                    [now, elapsed, *(r.value if r.unit else r.text for r in readings), pack.simulated]
                )
                file.flush()
            if run.out.json_mode:
                samples.append({"seconds": elapsed, **{each.name: reading_json(each) for each in readings}})
            if pace:
                pace.sleep(seconds)


def _row(first: str, cells: list[str], widths: list[int]) -> str:
    return "  ".join([first.rjust(7), *(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))]).rstrip()


def _chosen(pack: "Pack", typed: list[str]) -> list[str]:
    from jtmprog.image.text import squash, suggest

    known = {squash(name): name for name in pack.reading_names()}
    if typed in ([], ["all"]):
        return pack.reading_names(live=not typed)
    if unknown := [name for name in typed if squash(name) not in known]:
        raise BadInput(f"There is no reading {unknown[0]!r}. {suggest(unknown[0], known.values())}".rstrip())
    return [known[squash(name)] for name in typed]


@command(app, "unseal", *PACK)
def unseal(run: Run, full: Annotated[bool, typer.Option("--full", help="Go on to full access.")] = False) -> None:
    """Open a sealed pack, and leave it open."""
    with run.open() as pack:
        access, note = pack.unseal(full=full)
    run.result |= {"access": access, "note": note}
    run.out.say(note or f"The pack is {'in ' * (access == 'full-access')}{access}.")


@command(app, "seal", *PACK)
def seal(run: Run, yes: Yes = False) -> None:
    """Seal the pack as it is. `program` verifies it first; this does not."""
    with run.open() as pack:
        run.confirm("This seals the pack without checking what it holds, and cannot be fully undone.", yes)
        pack.seal()
    run.result |= {"access": "sealed", "pack_state": pack.state}
    run.out.say("The pack is sealed.")


@command(app, "reset", *PACK)
def reset(
    run: Run, soft: Annotated[bool, typer.Option("--soft", help="Keep the gauge's state (JT2002).")] = False
) -> None:
    """Restart the gauge."""
    with run.open() as pack:
        run.result["access"] = access = pack.reset(soft=soft)
    run.out.say(f"The gauge {'took the soft reset' if soft else 'has restarted'}. Access: {access}.")


@command(app, "auth", *PACK)
def auth(
    run: Run, challenge: Annotated[str | None, typer.Option(metavar="HEX", help="20 bytes. By default, random.")] = None
) -> None:
    """Check the pack's SHA-1 key with a challenge."""
    from jtmprog.image import units

    with bad_input("--challenge"):
        given = None if challenge is None else units.hex_bytes(challenge)
    with run.open() as pack:
        sent, digest = pack.authenticate(given)
    run.result |= {"challenge": sent.hex().upper(), "digest": digest.hex().upper()}
    run.out.table(("challenge", sent.hex().upper()), [("digest", digest.hex().upper())])
    run.out.verdict("pass", "the digest is right" + "  SIMULATED" * pack.simulated)


@command(app, "led", *PACK)
def led(run: Run, off: Annotated[bool, typer.Option("--off", help="End the test.")] = False) -> None:
    """Light every LED, to test them (JT2002)."""
    from jtmprog.line.raw import find_target, raw_write

    with run.open() as pack:
        if "led_test" not in pack.profile.subcommands:
            raise Unsupported(f"The {pack.profile.spec.title} has no LED test.")
        raw_write(pack, find_target(pack.profile, "led_normal" if off else "led_test"), b"")
    run.out.say(
        "The LEDs are back to normal." if off else "Every LED should be lit. `jtmprog led --off` ends the test."
    )

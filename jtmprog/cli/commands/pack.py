"""The single-step commands `info`, `unseal`, `seal`, `reset`, `auth` and `led`."""

from typing import Annotated, Any

import typer

from jtmprog.cli.common import CHANGE, PACK, Yes, bad_input, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import Unsupported
from jtmprog.files import units
from jtmprog.gauges.readings import Reading
from jtmprog.service.raw import find_target, raw_write

app = typer.Typer()


def reading_json(reading: Reading) -> dict[str, Any]:
    """Return a reading as `--json` prints it."""
    return {"value": reading.value, "unit": reading.unit, "text": reading.text} | (
        {"bits": reading.bits} if reading.bits else {}
    )


@command(app, "info", *PACK, example="info --port sim:")
def info(run: PackRun) -> None:
    """Show the pack's identity, state and every reading."""
    with run.open() as pack:
        found = pack.info()
    readings = {name: reading_json(reading) for name, reading in found.readings.items()}
    run.result |= {
        "identity": found.identity,
        "access": found.access,
        "sealed": None if found.access == "read-only" else found.access == "sealed",
        "readings": readings,
    }
    rows = {
        "access": found.access.value,
        **found.identity,
        **{name: each.text for name, each in found.readings.items()},
    }
    run.out.table(("chip", pack.profile.spec.title), rows.items())


@command(app, "unseal", *CHANGE, example="unseal --port sim:")
def unseal(run: PackRun, full: Annotated[bool, typer.Option("--full", help="Go on to full access.")] = False) -> None:
    """Open a sealed pack, and leave it open."""
    with run.open() as pack:
        access, note = pack.unseal(full=full)
    run.result |= {"access": access, "note": note}
    run.out.say(note or ("The pack is in full-access." if access == "full-access" else f"The pack is {access}."))


@command(app, "seal", *CHANGE, example="seal --port sim: --yes")
def seal(run: PackRun, yes: Yes = False) -> None:
    """Seal the pack as it is. `program` verifies it first; this does not."""
    with run.open() as pack:
        run.confirm("This seals the pack without checking what it holds, and cannot be fully undone.", yes)
        pack.seal()
    run.result |= {"access": "sealed", "pack_state": pack.state}
    run.out.say("The pack is sealed.")


@command(app, "reset", *PACK, example="reset --port sim:")
def reset(
    run: PackRun, soft: Annotated[bool, typer.Option("--soft", help="Keep the gauge's state (JT2002).")] = False
) -> None:
    """Restart the gauge."""
    with run.open() as pack:
        run.result["access"] = access = pack.reset(soft=soft)
    run.out.say(f"The gauge {'took the soft reset' if soft else 'has restarted'}. Access: {access}.")


@command(app, "auth", *PACK, example="auth --port sim:")
def auth(
    run: PackRun,
    challenge: Annotated[str | None, typer.Option(metavar="HEX", help="20 bytes. By default, random.")] = None,
) -> None:
    """Check the pack's SHA-1 key with a challenge."""

    with bad_input("--challenge"):
        given = None if challenge is None else units.hex_bytes(challenge)
    with run.open() as pack:
        sent, digest = pack.authenticate(given)
    run.result |= {"challenge": sent.hex().upper(), "digest": digest.hex().upper()}
    run.out.table(("challenge", sent.hex().upper()), [("digest", digest.hex().upper())])
    run.verdict("pass", "the digest is right")


@command(app, "led", *PACK, example="led --chip jt2002 --port sim:")
def led(run: PackRun, off: Annotated[bool, typer.Option("--off", help="End the test.")] = False) -> None:
    """Light every LED, to test them (JT2002)."""

    with run.open() as pack:
        if "led_test" not in pack.profile.subcommands:
            raise Unsupported(f"The {pack.profile.spec.title} has no LED test.")
        raw_write(pack, find_target(pack.profile, "led_normal" if off else "led_test"), b"", recorded=False)
    run.out.say(
        "The LEDs are back to normal." if off else "Every LED should be lit. `jtmprog led --off` ends the test."
    )

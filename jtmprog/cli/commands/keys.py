"""The `keys new` command: generate a product's keys, or a key pair for signing. No key is ever printed."""

from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import Run, command
from jtmprog.cli.passwords import VARIABLE, new_password
from jtmprog.errors import BadInput
from jtmprog.security.keys import new_keys
from jtmprog.security.private_file import check_new, write_secret
from jtmprog.security.signing_keys import SecretKey

app = typer.Typer()


@command(app, "new", example="keys new --per-pack -o handset-keys.yaml")
def new(
    run: Run,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="It must not exist yet.")],
    per_pack: Annotated[
        bool, typer.Option("--per-pack", help="A master, from which each pack's barcode gives it its own keys.")
    ] = False,
    signing: Annotated[
        bool,
        typer.Option(
            "--signing", help=f"FILE and FILE.pub, for `golden sign`. The password is asked for, or is in {VARIABLE}."
        ),
    ] = False,
    no_password: Annotated[bool, typer.Option("--no-password", help="With --signing: a key that has none.")] = False,
) -> None:
    """Write new random keys, readable by you alone. No file is ever replaced."""
    if per_pack and signing:
        raise BadInput("--per-pack and --signing make different kinds of key.", kind="usage", hint="Give one of them.")
    if no_password and not signing:
        raise BadInput("Only a signing key has a password.", kind="usage", hint="Add --signing, or drop --no-password.")
    check_new(output)
    if signing:
        _signing_pair(run, output, no_password)
    else:
        _product_keys(run, output, per_pack)


def _product_keys(run: Run, output: Path, per_pack: bool) -> None:
    keys = new_keys(per_pack=per_pack)
    _save(run, output, keys.as_file().encode(), {})
    run.result |= {"per_pack": per_pack, "fingerprint": keys.fingerprint}
    run.out.say(f"Saved {output}. Records name it by its fingerprint, {keys.fingerprint}.")
    run.out.say(f'To allow only this file, add key_fingerprint: "{keys.fingerprint}" to the image.')
    if per_pack:
        run.out.say('The image must store the barcode: give its `identity` the field block_a: "{barcode}".')
    run.out.say("Put a copy somewhere safe now: a pack sealed with these keys cannot be opened without them.")


def _signing_pair(run: Run, output: Path, no_password: bool) -> None:
    public_path = output.with_name(output.name + ".pub")
    check_new(public_path)
    key = SecretKey.new()
    public = key.public(public_path.name)
    _save(run, output, key.as_file(None if no_password else new_password()), {public_path: public.as_file()})
    run.result |= {"public_key": str(public_path), "key_id": public.id}
    run.out.say(f"Saved the secret key {output}, with the id {public.id}. Keep it off the stations.")
    run.out.say(f"Saved the public key {public_path}. Name it under `trusted` in each station file.")


def _save(run: Run, path: Path, secret: bytes, companions: dict[Path, bytes]) -> None:
    if not write_secret(path, secret, companions):
        run.out.warn(
            f"The disk that holds {path} may keep no permissions, and then anyone who has it can read the key."
        )
    run.result["file"] = str(path)

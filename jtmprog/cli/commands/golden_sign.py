"""The `golden sign` command: check an image or a profile override, and sign the bytes that were checked."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import command
from jtmprog.cli.pack_run import PackRun
from jtmprog.cli.passwords import VARIABLE, password_of
from jtmprog.errors import BadInput
from jtmprog.files.disk import SourceFile, check_output, write_output
from jtmprog.files.document import Document
from jtmprog.files.text import decode, squash
from jtmprog.golden.sections import ImagePlan
from jtmprog.profile import Profile, chip_names, load_profile
from jtmprog.profile.schema import FieldSpec, ProfileSpec
from jtmprog.security.signing import shown_id, signature_path

app = typer.Typer()


@command(app, "sign", "chip", "profile", example="golden sign handset.yaml --key release.key")
def sign(
    run: PackRun,
    path: Annotated[Path, typer.Argument(metavar="GOLDEN", help="The golden image, or a profile override.")],
    key: Annotated[
        Path, typer.Option(metavar="FILE", help=f"The secret key. Its password is asked for, or is in {VARIABLE}.")
    ],
) -> None:
    """Check an image or a profile override, and write its signature to GOLDEN.minisig."""
    # Imported here, so that the other `golden` commands start without the cryptography library.
    from jtmprog.security.signing_keys import SecretKey

    override = _as_override(SourceFile.read(path))
    file = _checked_image(run, path) if override is None else _checked_override(run, path, override)
    target = signature_path(path)
    check_output(target, force=True)
    secret = SecretKey.load(key, lambda: password_of(key))
    write_output(target, secret.sign(file, int(time.time())).as_file(), force=True)
    run.result |= {"file": str(path), "signature": str(target), "key_id": shown_id(secret.key_id)}
    run.out.say(f"Signed with the key {shown_id(secret.key_id)}. Keep {target} beside the file.")


def _checked_image(run: PackRun, path: Path) -> SourceFile:
    golden = run.golden(path)
    assert golden.file is not None
    if not golden.plan.name:
        run.out.warn("The image has no `name`, so records take its file's name, which a signature does not cover.")
    override = run.options["profile"]
    if override and not signature_path(override).exists():
        run.out.warn(f"{override} is not signed, and a station that requires signatures will refuse it. Sign it too.")
    revision = f", revision {golden.plan.revision}" if golden.plan.revision else ""
    run.result |= {"signed": "image", "chip": golden.profile.chip, "name": golden.name, "hash": golden.content_hash}
    run.out.say(f"{path}: {golden.name}{revision}, a valid {golden.profile.spec.title} image.")
    run.out.say(f"Content hash {golden.content_hash}")
    return golden.file


def _checked_override(run: PackRun, path: Path, document: Document) -> SourceFile:
    named = run.options["chip"] or document.get("chip")
    profiles = [load_profile(str(named), path)] if named else _for_any_chip(path)
    assert profiles[0].override is not None
    run.result |= {"signed": "profile", "chips": [profile.chip for profile in profiles]}
    run.out.say(f"{path}: a valid profile override for the {', '.join(each.spec.title for each in profiles)}.")
    return profiles[0].override


def _for_any_chip(path: Path) -> list[Profile]:
    """Load an override that names no chip, for each chip that it fits. It must fit at least one."""
    profiles, problems = [], []
    for chip in chip_names():
        try:
            profiles.append(load_profile(chip, path))
        except BadInput as error:
            problems += [f"For a {chip}: {line}" for line in error.message.splitlines()]
    if not profiles:
        raise BadInput("\n".join(problems), kind="bad-file", hint="It fits no chip. Name yours with --chip.")
    return profiles


def _as_override(file: SourceFile) -> Document | None:
    """Return the parsed file if it is meant as a profile override, valid or not. Otherwise return None."""
    try:
        document = Document(decode(file.data, str(file.path)), str(file.path))
    except BadInput:
        return None
    typed = _names(document.data)
    of_images, of_profiles = _names(ImagePlan.model_fields), _names(ProfileSpec.model_fields)
    if typed & (of_images - of_profiles):
        return None
    if typed & (of_profiles - of_images) or _describes_fields(document.get("fields")):
        return document
    return None


def _describes_fields(fields: object) -> bool:
    """Return whether `fields` gives addresses and limits, as an override does, rather than values."""
    if not isinstance(fields, dict) or not fields:
        return False
    return all(isinstance(entry, dict) and _names(entry) & _names(FieldSpec.model_fields) for entry in fields.values())


def _names(mapping: Mapping[str, object]) -> set[str]:
    return {squash(name) for name in mapping}

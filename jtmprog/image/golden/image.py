"""A golden image: what every pack of one product must hold, and what is done to it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import SourceFile, located
from jtmprog.image.document import Document
from jtmprog.image.golden import identity
from jtmprog.image.golden.rules import Finding, check_fields, check_plan
from jtmprog.image.golden.sections import Header
from jtmprog.image.profile import Profile, chip_name, formula, load_profile
from jtmprog.image.profile.chemistry import Chemistry, chemistry_of, find_chemistry
from jtmprog.image.profile.fields import Field, Raw
from jtmprog.image.profile.protection import find_part
from jtmprog.image.profile.values import Values
from jtmprog.image.text import decode, snake

FORMAT = 1
_ELSEWHERE = {
    "calibration": "This is measured for each pack, so an image cannot set it. See `calibration`.",
    "identity": "This belongs to one pack, so an image cannot set it. Give it a value under `identity`.",
    "usage": "This is a pack's own history, so an image cannot set it.",
    "secret": "Keys never go in an image. Put them in a key file, and give --keys.",
    "mark": "The tool writes this itself, last of all.",
    "model": "This is the same for every pack, so it goes under `fields`.",
}


@dataclass(frozen=True)
class Golden:
    profile: Profile
    plan: Header  # name, seal, calibration and the other sections
    values: Values  # every per-model field
    pack: Values  # per-pack values, if the file is a saved pack
    source: str = ""
    findings: tuple[Finding, ...] = ()
    file: SourceFile | None = None

    @property
    def name(self) -> str:
        return self.plan.name or Path(self.source).stem

    @property
    def chemistry(self) -> Chemistry:
        return find_chemistry(self.plan.chemistry) if self.plan.chemistry else chemistry_of(self.values)

    @property
    def cells(self) -> int:
        """In series."""
        return max(int(self.values.number("cells")), 1)

    @property
    def waivers(self) -> dict[str, str]:
        """The rules that this product may break, each with its reason."""
        return dict(self.plan.waive)

    @property
    def warnings(self) -> list[str]:
        return [finding.message for finding in self.findings if finding.level == "warning"]

    @cached_property
    def content_hash(self) -> str:
        """Of what is done to a pack. Names, comments, order and the spelling of units do not count."""
        fields = {name: raw.hex() if isinstance(raw, bytes) else raw for name, raw in self.values.raw.items()}
        return hashlib.sha256(
            json.dumps([self.profile.chip, fields, self.steps()], sort_keys=True).encode()
        ).hexdigest()

    def steps(self) -> dict[str, Any]:
        """The sections that say what else is done, without whatever is at its default."""
        leave_out = {"format", "chip", "name", "revision", "fields", "pack"}
        return self.plan.model_dump(mode="json", exclude=leave_out, exclude_defaults=True)


def load_golden(path: Path | str, profile: Path | None = None, *, enforce_rules: bool = True) -> Golden:
    """Raises `BadInput` with every error at once. Warnings are kept in the result."""
    file = SourceFile.read(located(path))
    data, source = file.data, str(file.path)
    try:
        golden = parse_golden(Document(decode(data, source), source), profile, enforce_rules=enforce_rules)
    except BadInput:
        _refuse_other_kinds(data, source)
        raise
    return replace(golden, file=file)


def _refuse_other_kinds(data: bytes, source: str) -> None:
    from jtmprog.image.formats import dumps, sheet

    try:
        kind = "an EEPROM dump" if dumps.read_dump(data, source) else ""
    except BadInput as error:
        if error.kind == "foreign-file":
            raise
        return
    if kind or sheet.is_sheet(decode(data, source)):
        message = f"{source} is {kind or 'a parameter sheet'}, not a golden image."
        raise BadInput(message, kind="bad-file", hint="`jtmprog golden import` makes an image of it.")


def parse_golden(document: Document, override: Path | None = None, *, enforce_rules: bool = True) -> Golden:
    document.check_format(FORMAT)
    plan = document.validate(Header, document.data)
    profile = None
    if isinstance(typed_chip := document.get("chip"), str):
        with document.at("chip"):
            profile = load_profile(chip_name(typed_chip), override)
    if profile is None:
        document.finish()
    assert profile is not None
    values = _model_values(document, profile)
    pack = values.with_raw(_parse_all(document, "pack", _named(document, "pack", profile), values.fields))
    if plan is not None:
        plan = _settled(document, plan, profile, values)
    findings = check_fields(profile, values) + (check_plan(profile, values, plan) if plan else [])
    for finding in findings:
        if finding.level == "error" and enforce_rules:
            document.problem(finding.where, finding.message, quote=False)
    document.finish()
    assert plan is not None
    placed = tuple(replace(finding, line=document.line(finding.where)) for finding in findings)
    return Golden(profile, plan, values, pack, document.source, placed)


def _named(document: Document, section: str, profile: Profile) -> dict[str, tuple[str, Any]]:
    """A section's entries by field name, each with its name as typed."""
    entries = document.get(section)
    named: dict[str, tuple[str, Any]] = {}
    for typed_name, typed in entries.items() if isinstance(entries, dict) else ():
        with document.at(section, typed_name):
            name = profile.field_name(typed_name)
            owner = profile.spec.fields[name].owner
            if owner in ("secret", "mark") or (owner == "model") != (section == "fields"):
                raise ValueError(_ELSEWHERE[owner])
            if name in named and snake(named[name][0]) != snake(typed_name):
                raise ValueError(f"This is given twice; the first is as {named[name][0]}.")
            named[name] = typed_name, typed
    return named


def _parse_all(
    document: Document, section: str, named: Mapping[str, tuple[str, Any]], fields: Mapping[str, Field]
) -> dict[str, Raw]:
    raw = {}
    for name, (typed_name, typed) in named.items():
        if name in fields:
            with document.at(section, typed_name):
                raw[name] = fields[name].parse(typed)
        elif section == "pack":
            document.problem((section, typed_name), "A pack of this kind has no such field.")
    return raw


def _model_values(document: Document, profile: Profile) -> Values:
    named = _named(document, "fields", profile)

    def read(fields: Mapping[str, Field]) -> dict[str, Raw]:
        raw = _parse_all(document, "fields", named, fields)
        for name, field in fields.items():
            if field.owner in ("model", "mark") and name not in named:
                if field.default is None:
                    document.problem(("fields",), f"{name} has no default and must be given: {field.allowed()}.")
                else:
                    raw[name] = field.default
        return raw

    raw = read(profile.plain_fields)
    layout = profile.values(raw)
    raw |= read({name: field for name, field in layout.fields.items() if name not in profile.plain_fields})
    for name, (typed_name, _) in named.items():
        when = profile.spec.fields[name].when
        if when and layout.knows(formula.names(when)) and not layout.evaluate(when):
            document.problem(("fields", typed_name), f"This field exists only when {when}.")
    return profile.values(raw)


def _settled(document: Document, plan: Header, profile: Profile, values: Values) -> Header:
    """Check the sections against the chip, and give the names in them one spelling."""
    changes: dict[str, Any] = {"chip": profile.chip}
    if plan.identity:
        changes["identity"] = identity.checked(document, plan.identity, profile, values)
    if plan.chemistry is not None:
        changes["chemistry"] = None
        with document.at("chemistry"):
            changes["chemistry"] = find_chemistry(plan.chemistry).name
    if plan.protection:
        changes["protection"] = None
        with document.at("protection", "part"):
            changes["protection"] = plan.protection.model_copy(update={"part": find_part(plan.protection.part).name})
    return plan.model_copy(update=changes)

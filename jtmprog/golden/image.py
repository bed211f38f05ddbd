"""A golden image: what every pack of one product must hold, and what is done to it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files.disk import SourceFile, located
from jtmprog.files.document import Document
from jtmprog.files.text import decode
from jtmprog.golden import identity, waivers
from jtmprog.golden.field_values import model_values, pack_values
from jtmprog.golden.formats.not_an_image import refuse_as_image
from jtmprog.golden.rules import RuleFinding, check_fields, check_plan
from jtmprog.golden.sections import ImagePlan
from jtmprog.profile import Profile, chip_name, load_profile
from jtmprog.profile.chemistry import Chemistry, chemistry_of, find_chemistry
from jtmprog.profile.protection import find_part
from jtmprog.profile.values import Values

FORMAT = 1
_NO_STEPS = {"format", "chip", "name", "revision", "fields", "padding", "pack"}
SECTIONS = tuple(name for name in ImagePlan.model_fields if name not in _NO_STEPS)


@dataclass(frozen=True)
class Golden:
    profile: Profile
    plan: ImagePlan  # name, seal, calibration and the other sections
    values: Values  # every per-model field
    pack: Values  # per-pack values, if the file is a saved pack
    source: str = ""
    findings: tuple[RuleFinding, ...] = ()  # errors and warnings
    file: SourceFile | None = None
    notes: tuple[RuleFinding, ...] = ()  # what the chip cannot do for this pack
    waived: tuple[RuleFinding, ...] = ()
    sections: Mapping[str, Any] = field(default_factory=dict)  # as they were typed, with their units

    @property
    def name(self) -> str:
        return self.plan.name or Path(self.source).stem

    @property
    def chemistry(self) -> Chemistry:
        return chemistry_of(self.values)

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
        hashed = {name: raw for name, raw in self.values.raw.items() if self._is_hashed(name)}
        fields = {name: raw.hex() if isinstance(raw, bytes) else raw for name, raw in hashed.items()}
        return hashlib.sha256(
            json.dumps([self.profile.chip, fields, self.steps()], sort_keys=True).encode()
        ).hexdigest()

    def _is_hashed(self, name: str) -> bool:
        """Parts count through their whole, so that either spelling gives one hash."""
        spec = self.profile.spec.fields[name]
        return not spec.part_of and (
            spec.hashed_at_default or self.values.raw[name] != self.values.fields[name].default
        )

    def steps(self) -> dict[str, Any]:
        """The sections that say what else is done, without whatever is at its default."""
        return self.plan.model_dump(mode="json", exclude=_NO_STEPS, exclude_defaults=True)


def load_golden(path: Path | str, profile: Path | None = None, *, enforce_rules: bool = True) -> Golden:
    """Raises `BadInput` with every error at once. Warnings are kept in the result."""
    file = SourceFile.read(located(path))
    data, source = file.data, str(file.path)
    try:
        golden = parse_golden(Document(decode(data, source), source), profile, enforce_rules=enforce_rules)
    except BadInput:
        refuse_as_image(data, source)
        raise
    return replace(golden, file=file)


def parse_golden(document: Document, override: Path | None = None, *, enforce_rules: bool = True) -> Golden:
    document.check_format(FORMAT)
    plan = document.validate(ImagePlan, document.data)
    profile = _profile(document, override)
    values = replace(model_values(document, profile), chemistry=_chemistry(document))
    pack = pack_values(document, profile, values)
    if plan is not None:
        plan = _settled(document, plan, profile, values)
    standing, waived = _findings(document, profile, values, plan)
    findings = tuple(finding for finding in standing if finding.level != "note")
    if enforce_rules:
        _note_errors(document, findings)
    document.finish()
    assert plan is not None
    notes = tuple(finding for finding in standing if finding.level == "note")
    sections = {name: typed for name in SECTIONS if (typed := document.get(name)) is not None}
    return Golden(profile, plan, values, pack, document.source, findings, None, notes, tuple(waived), sections)


def _note_errors(document: Document, findings: tuple[RuleFinding, ...]) -> None:
    for finding in findings:
        if finding.level == "error":
            document.problem(finding.where, finding.message, quote=False)


def _profile(document: Document, override: Path | None) -> Profile:
    """Nothing more can be checked without one, so this raises the errors so far."""
    profile = None
    if isinstance(typed_chip := document.get("chip"), str):
        with document.at("chip"):
            profile = load_profile(chip_name(typed_chip), override)
    if profile is None:
        document.finish()
    assert profile is not None
    return profile


def _chemistry(document: Document) -> str | None:
    if isinstance(typed := document.get("chemistry"), str):
        with document.at("chemistry"):
            return find_chemistry(typed).name
    return None


def _findings(
    document: Document, profile: Profile, values: Values, plan: ImagePlan | None
) -> tuple[list[RuleFinding], list[RuleFinding]]:
    """Those that stand, and those that are waived."""
    if plan is None:
        return check_fields(profile, values), []
    found = check_fields(profile, values, shipping=plan.shipping) + check_plan(profile, values, plan)
    standing, waived = (
        [replace(finding, line=document.line(finding.where)) for finding in group]
        for group in waivers.applied(found, plan.waive)
    )
    return standing, waived


def _settled(document: Document, plan: ImagePlan, profile: Profile, values: Values) -> ImagePlan:
    """Check the sections against the chip, and give the names in them one spelling."""
    changes: dict[str, Any] = {"chip": profile.chip, "chemistry": values.chemistry}
    changes["waive"] = waivers.checked(document, plan.waive, profile)
    if plan.identity:
        changes["identity"] = identity.checked(document, plan.identity, profile, values)
    if plan.protection:
        changes["protection"] = None
        with document.at("protection", "part"):
            changes["protection"] = plan.protection.model_copy(update={"part": find_part(plan.protection.part).name})
    return plan.model_copy(update=changes)

"""Load and validate a golden image, and calculate its content hash."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from jtmprog.errors import BadInput
from jtmprog.files.disk import SourceFile, located
from jtmprog.files.document import Document
from jtmprog.files.settings_types import refuse_as_image
from jtmprog.files.text import decode
from jtmprog.golden import components, identity, waivers
from jtmprog.golden.field_values import model_values, pack_values
from jtmprog.golden.pattern_overlap import fits
from jtmprog.golden.rules import RuleFinding, check_fields, check_plan
from jtmprog.golden.sections import ComponentPlan, ImagePlan, StagesPlan
from jtmprog.profile import Profile, chip_name, load_profile
from jtmprog.profile.chemistry import Chemistry, chemistry_of, find_chemistry
from jtmprog.profile.protection import find_part
from jtmprog.profile.schema import SHARED_TERMS
from jtmprog.profile.values import Values

FORMAT = 1
_NOT_STEPS = {"format", "chip", "name", "revision", "fields", "padding", "pack"}
SECTIONS = tuple(name for name in ImagePlan.model_fields if name not in _NOT_STEPS)


@dataclass(frozen=True)
class Golden:
    """A validated golden image: what every pack of one product must hold, and what is done to it."""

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
        """The number of cells in series. Where the image allows two counts, this is the lower."""
        return max(int(self.values.number("cells")), 1)

    @property
    def stages(self) -> tuple[Literal["board", "pack", "final"], ...]:
        """The stages that every pack must pass, in order."""
        plan = self.plan.stages or StagesPlan()
        if plan.board:
            return ("board", "pack", "final") if plan.final else ("board", "pack")
        return ("pack", "final") if plan.final else ("pack",)

    @property
    def rest_seconds(self) -> float:
        """The rest that a pack must have between its pack stage and its final test."""
        plan = self.plan.stages
        return plan.final.rest if plan and plan.final else 0.0

    @property
    def board_pattern(self) -> str | None:
        """The pattern of the board's own label, if it has one."""
        plan = self.plan.stages
        return plan.board.pattern if plan and plan.board else None

    def components(self, stage: str) -> dict[str, ComponentPlan]:
        """Return the components that are scanned at a stage, by name. The board's own label is one, at `pack`."""
        return components.of_stage(self.plan, stage)

    def kinds_of_label(self, code: str) -> list[str]:
        """Return the name of each kind of label whose pattern this code fits."""
        patterns = [*components.pack_pattern(self.plan), *components.component_patterns(self.plan)]
        return [each.name for each in patterns if fits(each.pattern, code)]

    @property
    def waivers(self) -> dict[str, str]:
        """The rules that this product may break, each with its reason."""
        return dict(self.plan.waive)

    @property
    def warnings(self) -> list[str]:
        return [finding.message for finding in self.findings if finding.level == "warning"]

    @cached_property
    def content_hash(self) -> str:
        """A SHA-256 of what is done to a pack. Names, comments, order and the spelling of units do not count."""
        hashed = {name: raw for name, raw in self.values.raw.items() if self._is_hashed(name)}
        fields = {name: raw.hex() if isinstance(raw, bytes) else raw for name, raw in hashed.items()}
        return hashlib.sha256(
            json.dumps([self.profile.chip, fields, self.steps()], sort_keys=True).encode()
        ).hexdigest()

    def _is_hashed(self, name: str) -> bool:
        """Return whether a field counts in the hash. Parts count through their whole, so both spellings agree."""
        spec = self.profile.spec.fields[name]
        return not spec.part_of and (
            spec.hashed_at_default or self.values.raw[name] != self.values.fields[name].default
        )

    def steps(self) -> dict[str, Any]:
        """Return the sections that say what is done besides writing the fields.

        A key at its default is left out, at any depth. So a new optional key never changes an older image's hash.
        """
        return self.plan.model_dump(mode="json", exclude=_NOT_STEPS, exclude_defaults=True)


def load_golden(path: Path | str, profile: Path | None = None, *, enforce_rules: bool = True) -> Golden:
    """Read a golden image. Raise `BadInput` with every error at once. Warnings are kept in the result."""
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
    values = replace(
        model_values(document, profile), chemistry=_chemistry(document), cells=plan.cells if plan else None
    )
    pack = pack_values(document, profile, values)
    if plan is not None:
        plan = _normalised(document, plan, profile, values)
    active, waived = _findings(document, profile, values, plan)
    findings = tuple(finding for finding in active if finding.level != "note")
    if enforce_rules:
        _note_errors(document, findings)
    document.finish()
    assert plan is not None
    _require_terms(profile, values)
    notes = tuple(finding for finding in active if finding.level == "note")
    sections = {name: document.get(name) for name in SECTIONS if document.get(name) is not None}
    return Golden(profile, plan, values, pack, document.source, findings, None, notes, tuple(waived), sections)


def _require_terms(profile: Profile, values: Values) -> None:
    """Refuse an override that leaves a common term without a value, since the safety rules would then be skipped."""
    unknown = [term for term in SHARED_TERMS if not values.knows([term])]
    if unknown and profile.override:
        raise BadInput(f"{profile.override.path}: The term {unknown[0]} has no value for this image.", kind="bad-file")


def _note_errors(document: Document, findings: tuple[RuleFinding, ...]) -> None:
    for finding in findings:
        if finding.level == "error":
            document.problem(finding.where, finding.message, quote=False)


def _profile(document: Document, override: Path | None) -> Profile:
    """Load the chip's profile. Without one nothing more can be checked, so raise the errors found so far."""
    profile = None
    typed_chip = document.get("chip")
    if isinstance(typed_chip, str):
        with document.at("chip"):
            profile = load_profile(chip_name(typed_chip), override)
    if profile is None:
        document.finish()
    assert profile is not None
    return profile


def _chemistry(document: Document) -> str | None:
    typed = document.get("chemistry")
    if isinstance(typed, str):
        with document.at("chemistry"):
            return find_chemistry(typed).name
    return None


def _findings(
    document: Document, profile: Profile, values: Values, plan: ImagePlan | None
) -> tuple[list[RuleFinding], list[RuleFinding]]:
    """Run the rules. Return the findings that apply, and those that are waived."""
    if plan is None:
        return check_fields(profile, values), []
    found = check_fields(profile, values, shipping=plan.shipping) + check_plan(profile, values, plan)
    found += components.check_patterns(plan)
    active, waived = (
        [replace(finding, line=document.line(finding.where)) for finding in group]
        for group in waivers.partition(found, plan.waive)
    )
    return active, waived


def _normalised(document: Document, plan: ImagePlan, profile: Profile, values: Values) -> ImagePlan:
    """Check the sections against the chip, and give the names in them their standard spelling."""
    changes: dict[str, Any] = {"chip": profile.chip, "chemistry": values.chemistry}
    changes["waive"] = waivers.validated(document, plan.waive, profile)
    components.check_names(document, plan)
    if plan.identity:
        changes["identity"] = identity.validated(document, plan.identity, profile, values, components.part_names(plan))
    if plan.protection:
        changes["protection"] = None
        with document.at("protection", "part"):
            changes["protection"] = plan.protection.model_copy(update={"part": find_part(plan.protection.part).name})
    return plan.model_copy(update=changes)

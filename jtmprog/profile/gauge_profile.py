"""Load a gauge's profile: its facts, commands and fields, with the user's override applied."""

import contextlib
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from jtmprog.errors import BadInput
from jtmprog.files.disk import SourceFile, shipped
from jtmprog.files.document import validate_options
from jtmprog.files.text import squash, suggest
from jtmprog.profile import formula
from jtmprog.profile.field_builder import build_field
from jtmprog.profile.fields import Basis, Bits, Field, Number, Raw
from jtmprog.profile.loading import READ_ONLY_CHIP, READ_ONLY_REASON, overridden_spec, shipped_data
from jtmprog.profile.schema import FieldSpec, ProfileSpec, Provenance
from jtmprog.profile.settings import Common, CommonWaits, ProfileTable, WireTable
from jtmprog.profile.values import Values

F = TypeVar("F", bound=ProfileTable)


@cache
def chip_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (shipped("profiles") / "gauges").glob("*.yaml")))


def chip_name(typed: str) -> str:
    """Return the standard spelling of a chip's name. Raise `ValueError` for an unknown chip."""
    if typed in chip_names():
        return typed
    if squash(typed) == READ_ONLY_CHIP:
        raise ValueError(READ_ONLY_REASON)
    if squash(typed) not in chip_names():
        raise ValueError(f"There is no chip {typed!r}. Choose from {', '.join(chip_names())}.")
    return squash(typed)


class Profile:
    """Everything that the tool knows of one gauge chip."""

    def __init__(self, spec: ProfileSpec, override: SourceFile | None = None) -> None:
        self.spec = spec
        self.override = override
        self.chip = spec.chip
        self.commands = spec.commands
        self.subcommands = spec.subcommands
        self.bits = {
            table: {name: Bits(b.bit, b.bit + b.width - 1, b.description, b.choices) for name, b in entries.items()}
            for table, entries in spec.bits.items()
        }
        self._layouts: dict[tuple[object, ...], dict[str, Field]] = {}
        self._typed: dict[type[ProfileTable], ProfileTable] = {}

    def basis(self, fact: Provenance) -> Basis:
        return fact.basis or self.spec.basis

    def settings(self, model: type[F]) -> F:
        """Return the settings as a typed model."""
        return self._typed_table(model, "settings")

    def waits(self, model: type[F]) -> F:
        """Return the waits, in seconds, as a typed model."""
        return self._typed_table(model, "waits")

    @property
    def common(self) -> Common:
        return self.settings(Common)

    @property
    def common_waits(self) -> CommonWaits:
        return self.waits(CommonWaits)

    @property
    def wire(self) -> WireTable:
        return self._typed_table(WireTable, "wire")

    def _typed_table(self, model: type[F], table: str) -> F:
        if model not in self._typed:
            given = {name: fact.value for name, fact in getattr(self.spec, table).items()}
            try:
                self._typed[model] = model.model_validate(given)
            except ValidationError as errors:
                first = errors.errors()[0]
                why = first["msg"].removeprefix("Value error, ")
                raise BadInput(f"The profile's {table}.{first['loc'][0]}: {why}", kind="bad-file") from None
        typed = self._typed[model]
        assert isinstance(typed, model)
        return typed

    def facts(self) -> Iterator[tuple[str, Provenance]]:
        """Yield every entry that has a basis, with its dotted place in the file."""
        for table in ("settings", "waits", "wire", "channels", "commands", "subcommands", "fields"):
            yield from ((f"{table}.{name}", fact) for name, fact in getattr(self.spec, table).items())
        for table, entries in self.spec.bits.items():
            yield from ((f"bits.{table}.{name}", fact) for name, fact in entries.items())

    def field_name(self, typed: str) -> str:
        """Look up a field by our name or the datasheet's, in any case. Raise `ValueError` if there is none."""
        if squash(typed) not in self._spellings:
            raise ValueError(f"The {self.chip} has no such field. {suggest(typed, self.spec.fields)}".rstrip())
        return self._spellings[squash(typed)]

    @cached_property
    def _spellings(self) -> dict[str, str]:
        fields = self.spec.fields
        return {squash(spec.label): name for name, spec in fields.items()} | {squash(name): name for name in fields}

    @cached_property
    def plain_fields(self) -> dict[str, Field]:
        """The fields whose existence and scale depend on no other field."""
        return {
            name: self._field(name, spec, formula.constant(spec.scale))
            for name, spec in self.spec.fields.items()
            if not spec.when and not formula.names(spec.scale)
        }

    def values(self, raw: Mapping[str, Raw]) -> Values:
        """Pair raw values with their fields. Some fields exist or scale only according to another's value."""
        deciding = {name: raw[name] for name in self._layout_inputs if name in raw}
        key = tuple(deciding.items())
        fields = self._layouts.get(key) or self._layouts.setdefault(key, self._layout(deciding))
        return Values(fields, {name: raw[name] for name in fields if name in raw}, self.spec.terms)

    @cached_property
    def _layout_inputs(self) -> list[str]:
        formulas = [text for spec in self.spec.fields.values() for text in (spec.when, spec.scale) if text]
        return sorted({name.partition(".")[0] for text in formulas for name in formula.names(text)})

    def _layout(self, deciding: Mapping[str, Raw]) -> dict[str, Field]:
        plain, fields = Values(self.plain_fields, deciding, self.spec.terms), {}
        for name, spec in self.spec.fields.items():
            with contextlib.suppress(KeyError):
                if name in self.plain_fields:
                    fields[name] = self.plain_fields[name]
                elif not spec.when or plain.evaluate(spec.when):
                    fields[name] = self._field(name, spec, plain.evaluate(spec.scale))
        return fields

    def decode(self, memory: Mapping[int, int], given: Mapping[str, Raw] | None = None) -> Values:
        """Decode every field whose bytes are known, except keys. `given` supplies values that no byte stores."""
        raw = _read_fields(self.plain_fields, memory)
        plain = Values(self.plain_fields, raw, self.spec.terms)
        for name, field in self.plain_fields.items():
            estimate = self.spec.fields[name].estimate
            if isinstance(field, Number) and estimate:
                raw[name] = given[name] if given and name in given else _estimated(field, estimate, plain)
        others = {name: field for name, field in self.values(raw).fields.items() if name not in self.plain_fields}
        return self.values(raw | _read_fields(others, memory))

    def parts(self, whole: str) -> list[str]:
        """Return the names of the fields into which this one is divided."""
        return [name for name, spec in self.spec.fields.items() if spec.part_of == whole]

    def nominal(self, values: Values) -> dict[str, Raw]:
        """Return the values that the per-pack fields of a new, uncalibrated pack hold."""
        nominal: dict[str, Raw] = {}
        for name, field in values.fields.items():
            rule = self.spec.fields[name].nominal
            if isinstance(field, Number) and rule:
                nominal[name] = field.nearest(values.evaluate(rule))
            elif field.per_pack and field.default is not None:
                nominal[name] = field.default
        return nominal

    def _field(self, name: str, spec: FieldSpec, scale: Fraction) -> Field:
        return build_field(name, spec, scale, self.basis(spec), self.common, self.bits)


def _estimated(field: Number, estimate: str, stored: Values) -> Raw:
    try:
        return field.nearest(stored.evaluate(estimate))
    except KeyError:
        return field.default or field.low


def _read_fields(fields: Mapping[str, Field], memory: Mapping[int, int]) -> dict[str, Raw]:
    found = ((name, field.get(memory)) for name, field in fields.items() if field.owner != "secret")
    return {name: raw for name, raw in found if raw is not None}


def load_profile(chip: str, override: Path | None = None) -> Profile:
    """Return a chip's profile, with an override file applied if one is given."""
    try:
        chip = READ_ONLY_CHIP if squash(chip) == READ_ONLY_CHIP else chip_name(chip)
    except ValueError as error:
        raise BadInput(str(error)) from None
    return _shipped_profile(chip) if override is None else _overridden_profile(chip, SourceFile.read(override))


@cache
def _shipped_profile(chip: str) -> Profile:
    return Profile(validate_options(ProfileSpec, shipped_data(chip), f"profiles/gauges/{chip}.yaml: "))


def _overridden_profile(chip: str, file: SourceFile) -> Profile:
    profile = Profile(overridden_spec(_shipped_profile(chip).spec, file), file)
    try:
        for field in profile.plain_fields.values():
            if isinstance(field, Number) and not field.scale:
                raise ValueError(f"{field.name} has a scale of 0.")
    except (ValueError, KeyError) as error:
        raise BadInput(f"{file.path}: A field cannot be built: {error}", kind="bad-file") from None
    return profile

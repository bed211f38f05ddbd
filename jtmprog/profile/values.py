"""A set of field values, and the differences between two such sets."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from jtmprog.profile import formula
from jtmprog.profile.chemistry import chemistry_number
from jtmprog.profile.fields import Field, Flags, Integer, Memory, Raw


@dataclass(frozen=True, repr=False)
class Values:
    fields: Mapping[str, Field]  # all that exist for this kind of pack
    raw: Mapping[str, Raw]  # those that have a value
    terms: Mapping[str, str]  # formulas that every chip defines in its own fields, such as `cells`
    chemistry: str | None = None  # by name, where an image states it

    def __repr__(self) -> str:
        return f"Values({self.shown()})"

    def __getitem__(self, name: str) -> str:
        """As a golden image would spell it: `2600 mAh`."""
        return self.fields[name].show(self.raw[name])

    def __contains__(self, name: str) -> bool:
        return name in self.raw

    def shown(self) -> dict[str, str]:
        return {name: self[name] for name in self.raw if self.fields[name].owner != "secret"}

    def number(self, name: str) -> Fraction:
        """A field in its own unit, a bit (`field.bit`), a term or a chemistry's figure. Raises `KeyError` for none."""
        if name in self.terms:
            return self.evaluate(self.terms[name])
        field_name, _, bit = name.partition(".")
        if field_name in ("chemistry", "family", "label"):
            return chemistry_number(self, name)
        field, raw = self.fields[field_name], self.raw[field_name]
        if not isinstance(field, Integer) or not isinstance(raw, int):
            raise KeyError(name)
        try:
            return Fraction(field.bits[bit].of(raw)) if bit and isinstance(field, Flags) else field.number(raw)
        except ZeroDivisionError:
            raise KeyError(name) from None

    def knows(self, names: Iterable[str]) -> bool:
        try:
            return all(self.number(name) is not None for name in names)
        except KeyError:
            return False

    def evaluate(self, text: str) -> Fraction:
        return formula.evaluate(text, self.number)

    def with_raw(self, raw: Mapping[str, Raw]) -> "Values":
        """Other values of the same fields."""
        return replace(self, raw=dict(raw))

    def only(self, names: Iterable[str]) -> "Values":
        return self.with_raw({name: self.raw[name] for name in names if name in self.raw})

    def stored(self) -> list[tuple[Field, Raw]]:
        return [(self.fields[name], raw) for name, raw in self.raw.items() if self.fields[name].addresses]

    def applied_to(self, memory: Mapping[int, int]) -> Memory:
        result = dict(memory)
        for field, raw in self.stored():
            field.put(result, raw)
        return result


@dataclass(frozen=True)
class FieldComparison:
    field: str
    expected: str
    found: str | None  # None: it could not be read
    matches: bool


@dataclass(frozen=True)
class Comparison:
    rows: tuple[FieldComparison, ...]

    @property
    def differences(self) -> list[FieldComparison]:
        return [row for row in self.rows if row.found is not None and not row.matches]

    @property
    def unchecked(self) -> list[str]:
        return [row.field for row in self.rows if row.found is None]

    @property
    def ok(self) -> bool:
        """Nothing that could be read differs. See `unchecked` for what could not be."""
        return not self.differences


def compare(expected: Values, memory: Mapping[int, int]) -> Comparison:
    rows = []
    for field, raw in expected.stored():
        found = field.get(memory)
        if field.owner == "secret":
            shown = None if found is None else "(hidden)" if found == raw else "(another key)"
            rows.append(FieldComparison(field.name, "(hidden)", shown, found == raw))
        else:
            shown = None if found is None else field.show_beside(found, raw)
            rows.append(FieldComparison(field.name, field.show_beside(raw, found), shown, found == raw))
    return Comparison(tuple(rows))


def is_valid(fields: Mapping[str, Field], memory: Mapping[int, int]) -> bool:
    """Whether every validity mark is in place."""
    return all(field.get(memory) == field.default for field in fields.values() if field.owner == "mark")

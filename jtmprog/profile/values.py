"""A set of field values, and its field-by-field comparison with a chip's memory."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from jtmprog.profile import formula
from jtmprog.profile.cell_count import counts_by_voltage
from jtmprog.profile.chemistry import chemistry_number
from jtmprog.profile.fields import Field, Flags, Integer, Memory, Raw, Text


@dataclass(frozen=True, repr=False)
class Values:
    """The raw values of some of a gauge's fields, with the codecs that show and store them."""

    fields: Mapping[str, Field]  # all that exist for this kind of pack
    raw: Mapping[str, Raw]  # those that have a value
    terms: Mapping[str, str]  # formulas that every chip defines in its own fields, such as `cells`
    chemistry: str | None = None  # by name, where an image states it
    cells: int | None = None  # in series, where an image states it

    def __repr__(self) -> str:
        return f"Values({self.shown()})"

    def __getitem__(self, name: str) -> str:
        """Return a value as a golden image spells it: `2600 mAh`."""
        return self.fields[name].show(self.raw[name])

    def __contains__(self, name: str) -> bool:
        return name in self.raw

    def shown(self) -> dict[str, str]:
        return {name: self[name] for name in self.raw if self.fields[name].owner != "secret"}

    def number(self, name: str) -> Fraction:
        """Return a field in its own unit, a bit (`field.bit`), a term or a chemistry's figure.

        Raise `KeyError` if the name has no value.
        """
        if name in self.terms:
            # `cells` depends on `charging_mv` through `series.cells`, and an override may do the reverse.
            others = {term: text for term, text in self.terms.items() if term != name}
            return Values(self.fields, self.raw, others, self.chemistry, self.cells).evaluate(self.terms[name])
        if name == "series.cells":
            return Fraction(self.cells or counts_by_voltage(self)[0])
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

    @property
    def chemistry_label(self) -> str:
        """The text of `device_chemistry`, or "" if there is none."""
        field = self.fields.get("device_chemistry")
        if not isinstance(field, Text) or field.name not in self:
            return ""
        return field.content(self.raw[field.name]).decode("latin-1")

    def possible_cell_counts(self) -> list[int]:
        """Return each cell count that the fields allow, lowest first. The term `cells` is the first of them."""
        try:
            counts = [self.cells] if self.cells else counts_by_voltage(self)
            return sorted({int(replace(self, cells=count).number("cells")) for count in counts})
        except KeyError:
            return [int(self.number("cells"))] if self.knows(["cells"]) else []

    def knows(self, names: Iterable[str]) -> bool:
        try:
            return all(self.number(name) is not None for name in names)
        except KeyError:
            return False

    def evaluate(self, text: str) -> Fraction:
        return formula.evaluate(text, self.number)

    def with_raw(self, raw: Mapping[str, Raw]) -> "Values":
        """Return other values of the same fields."""
        return replace(self, raw=dict(raw))

    def only(self, names: Iterable[str]) -> "Values":
        return self.with_raw({name: self.raw[name] for name in names if name in self.raw})

    def stored(self) -> list[tuple[Field, Raw]]:
        return [(self.fields[name], raw) for name, raw in self.raw.items() if self.fields[name].addresses]

    def applied_to(self, memory: Mapping[int, int]) -> Memory:
        """Return a copy of `memory` with these values stored in it."""
        result = dict(memory)
        for field, raw in self.stored():
            field.put(result, raw)
        return result


@dataclass(frozen=True)
class FieldComparison:
    """The expected and the found value of one field, as text."""

    field: str
    expected: str
    found: str | None  # None: it could not be read
    matches: bool


@dataclass(frozen=True)
class Comparison:
    """The result of comparing expected values with a chip's memory."""

    rows: tuple[FieldComparison, ...]

    @property
    def differences(self) -> list[FieldComparison]:
        return [row for row in self.rows if row.found is not None and not row.matches]

    @property
    def unchecked(self) -> list[str]:
        return [row.field for row in self.rows if row.found is None]

    @property
    def ok(self) -> bool:
        """Whether every field that could be read matches. `unchecked` lists the others."""
        return not self.differences


def compare(expected: Values, memory: Mapping[int, int]) -> Comparison:
    """Compare values with a chip's memory. Keys are compared but never shown."""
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
    """Return whether every validity mark is in place."""
    return all(field.get(memory) == field.default for field in fields.values() if field.owner == "mark")

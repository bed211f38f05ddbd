"""Calculate a pack's identity fields from its barcode, its components, the date and an allocated serial number."""

import datetime
import re
from collections.abc import Collection, Mapping, Sequence

from jtmprog.errors import BadInput
from jtmprog.files.document import Document
from jtmprog.files.text import suggest
from jtmprog.golden.sections import IdentityPlan
from jtmprog.profile import Profile
from jtmprog.profile.fields import Code, Date, Field, Raw, Text
from jtmprog.profile.values import Values

_PART = re.compile(r"\{(\w+)(?::(0\d{1,2}))?\}")  # {lot}, or {next_serial:06} for leading zeros
_BUILT_IN = ("barcode", "date", "next_serial")
# Typical wrong scans: a list's heading, a fixture's label, a stray key.
_STRAY_WORDS = ("Barcode", "BARCODE", "barcode", "Serial", "SERIAL", "C", "c", "7")


def takes_any_word(plan: IdentityPlan | None) -> bool:
    """Return whether the barcode pattern accepts text that is clearly not a barcode."""
    return plan is None or any(re.fullmatch(plan.pattern, word, re.ASCII) for word in _STRAY_WORDS)


def parts_used(template: str) -> set[str]:
    return {match[1] for match in _PART.finditer(template)}


def uses(plan: IdentityPlan | None, part: str) -> bool:
    return plan is not None and any(part in parts_used(template) for template in plan.fields.values())


def without_parts(plan: IdentityPlan | None, parts: Collection[str]) -> IdentityPlan | None:
    """Return the plan without the fields that use any of these parts."""
    if plan is None:
        return None
    fields = {name: template for name, template in plan.fields.items() if parts_used(template).isdisjoint(parts)}
    return plan.model_copy(update={"fields": fields})


def validated(
    document: Document, plan: IdentityPlan, profile: Profile, values: Values, component_parts: Sequence[str] = ()
) -> IdentityPlan:
    """Check the `identity` section against the chip, and return it with standard field names."""
    known = [*_BUILT_IN, *re.compile(plan.pattern).groupindex, *component_parts]
    fields = {}
    for typed_name, template in plan.fields.items():
        with document.at("identity", "fields", typed_name):
            name = profile.field_name(typed_name)
            if profile.spec.fields[name].owner != "identity":
                choices = ", ".join(each.name for each in values.fields.values() if each.owner == "identity")
                raise ValueError(f"This field holds no identity. Choose from {choices}.")
            for part in parts_used(template):
                if part in component_parts and known.count(part) > 1:
                    raise ValueError(f"Two parts are called {{{part}}}. Rename a component, or a pattern's group.")
                if part not in known and not re.fullmatch(r"gs1_\d{2,4}", part):
                    raise ValueError(f"The pattern has no part {{{part}}}. {suggest(part, known)}")
            if re.search("[{}]", _PART.sub("", template)):
                raise ValueError("A part is written {name}, or {name:06} for leading zeros.")
            if not parts_used(template):
                _parse(values.fields[name], template)
            fields[name] = template
    return plan.model_copy(update={"fields": fields})


def barcode_parts(plan: IdentityPlan | None, barcode: str, elements: Mapping[str, str]) -> dict[str, str]:
    """Split a barcode into the parts that templates can use. `elements` are its GS1 elements, if any."""
    if plan is None:
        return {}
    match = re.fullmatch(plan.pattern, barcode, re.ASCII)
    if match is None:
        raise BadInput(
            f"The barcode {barcode} does not fit this product's pattern, {plan.pattern}.",
            kind="bad-barcode",
            hint="Check that this is the right product, and scan the pack's own label.",
        )
    groups = {name: text for name, text in match.groupdict().items() if text is not None}
    return {"barcode": barcode, **{f"gs1_{code}": text for code, text in elements.items()}, **groups}


def identity_values(
    plan: IdentityPlan | None, layout: Values, parts: Mapping[str, str], today: datetime.date, serial: int
) -> Values:
    """Fill in the templates, and return the identity fields of one pack."""
    offered = {"date": today.isoformat(), "next_serial": str(serial), **parts}
    raw = {}
    for name, template in plan.fields.items() if plan else ():
        try:
            missing = parts_used(template) - offered.keys()
            if missing:
                raise ValueError(f"The barcode has no part {{{min(missing)}}}.")
            text = _PART.sub(lambda match: offered[match[1]].zfill(int(match[2] or 0)), template)
            raw[name] = _parse(layout.fields[name], text)
        except ValueError as error:
            raise BadInput(
                f"The identity of {parts['barcode']} does not fit {name}: {error}",
                kind="bad-barcode",
                hint="Check the label, and the image's `identity`.",
            ) from None
    return layout.with_raw(raw)


def _parse(field: Field, text: str) -> Raw:
    if isinstance(field, Text):
        return field.from_text(text)
    if isinstance(field, Date) and re.fullmatch(r"\d{6}", text):
        text = "20" + text  # labels, GS1 ones among them, give YYMMDD
    if not isinstance(field, Date) and not re.fullmatch(r"\d+|0[xX][0-9A-Fa-f]+", text):
        raise ValueError(f'{text!r} is not a decimal number. For hex, write the template as "0x{{part}}".')
    return field.parse(hex(int(text)) if isinstance(field, Code) and text.isdigit() else text)


def is_blank(field: Field, raw: Raw) -> bool:
    """Return whether an identity field has never been given a value."""
    return raw in (field.default, field.get(dict.fromkeys(field.addresses, 0xFF)))


def differs_only_in_date(template: str, field: Field, one: Raw, other: Raw) -> bool:
    undated = {re.sub(r"\d{4}-\d\d-\d\d", "", field.show(raw)) for raw in (one, other)}
    return "date" in parts_used(template) and len(undated) == 1

"""Generate a JSON Schema of golden images, for editors. It cannot compare units, so `golden check` is still needed."""

from collections.abc import Sequence
from typing import Any

from jtmprog.golden.rules import rule_names
from jtmprog.golden.sections import FINGERPRINT, ImagePlan
from jtmprog.golden.template import starting_values
from jtmprog.profile import Profile
from jtmprog.profile.chemistry import chemistries
from jtmprog.profile.fields import Field, Flags, Number, Text
from jtmprog.profile.protection import parts

_WITH_UNIT = r"^(raw:)?[-+]?[0-9.,]+ ?[^0-9]*$|^0x"


def _field(field: Field) -> dict[str, Any]:
    schema: dict[str, Any] = {"description": f"{field.label}: {field.description}. Allowed: {field.allowed()}."}
    if field.default is not None:
        schema["default"] = field.show(field.default)
    return schema | _value(field)


def _value(field: Field) -> dict[str, Any]:
    if isinstance(field, Flags):
        return {"type": ["object", "string", "integer"], "properties": _bits(field), "additionalProperties": False}
    if isinstance(field, Text):
        return {"type": ["string", "number", "boolean"], "anyOf": [{"maxLength": field.capacity}, {"pattern": "^hex:"}]}
    if not isinstance(field, Number):
        return {"type": ["string", "integer"]}
    if not field.whole_units:
        return {"type": "string", "pattern": _WITH_UNIT}
    return {"type": ["string", "integer"], "pattern": _WITH_UNIT, "minimum": field.low, "maximum": field.high}


def _bits(field: Flags) -> dict[str, Any]:
    return {
        name: {"description": bits.description, "type": "boolean" if bits.high == bits.low else "integer"}
        for name, bits in field.bits.items()
        if bits.mask & field.mask
    }


def every_field(profile: Profile) -> dict[str, Field]:
    """Return the fields of all chemistries and configurations. Scaled fields are as on a typical board."""
    typical = starting_values(profile)
    found = dict(typical.fields)
    for bits in (0x00, 0xBF):
        found = {**profile.values({**typical.raw, "pack_configuration": bits}).fields, **found}
    return {name: found[name] for name in profile.spec.fields}


def _for_chip(profile: Profile) -> dict[str, Any]:
    fields = every_field(profile).values()
    required = [f.name for f in profile.plain_fields.values() if f.owner == "model" and f.default is None]
    sections: dict[str, dict[str, Any]] = {
        "fields": {"properties": {f.name: _field(f) for f in fields if f.owner == "model"}, "required": required},
        "pack": {"properties": {f.name: {"description": f.description} for f in fields if f.per_pack}},
        "waive": {"properties": {name: {"type": "string", "minLength": 1} for name in rule_names(profile)}},
    }
    closed = {name: section | {"additionalProperties": False} for name, section in sections.items()}
    return {"if": {"properties": {"chip": {"const": profile.chip}}}, "then": {"properties": closed}}


def golden_schema(profiles: Sequence[Profile]) -> dict[str, Any]:
    schema = ImagePlan.model_json_schema()
    definitions, properties = schema["$defs"], schema["properties"]
    definitions["ProtectionPlan"]["properties"]["part"] = {"enum": list(parts())}
    definitions["TemperaturePlan"]["properties"]["sensors"]["type"] = ["array", "string"]
    properties["calibration"]["anyOf"].append({"const": "all"})
    for channel in definitions["CalibrationPlan"]["properties"].values():
        channel.get("anyOf", []).append({"const": True})
    for stage in definitions["StagesPlan"]["properties"].values():
        stage["anyOf"].append({"const": True})
    properties |= {"format": {"const": 1}, "chip": {"enum": [profile.chip for profile in profiles]}}
    properties["padding"]["additionalProperties"] = {"type": ["string", "integer"]}
    properties["chemistry"] = {"enum": list(chemistries())}
    properties["key_fingerprint"] = {"type": ["string", "number"], "pattern": f"^{FINGERPRINT}$"}
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {
        "$schema": dialect,
        **schema,
        "title": "jtmprog golden image",
        "required": ["format", "chip"],
        "allOf": [_for_chip(profile) for profile in profiles],
    }

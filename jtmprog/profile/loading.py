"""Reading a gauge's profile from the files that ship, and laying a user's file over it."""

from functools import cache
from typing import Any

from jtmprog.files import units
from jtmprog.files.disk import SourceFile, shipped
from jtmprog.files.document import Document
from jtmprog.files.text import decode, squash, suggest
from jtmprog.profile.schema import Fact, ProfileSpec

FORMAT = 1
_FACTS = ("settings", "waits", "wire")
_CHOICES = {"byte_order": ("big", "little")}


@cache
def shipped_data(chip: str) -> dict[str, Any]:
    folder = shipped("profiles")
    data = dict(Document.load(folder / "gauges" / f"{chip}.yaml").data)
    if base := data.pop("extends", None):
        data = _merged(Document.load(folder / f"{base}.yaml").data, data)
    return _merged(Document.load(folder / "rules.yaml").data, data)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, change in changes.items():
        old = base.get(key)
        if isinstance(old, dict) and isinstance(change, dict):
            merged[key] = _merged(old, change)
        elif isinstance(old, dict) and ("value" in old or "why" in old):
            merged[key] = old | {"value": change}
        else:
            merged[key] = [*(old or ()), *change] if key == "rules" and isinstance(change, list) else change
    return merged


def overridden_spec(base: ProfileSpec, file: SourceFile) -> ProfileSpec:
    document = Document(decode(file.data, str(file.path)), str(file.path))
    if document.get("format") is not None:
        document.check_format(FORMAT)
    if squash(str(document.get("chip") or base.chip)) != base.chip:
        document.problem(("chip",), f"This file is for another chip than the {base.chip}.")
    changes = _changes(document, base)
    spec = document.validate(ProfileSpec, _merged(shipped_data(base.chip), changes))
    if spec is not None:
        for table in _FACTS:
            for name in changes.get(table, ()):
                with document.at(table, name):
                    _check_like(getattr(spec, table)[name], getattr(base, table)[name], name)
    document.finish()
    assert spec is not None
    return spec


def _changes(document: Document, base: ProfileSpec) -> dict[str, Any]:
    changes = {squash(key): value for key, value in document.data.items() if squash(key) not in ("chip", "format")}
    for table in (*_FACTS, "channels"):
        if isinstance(typed := changes.get(table), dict):
            changes[table] = _respelt(document, table, typed, list(getattr(base, table)))
    return changes


def _respelt(document: Document, table: str, typed: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """No code would read a new name in these tables, so it can only be a misspelling."""
    known, respelt = {squash(name): name for name in names}, {}
    for name, value in typed.items():
        if squash(name) in known:
            respelt[known[squash(name)]] = value
        else:
            document.problem((table, name), f"Unknown name. {suggest(name, names)}".rstrip())
    return respelt


def _check_like(fact: Fact, shipped_fact: Fact, name: str) -> None:
    """An override is read when it is needed, so check now, before any write, that it reads like what it replaces."""
    new, old = ([each.value] if isinstance(each.value, str) else each.value for each in (fact, shipped_fact))
    if not old:
        raise ValueError("This fact only describes what the driver does, so it cannot be overridden.")
    if not new or (isinstance(shipped_fact.value, str) and len(new) > 1):
        raise ValueError("Expected one value here.")
    for typed in new:
        _check_value(typed, old[0], name)


def _check_value(typed: str, model: str, name: str) -> None:
    if name in _CHOICES and typed not in _CHOICES[name]:
        raise ValueError(f"Choose from {', '.join(_CHOICES[name])}.")
    if model in ("true", "false"):
        units.boolean(typed)
    elif model[:1].isdigit():
        unit = units.split(model)[1]
        if (units.quantity(typed, unit) if unit else units.integer(typed)) < 0:
            raise ValueError("This cannot be negative.")

"""Read the shipped profile files, and merge a user's override file into them."""

from functools import cache
from typing import Any

from jtmprog.files import units
from jtmprog.files.disk import SourceFile, shipped
from jtmprog.files.document import Document
from jtmprog.files.text import decode, snake, squash, suggest
from jtmprog.profile.schema import Fact, ProfileSpec, Rule

FORMAT = 1
READ_ONLY_CHIP = "sbs"  # any smart battery. It is not among `chip_names`, which can be programmed
READ_ONLY_REASON = (
    "The chip sbs stands for any smart battery, and is read-only: only info, monitor and diagnose take it."
)
_STANDARD_CODES = range(0x01, 0x24)  # SBS 1.1 leaves the meaning of the others to the maker
_FACT_TABLES = ("settings", "waits", "wire")
_CHOICES = {"byte_order": ("big", "little")}


@cache
def shipped_data(chip: str) -> dict[str, Any]:
    """Return a chip's profile file, merged with the file that it extends and with the common rules."""
    folder = shipped("profiles")
    if chip == READ_ONLY_CHIP:
        sbs = Document.load(folder / "sbs.yaml").data
        commands = {name: each for name, each in sbs["commands"].items() if int(each["code"], 16) in _STANDARD_CODES}
        return {**Document.load(folder / "smart-battery.yaml").data, "commands": commands, "bits": sbs["bits"]}
    data = dict(Document.load(folder / "gauges" / f"{chip}.yaml").data)
    base = data.pop("extends", None)
    if base:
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
    """Apply an override file to a profile. Raise `BadInput` with all of the file's errors."""
    document = Document(decode(file.data, str(file.path)), str(file.path))
    if document.get("format") is not None:
        document.check_format(FORMAT)
    if squash(str(document.get("chip") or base.chip)) != base.chip:
        document.problem(("chip",), f"This file is for another chip than the {base.chip}.")
    changes = _changes(document, base)
    if isinstance(changes.get("rules"), list):
        # Check these before they are appended to the shipped rules, so that an error has the file's own index and line.
        rules = enumerate(changes["rules"])
        changes["rules"] = [rule for index, rule in rules if document.validate(Rule, rule, "rules", index)]
    spec = document.validate(ProfileSpec, _merged(shipped_data(base.chip), changes))
    if spec is not None:
        for table in _FACT_TABLES:
            for name in changes.get(table, ()):
                with document.at(table, name):
                    _check_override(getattr(spec, table)[name], getattr(base, table)[name], name)
    document.finish()
    assert spec is not None
    return spec


def _changes(document: Document, base: ProfileSpec) -> dict[str, Any]:
    changes = {squash(key): value for key, value in document.data.items() if squash(key) not in ("chip", "format")}
    for table in (*_FACT_TABLES, "channels"):
        typed = changes.get(table)
        if isinstance(typed, dict):
            changes[table] = _with_standard_names(document, table, typed, list(getattr(base, table)))
    return changes


def _with_standard_names(document: Document, table: str, typed: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Normalise a table's names. No code would read a new name, so an unknown one is an error."""
    known, renamed = {squash(name): name for name in names}, {}
    for name, value in typed.items():
        if squash(name) in known:
            renamed[known[squash(name)]] = value
        else:
            document.problem((table, name), f"Unknown name. {suggest(name, names)}".rstrip())
    return renamed


def _check_override(fact: Fact, shipped_fact: Fact, name: str) -> None:
    """Check that a new value has the type and unit of the shipped one.

    A driver reads a fact only when it needs it, which may be after the first write. So the check is made at loading.
    """
    new, old = ([each.value] if isinstance(each.value, str) else each.value for each in (fact, shipped_fact))
    if not old:
        raise ValueError("This fact only describes what the driver does, so it cannot be overridden.")
    if not new or (isinstance(shipped_fact.value, str) and len(new) > 1):
        raise ValueError("Expected one value here.")
    for typed in new:
        _check_value(typed, old[0], name)


def _check_value(typed: str, model: str, name: str) -> None:
    if name in _CHOICES and snake(typed) not in _CHOICES[name]:
        raise ValueError(f"Choose from {', '.join(_CHOICES[name])}.")
    if model in ("true", "false"):
        units.boolean(typed)
    elif model[:1].isdigit():
        unit = units.split(model)[1]
        if (units.quantity(typed, unit) if unit else units.integer(typed)) < 0:
            raise ValueError("This cannot be negative.")

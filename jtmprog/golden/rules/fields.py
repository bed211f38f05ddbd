"""Evaluate a profile's rules, which are formulas, on a set of field values."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import get_args

from jtmprog.files import units
from jtmprog.files.text import suggest
from jtmprog.golden.rules.findings import RuleFinding
from jtmprog.golden.sections import ShippingPlan
from jtmprog.profile import Profile, formula
from jtmprog.profile.chemistry import Chemistry, Family, chemistry_of
from jtmprog.profile.schema import Rule
from jtmprog.profile.values import Values


def check_fields(
    profile: Profile, values: Values, about: set[str] | None = None, shipping: ShippingPlan | None = None
) -> list[RuleFinding]:
    """Run every rule, or those that use a field in `about`. A rule that uses a name with no value is skipped.

    If the voltages allow several cell counts, an error under any of them is reported: the lowest count is the cautious
    one for over-charge, and the highest for over-discharge.
    """
    rules = [rule for rule in profile.spec.rules if about is None or about.intersection(formula.names(rule.require))]
    findings = _run(rules, values, shipping)
    for count in values.possible_cell_counts()[1:]:
        reported = {finding.rule for finding in findings}
        others = _run(rules, replace(values, cells=count), shipping)
        findings += [finding for finding in others if finding.level == "error" and finding.rule not in reported]
    return findings


def _run(rules: list[Rule], values: Values, shipping: ShippingPlan | None) -> list[RuleFinding]:
    broken = [rule for rule in rules if _is_broken(rule, partial(_number, values, shipping))]
    names = {rule.name for rule in broken if rule.name}
    return [_finding(rule, values) for rule in broken if rule.unless not in names]


def check_override_names(profile: Profile, values: Values) -> Iterator[RuleFinding]:
    """Warn of each name in an override's rules and terms that no image can give a value, such as a misspelt one."""
    if profile.override is None:
        return
    known = formula_names(profile, chemistry_of(values))
    formulas = [text for rule in profile.spec.rules for text in (rule.when, rule.require)]
    for text in (*formulas, *profile.spec.terms.values()):
        for name in formula.names(text):
            if name not in known:
                problem = f"{profile.override.path}: `{text}` is not checked, since {name} is not the name of a number."
                yield RuleFinding("warning", ("chip",), f"{problem} {suggest(name, known)}".rstrip())


def formula_names(profile: Profile, chemistry: Chemistry) -> set[str]:
    """Return every name that a formula may use."""
    fields = {name: spec for name, spec in profile.spec.fields.items() if spec.type[0] not in "SB"}  # not text or bytes
    return {
        *fields,
        *(f"{name}.{bit}" for name, spec in fields.items() for bit in profile.bits.get(spec.bits, ())),
        *profile.spec.terms,
        *(f"chemistry.{name}" for name, figure in chemistry if isinstance(figure, float)),
        *(f"{group}.{family}" for group in ("family", "label") for family in get_args(Family)),
        *(f"shipping.{name}" for name in ShippingPlan.model_fields),
        *("chemistry.stated", "label.agrees", "series.cells"),
    }


def implausible_constants(profile: Profile, values: Values) -> list[str]:
    """Return a message for each rule that a pack's calibration constants break."""
    constants = {name for name, field in values.fields.items() if field.owner == "calibration"}
    return [finding.text for finding in check_fields(profile, values, constants)]


def _number(values: Values, shipping: ShippingPlan | None, name: str) -> Fraction:
    if shipping and name.startswith("shipping."):
        return Fraction(bool(shipping.model_dump()[name.removeprefix("shipping.")]))
    return values.number(name)


def _is_broken(rule: Rule, number: Callable[[str], Fraction]) -> bool:
    try:
        return bool(formula.evaluate(rule.when, number)) and not formula.evaluate(rule.require, number)
    except KeyError:
        return False


def _finding(rule: Rule, values: Values) -> RuleFinding:
    names = _names_to_show(rule, values)
    facts = ", ".join(f"{name} is {_shown(values, name)}" for name in names)
    why = _fill_placeholders(rule.why, chemistry_of(values))
    places = [name.partition(".")[0] for name in names if name not in values.terms]
    return RuleFinding(
        rule.level, ("fields", *places[:1]), f"{facts}: {why}" if facts else _capital(why), rule=rule.name
    )


def _names_to_show(rule: Rule, values: Values) -> list[str]:
    """Return the names to show in a finding. A term that is only an alias is shown as its field."""
    names = [
        values.terms[name] if values.terms.get(name) in values.raw else name for name in formula.names(rule.require)
    ]
    own = [name for name in names if name in values.terms or name.partition(".")[0] in values]
    return sorted(filter(lambda name: values.knows([name]), own), key=lambda name: name in values.terms)


def _shown(values: Values, name: str) -> str:
    return values[name] if name in values else units.show(values.number(name), "", 1)


def _fill_placeholders(why: str, chemistry: Chemistry) -> str:
    """Replace `{title}`, `{charge_max}` and the like with the chemistry's own values."""
    known = {name: f"{each:g}" if isinstance(each, float) else str(each) for name, each in chemistry}
    return re.sub(r"\{(\w+)\}", lambda match: known.get(match[1], match[0]), why)


def _capital(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]

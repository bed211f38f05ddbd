"""The rules between fields, which the profiles state as formulas."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from jtmprog.files import units
from jtmprog.golden.rules.findings import RuleFinding
from jtmprog.golden.sections import ShippingPlan
from jtmprog.profile import Profile, formula
from jtmprog.profile.chemistry import Chemistry, chemistry_of
from jtmprog.profile.schema import Rule
from jtmprog.profile.values import Values


def check_fields(
    profile: Profile, values: Values, about: set[str] | None = None, shipping: ShippingPlan | None = None
) -> list[RuleFinding]:
    """Every rule, or those that name a field in `about`. A rule about something that has no value is passed over."""
    rules = [rule for rule in profile.spec.rules if about is None or about.intersection(formula.names(rule.require))]
    broken = [rule for rule in rules if _is_broken(rule, partial(_number, values, shipping))]
    names = {rule.name for rule in broken if rule.name}
    return [_finding(rule, values) for rule in broken if rule.unless not in names]


def implausible_constants(profile: Profile, values: Values) -> list[str]:
    """What the rules say against the calibration that a pack holds."""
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
    why = _filled(rule.why, chemistry_of(values))
    places = [name.partition(".")[0] for name in names if name not in values.terms]
    return RuleFinding(
        rule.level, ("fields", *places[:1]), f"{facts}: {why}" if facts else _capital(why), rule=rule.name
    )


def _names_to_show(rule: Rule, values: Values) -> list[str]:
    """A term that only stands for a field is shown as that field, which is what the user has to change."""
    names = [
        values.terms[name] if values.terms.get(name) in values.raw else name for name in formula.names(rule.require)
    ]
    own = [name for name in names if name in values.terms or name.partition(".")[0] in values]
    return sorted(filter(lambda name: values.knows([name]), own), key=lambda name: name in values.terms)


def _shown(values: Values, name: str) -> str:
    return values[name] if name in values else units.show(values.number(name), "", 1)


def _filled(why: str, chemistry: Chemistry) -> str:
    """With the chemistry's own word or figure for `{title}`, `{charge_max}` and the like."""
    known = {name: f"{each:g}" if isinstance(each, float) else str(each) for name, each in chemistry}
    return re.sub(r"\{(\w+)\}", lambda match: known.get(match[1], match[0]), why)


def _capital(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]

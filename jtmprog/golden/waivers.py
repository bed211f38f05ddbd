"""Validate and apply an image's `waive` section: the rules that it may break, each with a reason."""

from collections.abc import Mapping

from jtmprog.files.document import Document
from jtmprog.files.text import squash, suggest
from jtmprog.golden.rules import RuleFinding, rule_names
from jtmprog.profile import Profile


def validated(document: Document, typed: Mapping[str, str], profile: Profile) -> dict[str, str]:
    """Check the waivers, and return their reasons by each rule's standard name."""
    names = {squash(name): name for name in rule_names(profile)}
    waivers = {}
    for name, reason in typed.items():
        with document.at("waive", name):
            if squash(name) not in names:
                near = suggest(name, names.values()) or "`golden check` gives each rule's name in brackets."
                raise ValueError(f"The {profile.chip} has no such rule. {near}")
            if squash(reason) in ("", "true", "yes", "false", "no", "null"):
                raise ValueError("Give the reason why this product may break the rule. It goes into every record.")
            waivers[names[squash(name)]] = " ".join(reason.split())
    return waivers


def partition(findings: list[RuleFinding], waivers: Mapping[str, str]) -> tuple[list[RuleFinding], list[RuleFinding]]:
    """Split findings into those that still apply and those that are waived. Warn of an unused waiver."""
    standing = [finding for finding in findings if finding.rule not in waivers]
    for name in waivers:
        if not any(finding.rule == name for finding in findings):
            text = f"waive: The image keeps {name}. Remove this waiver, or it could hide a later mistake."
            standing.append(RuleFinding("warning", ("waive", name), text))
    return standing, [finding for finding in findings if finding.rule in waivers]

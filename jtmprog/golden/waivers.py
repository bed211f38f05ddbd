"""The `waive` section: named rules that one product may break, each for a reason."""

from collections.abc import Mapping

from jtmprog.files.document import Document
from jtmprog.files.text import squash, suggest
from jtmprog.golden.rules import RuleFinding, rule_names
from jtmprog.profile import Profile


def checked(document: Document, typed: Mapping[str, str], profile: Profile) -> dict[str, str]:
    """By each rule's proper name."""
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


def applied(findings: list[RuleFinding], waivers: Mapping[str, str]) -> tuple[list[RuleFinding], list[RuleFinding]]:
    """The findings that stand, and those that are waived."""
    standing = [finding for finding in findings if finding.rule not in waivers]
    for name in waivers:
        if not any(finding.rule == name for finding in findings):
            text = f"waive: The image keeps {name}, so take this waiver out before it lets a later mistake through."
            standing.append(RuleFinding("warning", ("waive", name), text))
    return standing, [finding for finding in findings if finding.rule in waivers]

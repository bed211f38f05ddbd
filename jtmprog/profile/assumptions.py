"""List the facts of a profile that are assumed rather than taken from the chip's datasheet."""

from dataclasses import dataclass

from jtmprog.profile.fields import Basis
from jtmprog.profile.gauge_profile import Profile, chip_names, load_profile
from jtmprog.profile.schema import IfWrong, Provenance


@dataclass(frozen=True)
class Assumption:
    """A group of facts that are not from the datasheet, and that share one reason."""

    chip: str
    facts: dict[str, Provenance]  # by their places in the profile, such as `waits.reset`
    basis: Basis
    if_wrong: IfWrong
    why: str
    confirm: str

    @property
    def must_be_confirmed(self) -> bool:
        return self.if_wrong != "copes"


def assumptions_of(profile: Profile) -> list[Assumption]:
    """Return the facts that are not from the datasheet, grouped by their reason."""
    groups: dict[tuple[Basis, IfWrong, str, str], dict[str, Provenance]] = {}
    for name, fact in profile.facts():
        basis = profile.basis(fact)
        if basis in ("related", "assumed"):
            groups.setdefault((basis, fact.if_wrong, fact.why, fact.confirm), {})[name] = fact
    return [Assumption(profile.chip, facts, *shared) for shared, facts in groups.items()]


def must_be_confirmed() -> list[Assumption]:
    """Return the assumptions, of all supported gauges, that must be confirmed on hardware."""
    return [each for chip in chip_names() for each in assumptions_of(load_profile(chip)) if each.must_be_confirmed]

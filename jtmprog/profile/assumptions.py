"""What a profile believes without its chip's datasheet, and which of that the job depends on."""

from dataclasses import dataclass

from jtmprog.profile.fields import Basis
from jtmprog.profile.gauge_profile import Profile, chip_names, load_profile
from jtmprog.profile.schema import IfWrong, Provenance


@dataclass(frozen=True)
class Assumption:
    """Facts that share one reason, and so stand or fall together."""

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
    alike: dict[tuple[Basis, IfWrong, str, str], dict[str, Provenance]] = {}
    for name, fact in profile.facts():
        if (basis := profile.basis(fact)) != "datasheet":
            alike.setdefault((basis, fact.if_wrong, fact.why, fact.confirm), {})[name] = fact
    return [Assumption(profile.chip, facts, *shared) for shared, facts in alike.items()]


def must_be_confirmed() -> list[Assumption]:
    """Those of every gauge that ships."""
    return [guess for chip in chip_names() for guess in assumptions_of(load_profile(chip)) if guess.must_be_confirmed]

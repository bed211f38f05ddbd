"""What a profile believes without its chip's datasheet, and which of that the job depends on."""

from dataclasses import dataclass

from jtmprog.image.profile.fields import Basis
from jtmprog.image.profile.gauge import Profile, chip_names, load_profile
from jtmprog.image.profile.schema import IfWrong, Known


@dataclass(frozen=True)
class Guess:
    """Facts that share one reason, and so stand or fall together."""

    chip: str
    facts: dict[str, Known]  # by their places in the profile, such as `waits.reset`
    basis: Basis
    if_wrong: IfWrong
    why: str
    confirm: str

    @property
    def load_bearing(self) -> bool:
        return self.if_wrong != "copes"


def guesses(profile: Profile) -> list[Guess]:
    alike: dict[tuple[Basis, IfWrong, str, str], dict[str, Known]] = {}
    for name, fact in profile.facts():
        if (basis := profile.basis(fact)) != "datasheet":
            alike.setdefault((basis, fact.if_wrong, fact.why, fact.confirm), {})[name] = fact
    return [Guess(profile.chip, facts, *shared) for shared, facts in alike.items()]


def load_bearing() -> list[Guess]:
    """Those of every gauge that ships."""
    return [guess for chip in chip_names() for guess in guesses(load_profile(chip)) if guess.load_bearing]

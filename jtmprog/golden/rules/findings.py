"""What a rule has against an image."""

from dataclasses import dataclass

from jtmprog.files.document import Where
from jtmprog.profile.schema import Level


@dataclass(frozen=True)
class RuleFinding:
    level: Level
    where: Where
    text: str
    line: int = 0
    rule: str = ""  # without one it cannot be waived: the image asks for what cannot be done

    @property
    def message(self) -> str:
        return f"{self.text} [{self.rule}]" if self.rule else self.text


@dataclass(frozen=True)
class SectionRule:
    """A rule about a section of an image. Those about its fields are in the profiles."""

    name: str
    level: Level
    summary: str  # of what breaks it, for the manual

    def broken(self, where: Where, text: str) -> RuleFinding:
        return RuleFinding(self.level, where, f"{where[0]}: {text}", rule=self.name)


def impossible(where: Where, text: str) -> RuleFinding:
    return RuleFinding("error", where, f"{where[0]}: {text}")

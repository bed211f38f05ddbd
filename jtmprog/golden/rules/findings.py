"""The result types of the golden image rules."""

from dataclasses import dataclass

from jtmprog.files.document import Where
from jtmprog.profile.schema import Level


@dataclass(frozen=True)
class RuleFinding:
    """One error, warning or note about an image."""

    level: Level
    where: Where
    text: str
    line: int = 0
    rule: str = ""  # empty if the image asks for something impossible, which cannot be waived

    @property
    def message(self) -> str:
        return f"{self.text} [{self.rule}]" if self.rule else self.text


@dataclass(frozen=True)
class SectionRule:
    """A rule about a section of an image. The rules about its fields are in the profiles."""

    name: str
    level: Level
    summary: str  # when it is broken, for the manual

    def broken(self, where: Where, text: str) -> RuleFinding:
        return RuleFinding(self.level, where, f"{where[0]}: {text}", rule=self.name)


def impossible(where: Where, text: str) -> RuleFinding:
    """Return an error that cannot be waived."""
    return RuleFinding("error", where, f"{where[0]}: {text}")

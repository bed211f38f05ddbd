"""What has been done to a pack, from which the state in every error follows."""

from dataclasses import dataclass, field
from typing import Literal

from jtmprog.errors import PackChanged, PackState


@dataclass
class Progress:
    """A driver notes each step here before it takes it."""

    written: Literal["nothing", "some", "all"] = "nothing"
    unlocked: bool = False  # found sealed, and opened by us
    sealing: bool = False  # begun and not confirmed
    sealed: bool = False
    changed: bool = False
    worked_round: list[str] = field(default_factory=list)  # facts of the profile that this chip does not follow
    longer_waits: dict[str, float] = field(default_factory=dict)  # for those that are waits, what was enough

    @property
    def state(self) -> PackState:
        if self.changed or self.sealing:
            return PackState.UNKNOWN
        if self.written == "some":
            return PackState.PARTLY_WRITTEN
        if self.sealed:
            return PackState.SEALED
        if self.written == "all":
            return PackState.WRITTEN
        return PackState.UNKNOWN if self.unlocked else PackState.UNTOUCHED

    def writing(self) -> None:
        if self.changed:
            raise PackChanged
        self.written = "some"

    def pack_changed(self) -> PackChanged:
        self.changed = True
        return PackChanged()

    def work_round(self, *facts: str) -> None:
        self.worked_round += [fact for fact in facts if fact not in self.worked_round]

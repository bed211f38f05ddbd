"""Whether a pack is on the fixture, told without an edge on its bus, which would wake a pack put to sleep.

The bus lines cannot tell: the fixture has the pull-ups, so they idle high either way. A changeover contact can. It
grounds one spare input while a pack is seated, and another while the fixture is empty. The adapter pulls both up, so a
contact that is not fitted, has a broken lead or is in mid-travel is never taken for an answer.
"""


def from_contact(*, seated: bool, empty: bool) -> bool | None:
    """The arguments say which of the two inputs are grounded."""
    if seated == empty:
        return None
    return seated

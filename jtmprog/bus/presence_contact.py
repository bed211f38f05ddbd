"""Detects a pack on the fixture from a changeover contact, with no bus traffic, which would wake a sleeping pack.

The bus lines idle high with or without a pack, since the fixture has the pull-ups. The contact grounds one spare input
while a pack is seated, and another while the fixture is empty. Both inputs are pulled up, so a contact that is missing,
broken or between positions gives no answer.
"""


def from_contact(*, seated: bool, empty: bool) -> bool | None:
    """Return whether a pack is seated, or None if unknown. The arguments say which inputs are grounded."""
    if seated == empty:
        return None
    return seated

"""Recognises the board that is being qualified, so that its bytes are never put back into another."""

from collections.abc import Iterable

from jtmprog.profile import Profile
from jtmprog.profile.fields import Field, Memory
from jtmprog.profile.values import is_valid


class BoardFingerprint:
    """The bytes that the board is known to hold, wherever a write may have been cut off."""

    def __init__(self, profile: Profile, backup: Memory) -> None:
        """Start from the board's own calibration and identity, which writing the image changes only if it is blank."""
        self._backup = backup
        fields = profile.plain_fields
        self._steady = [
            field
            for field in fields.values()
            if field.owner not in ("usage", "mark", "secret") and not profile.spec.fields[field.name].wander
        ]
        own = [field for field in self._steady if field.owner in ("calibration", "identity")]
        self._bytes = _bytes_of(own, backup) if is_valid(fields, backup) else {}

    def note_image(self, memory: Memory) -> None:
        """Note what the board holds, once the image is stored and has survived a reset."""
        self._bytes = _bytes_of(self._steady, memory)

    def begin_change(self, field: Field) -> None:
        """Stop relying on a field that an experiment is about to write."""
        for address in field.addresses:
            self._bytes.pop(address, None)

    def begin_restore(self) -> None:
        """Stop relying on the bytes that putting the backup back will write."""
        self._bytes = {address: byte for address, byte in self._bytes.items() if self._backup.get(address) == byte}

    def matches(self, memory: Memory) -> bool:
        """Return whether a board that holds these bytes can be the same one."""
        return all(memory.get(address) == byte for address, byte in self._bytes.items())


def _bytes_of(fields: Iterable[Field], memory: Memory) -> Memory:
    return {address: memory[address] for field in fields for address in field.addresses if address in memory}

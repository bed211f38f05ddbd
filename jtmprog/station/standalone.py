"""Where a pack is made: what the job asks of the station, without knowing its file."""

import socket
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.golden import Golden
from jtmprog.profile import Profile
from jtmprog.records.model import Attempt

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger


class StandaloneStation:
    """A PC with no station file: its own records, any image, and no hooks. A station overrides these."""

    central: str | None = None
    serial_lease = 200

    @property
    def name(self) -> str:
        return socket.gethostname()

    def ledger(self, records: Path | str | None) -> "AbstractContextManager[Ledger]":
        from jtmprog.records.ledger import open_ledger  # SQLAlchemy is slow to load, and most commands keep no record

        return open_ledger(records, self.central, self.name, self.serial_lease)

    def approve(self, golden: Golden | None, profile: Profile) -> str:
        """Refuse an image, or a profile override, that may not be written here. Returns who signed the image."""
        return ""

    def before(self, attempt: Attempt) -> None:
        """Refuse a pack that may not be made now. It has not been touched."""

    def after(self, attempt: Attempt) -> list[str]:
        """Hear of a record that is finished and saved. Nothing here can undo it, so this returns warnings."""
        return []

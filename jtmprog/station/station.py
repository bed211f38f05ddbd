"""A test station: its name, record store, trusted keys and hooks, from a station file or by default."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jtmprog.errors import Refused
from jtmprog.golden import Golden
from jtmprog.golden.pattern_overlap import fits
from jtmprog.profile import Profile
from jtmprog.records.model import Attempt
from jtmprog.security.signing import PublicKey, load_public_key, signer_of
from jtmprog.station.config import DEFAULT_FIXTURE, StationSpec, load_station
from jtmprog.station.custom_steps import load_steps
from jtmprog.station.hooks import ask_before
from jtmprog.station.outbox import Outbox

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger


class Station:
    """One PC with its fixtures. With no station file it has one fixture, runs any image, and has no hooks."""

    def __init__(self, spec: StationSpec | Path | str | None = None) -> None:
        """`spec` is the station file, or its contents."""
        if spec is None:
            spec = StationSpec.model_construct(fixtures=(DEFAULT_FIXTURE,))
        self.spec = spec if isinstance(spec, StationSpec) else load_station(spec)
        self.name = self.spec.name
        after = self.spec.hooks.after
        self.outbox = Outbox(after, self.spec.folder) if after else None

    @contextmanager
    def ledger(self, records: Path | str | None) -> Iterator["Ledger"]:
        """Open the station's records. `records` is their file, if it is not the default one."""
        from jtmprog.records.ledger import open_ledger  # SQLAlchemy is slow to load, and most commands keep no record

        with open_ledger(records, self.spec.central, self.name, self.spec.serial_lease) as ledger:
            if self.outbox:
                self.outbox.attach(ledger.store, self.name)
            yield ledger

    @cached_property
    def steps(self) -> list[Callable[..., Any]]:
        """The factory's own steps, which run in every job of this station."""
        return load_steps(self.spec.steps, self.spec.folder)

    @cached_property
    def _trusted_keys(self) -> list[PublicKey]:
        return [load_public_key(self.spec.folder / name) for name in self.spec.trusted or ()]

    def approve(self, golden: Golden | None, profile: Profile) -> str:
        """Refuse an image or profile override that lacks a trusted signature. Return the image's signer."""
        if self.spec.trusted is None:
            return ""
        signer = self._signer(golden) if golden else ""
        for each in (profile, golden.profile) if golden else (profile,):
            if each.override:
                signer_of(each.override, self._trusted_keys)
        return signer

    def _signer(self, golden: Golden) -> str:
        if golden.file is None:
            message = f"The image {golden.name} was not read from a file, so it has no signature."
            raise Refused(message, kind="unsigned", hint="Only signed files run at this station.")
        return signer_of(golden.file, self._trusted_keys)

    def is_badge(self, code: str) -> bool:
        """Return whether a code is an operator's badge."""
        return self.spec.operator is not None and fits(self.spec.operator.pattern, code)

    def lacks_badge(self, operator: str) -> bool:
        """Return whether the station requires a badge, and this operator's name is not one."""
        return self.spec.operator is not None and self.spec.operator.required and not self.is_badge(operator)

    def require_badge(self, operator: str) -> None:
        """Refuse to work for an operator without a badge, at a station that requires one."""
        if self.lacks_badge(operator):
            who = f"{operator!r} is not one" if operator else "none has been scanned"
            message = f"This station requires an operator's badge, and {who}."
            raise Refused(message, kind="no-operator", hint="Scan the badge, or give its code with --operator.")

    def before(self, attempt: Attempt) -> None:
        """Run the `before` hook, which may refuse a pack that has not yet been touched."""
        if self.spec.hooks.before:
            ask_before(self.spec.hooks.before, self.spec.folder, attempt)

    def after(self, attempt: Attempt) -> list[str]:
        """Send a saved record to the `after` hook. Return warnings, since a failure cannot undo the record."""
        return self.outbox.send(attempt) if self.outbox else []

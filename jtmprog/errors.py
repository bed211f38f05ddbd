"""The exception classes. The class gives the exit code, and `kind` names a row of `error_kinds.KINDS`."""

import errno
from enum import StrEnum
from typing import Any, Literal, Self

from jtmprog.error_kinds import KINDS, Advice, ErrorKind


class PackState(StrEnum):
    """What is known of the pack on the fixture."""

    UNTOUCHED = "untouched"  # nothing stored has changed, and it is as sealed as it was found
    PARTLY_WRITTEN = "partly-written"  # a write was begun; the job is not complete
    WRITTEN = "written"  # everything asked for was written and read back; not sealed
    SEALED = "sealed"  # the seal was confirmed
    UNKNOWN = "unknown"  # the seal could not be confirmed either way, or the pack was swapped


class JtmprogError(Exception):
    """A failure with its cause (`message`), the next step (`hint`) and the state it left the pack in."""

    exit_code = 3
    kind = "error"
    hint = ""

    def __init__(self, message: str, *, hint: str | None = None, kind: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.pack_state = PackState.UNTOUCHED
        self.attempt: Any = None  # the record, if the failure ended a run that has one
        self.warnings: list[str] = []  # clean-up that failed in its turn
        self.suspects: tuple[str, ...] = ()  # facts of the profile that would explain it, if the chip differs
        if hint is not None:
            self.hint = hint
        if kind is not None:
            self.kind = kind

    @property
    def entry(self) -> ErrorKind:
        """This error's row in the table of kinds. A custom step may raise a kind of its own, which has none."""
        return KINDS.get(self.kind) or KINDS["pack-failed" if isinstance(self, PackFailed) else "error"]

    @property
    def outcome(self) -> Literal["fail", "error", "aborted"]:
        """The outcome of an attempt that ends with this error. A chip that may differ is not a failed pack."""
        outcome = "fail" if isinstance(self, PackFailed) else self.entry.outcome
        return "error" if self.suspects and outcome == "fail" else outcome

    @property
    def advice(self) -> Advice:
        """What the operator should do."""
        if self.suspects and not self.entry.firm_advice:
            return Advice.BRING_UP
        if self.outcome == "fail" and self.entry.advice is Advice.RESEAT:  # the pack is at fault, not the contacts
            return Advice.REJECT
        return self.entry.advice

    def suspecting(self, *facts: str) -> Self:
        """Note that the chip may differ from these facts of its profile. The outcome is then not a FAIL."""
        if not self.suspects:
            self.suspects = facts
            advice = f"If every pack does this, the chip differs from {' or '.join(facts)}: run `jtmprog bring-up`."
            self.hint = f"{self.hint} {advice}".lstrip()
        return self

    def __str__(self) -> str:
        if not self.hint:
            return self.message
        return self.message + ("\n" if "\n" in self.message else " ") + self.hint


class PackFailed(JtmprogError):
    """The pack is at fault: a mismatch, a reading out of limits, a wrong digest."""

    exit_code = 1
    kind = "pack-failed"
    hint = "Give the pack to an engineer."


class BadInput(JtmprogError):
    """A file or the command line is wrong. Nothing was written."""

    exit_code = 2
    kind = "bad-input"


class StationError(JtmprogError):
    """The station is at fault, so nothing is known against the pack."""

    exit_code = 3
    kind = "station"


class PackChanged(StationError):
    """The pack's data changed, and the tool did not change it."""

    kind = "pack-changed"
    hint = "Leave one pack on the fixture until it is done, and run again."

    def __init__(self) -> None:
        super().__init__("The pack's data changed in mid-run: it was swapped, or it lost power.")


class ChipDiffers(StationError):
    """The chip does not behave as a fact in its profile says, and the job cannot adapt to that."""

    kind = "chip-differs"

    def __init__(self, message: str, *facts: str, hint: str | None = None) -> None:
        super().__init__(message, hint=hint)
        self.suspecting(*facts)


class AdapterError(StationError):
    """The USB adapter is missing, unusable or gone."""

    kind = "adapter"
    hint = "Check the adapter's USB cable, then run `jtmprog doctor`."


class BusError(StationError):
    """One bus transaction failed. If it was a write, it may or may not have taken effect."""

    kind = "bus"
    hint = "Check that the pack is seated and the contacts are clean, then run again."


class NoContact(BusError):
    """Nothing answers: the address was not acknowledged, or the single wire stayed silent."""

    kind = "no-contact"


class Nack(BusError):
    """The device answered its address and refused a later byte."""

    kind = "nack"


class BusStuck(BusError):
    """A line is held low."""

    kind = "bus-stuck"
    hint = "Check the pull-up resistors and look for a short, then run `jtmprog doctor`."


class Corrupt(BusError):
    """Data arrived, but its checksum, framing or timing shows that it cannot be trusted."""

    kind = "corrupt"


class InstrumentError(StationError):
    """A meter or source failed."""

    kind = "instrument"
    hint = "Check the instrument and its leads, then run again."


class StoreError(StationError):
    """A record could not be saved or read."""

    kind = "record-store"
    hint = "Free some disk space, or name another place with --records."


class Refused(JtmprogError):
    """The step would be unsafe or impossible on this pack, so it was not taken."""

    exit_code = 4
    kind = "refused"


class Unsupported(Refused):
    """The chip or the adapter does not have this feature."""

    kind = "unsupported"


class Interrupted(JtmprogError):
    """Ctrl-C or SIGTERM, as reported once the clean-up is done. While it unwinds it is a `KeyboardInterrupt`."""

    exit_code = 130
    kind = "interrupted"
    hint = "Run again to finish the pack."

    def __init__(self) -> None:
        super().__init__("Interrupted.")


def _is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT)


def os_reason(error: OSError) -> str:
    """Return why a file operation failed, for the end of a sentence."""
    if isinstance(error, BrokenPipeError):
        return "its reader has closed the pipe"
    return f"the disk is full ({error.strerror})" if _is_disk_full(error) else str(error.strerror or error)


def as_error(error: BaseException) -> JtmprogError:
    """Convert any exception to a `JtmprogError` that is safe to print."""
    if isinstance(error, JtmprogError):
        return error
    if isinstance(error, KeyboardInterrupt):
        known: JtmprogError = Interrupted()
    elif isinstance(error, OSError) and _is_disk_full(error):
        message = f"Cannot write {error.filename or 'the output'}: {os_reason(error)}."
        known = StationError(message, kind="disk-full", hint="Free some space, and run again.")
    elif isinstance(error, BrokenPipeError):
        known = StationError(f"Cannot write the output: {os_reason(error)}.", kind="closed-pipe")
    elif isinstance(error, OSError) and error.filename:
        known = StationError(f"Cannot use {error.filename}: {os_reason(error)}.")
    else:
        hint = "This is a bug in jtmprog. JTMPROG_DEBUG=1 shows where."
        # The exception's own text might quote a key.
        known = JtmprogError(f"Internal error ({type(error).__name__}).", kind="internal", hint=hint)
    known.warnings = list(getattr(error, "__notes__", ()))
    return known

"""Puts packs on hold, and releases them from a hold or from quarantine."""

from collections.abc import Sequence
from dataclasses import dataclass

from jtmprog.records import history, notes
from jtmprog.records.history import History
from jtmprog.records.model import Attempt, JobName
from jtmprog.records.source import WritableSource


@dataclass(frozen=True)
class Decision:
    """Who holds or releases packs, where, and why."""

    operator: str
    reason: str
    station: str = ""
    simulated_only: bool = False  # otherwise it applies to the real pack, and to a simulated one with its barcode


def hold(sources: Sequence[WritableSource], barcodes: Sequence[str], decision: Decision) -> list[Attempt]:
    """Save a hold for each barcode in the first database, and return the new records."""
    histories = history.read(sources, barcodes, decision.simulated_only or None)
    records = [_note("hold", barcode, histories[barcode], decision) for barcode in barcodes]
    notes.add(sources[0], records)
    return records


def release(sources: Sequence[WritableSource], barcodes: Sequence[str], decision: Decision) -> list[Attempt]:
    """Save a release for each barcode that is held or quarantined, and return the new records.

    A release names the records that it lifts. A hold that these databases do not have yet stays in force.
    """
    records = []
    for barcode, found in history.read(sources, barcodes, decision.simulated_only or None).items():
        blocks = [each for each in found.disposition().blocks if each.simulated or not decision.simulated_only]
        if blocks:
            record = _note("release", barcode, found, decision)
            record.releases = [each.id for each in blocks]
            records.append(record)
    notes.add(sources[0], records)
    return records


def _note(job: JobName, barcode: str, earlier: History, decision: Decision) -> Attempt:
    record = Attempt(barcode, decision.station, operator=decision.operator, reason=decision.reason, job=job)
    record.simulated, record.outcome, record.finished = decision.simulated_only, "noted", record.started
    record.follow(earlier.ranks)
    return record

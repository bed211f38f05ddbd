"""Finds the record of a returned pack: by its label, or by the barcode or serial number that it stores."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import sqlalchemy as sa

from jtmprog.errors import BadInput
from jtmprog.files.document import Document
from jtmprog.golden import Golden, parse_golden
from jtmprog.measure import Measurement
from jtmprog.profile import READ_ONLY_CHIP, load_profile
from jtmprog.profile.charge_curve import LEARNT_CAPACITY
from jtmprog.profile.fields import Raw
from jtmprog.profile.values import Values
from jtmprog.records import history, integrity
from jtmprog.records.database import Database
from jtmprog.records.disposition import Disposition
from jtmprog.records.index import identity_hash
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import events, summaries
from jtmprog.records.selection import Selection
from jtmprog.service.diagnose.results import Finding

_MOST_CANDIDATES = 200  # an identity that more packs share, such as a date alone, identifies none
_MOST_NAMED = 8
_BY_CHEMISTRY = "It was judged by the limits of its chemistry alone."


@dataclass(frozen=True)
class PackRecord:
    """What the records say of one pack as it left the factory."""

    making: Attempt  # its latest programming, or its final test if only that is on record
    tests: list[Attempt]  # that run, and the final tests that followed it
    disposition: Disposition
    image_text: str | None

    @cached_property
    def golden(self) -> Golden | None:
        """The image that it was made from, if its text was kept and can be read here."""
        with suppress(BadInput):  # it needs a profile override, or a later release
            if self.image_text:
                return parse_golden(Document(self.image_text, self.making.image_name), enforce_rules=False)
        return None

    @cached_property
    def values(self) -> Values:
        """Its fields as they were read back when it was made, or else as its image gives them."""
        profile = load_profile(self.making.chip)
        values = self.golden.values if self.golden else profile.values(self._read_back(profile.values({})))
        if not self.golden:
            return values.with_raw(self._read_back(values))
        own = {name: raw for name, raw in self._read_back(values).items() if values.fields[name].per_pack}
        return values.with_raw({**own, **values.raw})

    def _read_back(self, layout: Values) -> dict[str, Raw]:
        found = {}
        for name, text in self.making.after.items():
            with suppress(KeyError, ValueError):
                found[name] = layout.fields[name].parse(text)
        return found

    @cached_property
    def measurements(self) -> dict[str, Measurement]:
        """The latest value of each measurement, with the capacity and cycle count that its gauge started from."""
        found = {each.name: each for test in self.tests for each in test.measurements if each.value is not None}
        learnt = next((name for name in LEARNT_CAPACITY if name in self.values), None)
        if learnt:
            found["capacity"] = Measurement("capacity", float(self.values.number(learnt)), "mAh")
        if "cycle_count" in self.values:
            found["cycle_count"] = Measurement("cycle_count", float(self.values.number("cycle_count")), "cycles")
        return found


@dataclass(frozen=True)
class RecordMatch:
    """The result of a search: the pack's record if one was found, and findings about its identity."""

    record: PackRecord | None = None
    found_by: str = ""
    findings: list[Finding] = field(default_factory=list)


class RecordSearch:
    """Searches a station's records and the central database for one pack."""

    def __init__(self, databases: Sequence[Database], simulated: bool | None, chip: str, identity: dict[str, str]):
        """`identity` is what `read_identity` gave. A simulated pack matches only simulated records."""
        self._databases = databases
        self._simulated = simulated
        self._chip = chip
        self._identity = identity
        self._stored = {name: text for name, text in identity.items() if text}

    def find(self, label: str, has_same_settings: Callable[[PackRecord], bool]) -> RecordMatch:
        """Return the record of the label if the pack fits it, and otherwise that of the identity in the pack."""
        labelled = next(iter(self._records([label] if label else [])), None)
        mismatch = self._mismatch(labelled) if labelled else ""
        if labelled and not mismatch:
            return RecordMatch(labelled, "its label")
        barcodes = self._barcodes()
        if len(barcodes) > _MOST_CANDIDATES:
            return RecordMatch(findings=[_shared(f"{len(barcodes)} packs have this identity.")])
        candidates = self._records(barcodes)
        fitting = [each for each in candidates if self._shares_identity(each) and not self._mismatch(each)]
        # A label that a rework replaced still has its old record, which may have the same identity.
        fitting = [each for each in fitting if each.disposition.status != "replaced"] or fitting
        if len(fitting) > 1:
            fitting = [each for each in fitting if has_same_settings(each)] or fitting
        findings = self._label_findings(label, mismatch, fitting)
        if len(fitting) == 1:
            if len(candidates) > 1:
                text = "Other packs have the same serial number. This one was told from them by its other data."
                findings.append(Finding("shared-identity", "note", "Shared serial number", text, _named(candidates)))
            by = "serial number" if "serial_number" in self._stored else "barcode"
            return RecordMatch(fitting[0], f"the {by} in the pack", findings)
        if fitting:
            findings.append(_shared(_named(fitting)))
        elif not findings:
            findings.append(self._no_record(label, candidates))
        return RecordMatch(findings=findings)

    def _label_findings(self, label: str, mismatch: str, fitting: list[PackRecord]) -> list[Finding]:
        if label and len(fitting) == 1:
            text = "The pack is one of ours, but its label does not belong to it."
            detail = f"It holds the identity of {fitting[0].making.barcode}, not of {label}. Check the barcode."
            return [Finding("wrong-label", "fault", "Wrong label", text, detail)]
        if mismatch and fitting:
            return [Finding("wrong-label", "fault", "Wrong label", "The label does not belong to this pack.", mismatch)]
        if mismatch:
            text = "The label is ours, but the pack is not the one that we made under it, and matches no other record."
            return [Finding("not-ours", "fault", "Not one of ours", text, mismatch, forbids_load=True)]
        return []

    def _no_record(self, label: str, candidates: list[PackRecord]) -> Finding:
        if not self._databases:
            return Finding("no-record", "note", "No record", f"No records were searched. {_BY_CHEMISTRY}")
        text = f"The pack is not one of ours, or its record is kept elsewhere. {_BY_CHEMISTRY}"
        detail = f"There is no record of {label}." if label else "If it has a label, give that with --serial."
        if candidates:
            detail += f" Its chip or identity differs from these. {_named(candidates)}"
        return Finding("no-record", "note", "No record", text, detail)

    def _shares_identity(self, record: PackRecord) -> bool:
        """Return whether the pack shows any of the identity that this record gave it."""
        return bool(self._stored.keys() & record.making.identity.keys())

    def _mismatch(self, record: PackRecord) -> str:
        """Say how the pack differs from the record's chip or identity. Empty if it does not."""
        making = record.making
        if self._chip == READ_ONLY_CHIP:
            if "manufacturer_name" not in load_profile(making.chip).commands:
                return f"{making.barcode} was made with a {making.chip}, which is no smart battery."
        elif making.chip != self._chip:
            return f"{making.barcode} was made with a {making.chip}, and this pack has a {self._chip}."
        for name, text in making.identity.items():
            found = self._identity.get(name, text)
            if found != text and (found or not _is_blank_text(record, name, text)):
                return f"Its {name} is {found or 'blank'}, and {making.barcode} was given {text}."
        return ""

    def _barcodes(self) -> list[str]:
        """Return the barcodes that the stored identity may belong to."""
        found = [text for name, text in self._stored.items() if name.startswith("block_")]
        # An image fills any of the identity fields, and its record has a hash of those.
        items = list(self._stored.items())
        subsets = (dict(each) for size in range(1, len(items) + 1) for each in combinations(items, size))
        hashes = [identity_hash(Attempt(chip=self._chip, identity=each, outcome="pass")) for each in subsets]
        by_hash = sa.select(summaries.c.barcode).join(events, events.c.id == summaries.c.id)
        number = self._stored.get("serial_number", "")
        for database in self._databases:
            found += [row.barcode for row in database.rows(by_hash.where(events.c.identity.in_(hashes)).distinct())]
            if number.isdecimal():
                found += database.barcodes(Selection(serial_number=int(number), simulated=self._simulated))
        return list({folded(each): each for each in found if each}.values())

    def _records(self, barcodes: list[str]) -> list[PackRecord]:
        histories = integrity.verified(self._databases, history.read(self._databases, barcodes, self._simulated))
        return [record for record in map(self._record, histories.values()) if record]

    def _record(self, found: history.History) -> PackRecord | None:
        runs = [test for test in found.tests if test.stage in ("pack", "final")]
        # A run that was refused before it read or wrote anything says nothing of what the pack holds.
        made = [run for run in runs if run.stage == "pack" and (run.after or run.pack_state != "untouched")]
        making = next(reversed(made or runs), None)
        if making is None:
            return None
        later = [run for run in runs[runs.index(making) + 1 :] if run.stage == "final" and run.outcome == "pass"]
        text = next(filter(None, (each.image_text(making.image_hash) for each in self._databases)), None)
        return PackRecord(making, [making, *later], found.disposition(), text)


def _is_blank_text(record: PackRecord, name: str, text: str) -> bool:
    """Return whether the identity that was written is the field's default, such as the serial number 0."""
    stored = load_profile(record.making.chip).plain_fields.get(name)
    return stored is not None and stored.default is not None and stored.show(stored.default) == text


def _named(records: list[PackRecord]) -> str:
    names = [f"{each.making.barcode} ({each.making.image_name})" for each in records[:_MOST_NAMED]]
    return f"On record: {', '.join(names)}{', and more' if len(records) > _MOST_NAMED else ''}."


def _shared(detail: str) -> Finding:
    text = f"Several packs on record share this pack's identity, so none of their records was used. {_BY_CHEMISTRY}"
    return Finding("shared-identity", "note", "Shared serial number", text, f"{detail} Give its label with --serial.")

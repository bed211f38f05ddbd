"""Finds records that were altered or removed: for a few packs at the shipping gate, or in a whole database."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Literal, NamedTuple, Protocol

import sqlalchemy as sa

from jtmprog.records import chain, index, schema
from jtmprog.records.chain import LINKS, Head, Link, StoredRecord, barcode_key
from jtmprog.records.events import Event
from jtmprog.records.history import History
from jtmprog.records.schema import attempts, links, notes, summaries
from jtmprog.records.source import RecordSource, chunks

Problem = Literal["altered", "removed", "added", "index", "differs", "not-central", "chain"]
_WORDING: dict[Problem, str] = {
    "altered": "has been altered",
    "removed": "has been removed",
    "added": "was not saved by jtmprog, or its link has been removed",
    "index": "has an index row that was altered",
    "differs": "differs from its copy in the central database",
    "not-central": "was forwarded, and the central database no longer has it",
}
_LINKS_AT_ONCE = 5000
_EVERY_PACK = 2**62


class IntegrityFinding(NamedTuple):
    """One sign that the records are not as they were saved."""

    problem: Problem
    record: str  # the record's id. For `chain`, a name for the break
    barcode: str = ""  # as the chain stores it
    detail: str = ""

    @property
    def serial(self) -> str:
        """The barcode, readable again. Its case is not known."""
        return self.barcode.encode().decode("unicode_escape", "replace").upper()

    def __str__(self) -> str:
        pack = f" of {self.serial}" if self.barcode else ""
        return self.detail or f"The record {self.record[:8]}{pack} {_WORDING[self.problem]}."


class ChainedSource(RecordSource, Protocol):
    """The part of `Database` that a check of the chain uses."""

    def file_id(self) -> str: ...

    @property
    def has_overlay(self) -> bool: ...

    def reading(self) -> AbstractContextManager[sa.Connection]: ...

    def marked_head(self) -> Head: ...


def examine(source: ChainedSource, ids: Collection[str]) -> list[IntegrityFinding]:
    """Compare these records with their links, and their index rows with the records."""
    found = _examine(source, ids)
    # PostgreSQL can show a record that is saved meanwhile half old and half new, so a finding must repeat.
    return found and _examine(source, [each.record for each in found])


def _examine(source: ChainedSource, ids: Collection[str]) -> list[IntegrityFinding]:
    findings = []
    with source.reading() as connection:
        linked, stored = chain.latest_links(connection, ids), chain.stored_records(connection, ids)
        waiting = _pending(connection, ids)
        forged = _forged(connection, list(linked.values()))
        for name in ids:
            link, record = linked.get(name), stored.get(name)
            problem = "altered" if name in forged else _compare(link, record)
            # An earlier release's record is chained when it is indexed, unless the database is read-only.
            if problem and not (problem == "added" and (name in waiting or source.has_overlay)):
                findings.append(IntegrityFinding(problem, name, (link or stored[name]).barcode))
        rest = set(ids) - waiting - {each.record for each in findings}
        for name in sorted(index.wrongly_indexed(connection, rest)):
            findings.append(IntegrityFinding("index", name, stored[name].barcode if name in stored else ""))
    return findings


def _compare(link: Link | None, record: StoredRecord | None) -> Problem | None:
    if link is None:
        return "added" if record and record.finished else None
    if record is None:
        return "removed" if link.digest else None
    return None if record.digest == link.digest else "altered"


def _pending(connection: sa.Connection, ids: Collection[str]) -> set[str]:
    query = sa.select(schema.pending.c.id)
    return {
        name for part in chunks(list(ids)) for name in connection.scalars(query.where(schema.pending.c.id.in_(part)))
    }


def _forged(connection: sa.Connection, found: list[Link]) -> set[str]:
    """Return the record ids of the links that have been edited themselves."""
    previous = {0: ""}
    for part in chunks([link.number - 1 for link in found]):
        query = sa.select(links.c.number, links.c.link_digest).where(links.c.number.in_(part))
        previous |= {row.number: row.link_digest for row in connection.execute(query)}
    checkable = [link for link in found if link.number - 1 in previous]
    return {link.id for link in checkable if link.digest_after(previous[link.number - 1]) != link.link_digest}


def remarks(source: ChainedSource) -> list[Link]:
    """Return the links that are no record's: losses, restores and accepted findings, oldest first."""
    query = LINKS.where(links.c.kind.in_(["gap", "restore", "accepted"]))
    return sorted((Link(*row) for row in source.rows(query)), key=lambda link: link.number)


def losses(source: ChainedSource) -> dict[IntegrityFinding, int]:
    """Find removed links without reading the chain. Each has the link number before which packs are in doubt."""
    marked = source.marked_head()  # first, since a running line moves it on
    count = sa.select(sa.func.count()).select_from(links).scalar_subquery()
    last = sa.select(sa.func.coalesce(sa.func.max(links.c.number), 0)).scalar_subquery()
    with source.reading() as connection:
        missing = connection.execute(sa.select(last - count)).scalar_one()
        newest_lost = chain.is_lost(connection, marked)
    noted = remarks(source)
    newest = "The newest records have been removed, or an older copy was put in the file's place"
    found = {
        IntegrityFinding("chain", link.id, detail=f"{newest} ({link.remark})."): link.number
        for link in noted
        if link.kind == "gap"
    }
    if newest_lost:
        detail = f"{newest} (its mark file has link {marked.number})."
        found[IntegrityFinding("chain", marked.name, detail=detail)] = _EVERY_PACK
    if missing:
        detail = f"{missing} record(s) have been removed together with their links."
        found[IntegrityFinding("chain", f"missing:{missing}", detail=detail)] = _EVERY_PACK
    accepted = {link.id for link in noted if link.kind == "accepted"}
    return {finding: before for finding, before in found.items() if finding.record not in accepted}


def _differing(first: ChainedSource, second: ChainedSource, ids: Collection[str]) -> list[IntegrityFinding]:
    """Compare the finished records that two databases both have."""
    copies, accepted = [], set[str]()
    for source in (first, second):
        with source.reading() as connection:
            copies.append(chain.stored_records(connection, ids))
    pairs = [(own, copies[1][name]) for name, own in copies[0].items() if name in copies[1]]
    differing = [own for own, other in pairs if own.finished and other.finished and own.digest != other.digest]
    if differing:
        accepted = {link.id for source in (first, second) for link in remarks(source) if link.kind == "accepted"}
    return [IntegrityFinding("differs", each.id, each.barcode) for each in differing if each.id not in accepted]


def verified(sources: Sequence[ChainedSource], histories: dict[str, History]) -> dict[str, History]:
    """Add an `altered` event to each history that cannot be trusted, so that its pack may not ship."""
    keys = {
        barcode: {barcode_key(each) for each in (barcode, *(c for codes in found.components.values() for c in codes))}
        for barcode, found in histories.items()
    }
    ids = {barcode: {event.id for event in found.events} for barcode, found in histories.items()}
    by_pack: dict[str, list[IntegrityFinding]] = defaultdict(list)
    for source in sources:
        linked = _links_of(source, set().union(*keys.values()))
        lost = losses(source)
        for barcode in histories:
            ids[barcode] |= {name for key in keys[barcode] for name in linked[key]}
            first = min(linked[barcode_key(barcode)].values(), default=None)
            by_pack[barcode] += [finding for finding, before in lost.items() if first is not None and first < before]
    wanted = set().union(*ids.values())
    findings = [each for source in sources for each in examine(source, wanted)]
    findings += [each for other in sources[1:] for each in _differing(sources[0], other, wanted)]
    return {
        barcode: _with_findings(found, [each for each in findings if each.record in ids[barcode]] + by_pack[barcode])
        for barcode, found in histories.items()
    }


def _links_of(source: ChainedSource, keys: set[str]) -> dict[str, dict[str, int]]:
    """Return, for each barcode, the ids of its chained records with their link numbers."""
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for part in chunks(sorted(keys - {""})):
        for row in source.rows(sa.select(links.c.barcode, links.c.id, links.c.number).where(links.c.barcode.in_(part))):
            found[row.barcode][row.id] = row.number
    return found


def _with_findings(found: History, findings: list[IntegrityFinding]) -> History:
    if not findings:
        return found
    reason = f"{findings[0]} Run `jtmprog records check`."
    event = Event("", "measure", "error", index.ANY_TIME, simulated=found.simulated, reason=reason, altered=True)
    return replace(found, ranked=[*found.ranked, (max(found.ranks, default=index.ANY_TIME), event)])


def check(source: ChainedSource, central: ChainedSource | None = None) -> list[IntegrityFinding]:
    """Check every link, record and index row of a database, and compare a station's with the central database."""
    findings = [*losses(source), *_broken_links(source)]
    for ids in _every_id(source):
        findings += examine(source, ids)
        if central is not None:
            findings += _differing(source, central, ids) + _not_in_central(source, central, ids)
    if central is not None:
        findings += _only_in_central(source, central)
    # The first finding on a record is the most exact.
    return list({each.record: each for each in reversed(findings)}.values())[::-1]


def _broken_links(source: ChainedSource) -> Iterator[IntegrityFinding]:
    """Yield each link that does not follow from the one before it. `examine` finds those that a record relies on."""
    accepted = {link.id for link in remarks(source) if link.kind == "accepted"}
    last = Head()
    while True:
        rows = source.rows(LINKS.where(links.c.number > last.number).order_by(links.c.number).limit(_LINKS_AT_ONCE))
        if not rows:
            return
        for link in map(Link._make, rows):
            name = f"broken:{link.number}:{link.digest_after(last.link_digest)}"
            follows = link.number == last.number + 1
            if follows and link.digest_after(last.link_digest) != link.link_digest and name not in accepted:
                yield IntegrityFinding(
                    "chain", name, link.barcode, f"Link {link.number} or the one before it has been altered."
                )
            last = Head(link.number, link.link_digest)


def _every_id(source: ChainedSource) -> Iterator[list[str]]:
    """Yield the ids of all records, and then the ids that only a link or an index row has."""
    for table in chain.RECORD_TABLES:
        yield from chain.pages_of_ids(source.rows, table)
    for table in (links, *index.TABLES_BY_ID):
        absent = [~sa.exists().where(each.c.id == table.c.id) for each in chain.RECORD_TABLES]
        yield from chunks([row.id for row in source.rows(sa.select(table.c.id).where(*absent).distinct())])


def _not_in_central(source: ChainedSource, central: ChainedSource, ids: list[str]) -> list[IntegrityFinding]:
    findings = []
    for part in chunks(ids):
        query = sa.select(attempts.c.id, attempts.c.barcode).where(attempts.c.id.in_(part))
        sent = source.rows(query.where(attempts.c.forwarded > 0))
        held = {row.id for row in central.rows(query)}
        findings += [
            IntegrityFinding("not-central", row.id, barcode_key(row.barcode)) for row in sent if row.id not in held
        ]
    return findings


def _only_in_central(source: ChainedSource, central: ChainedSource) -> list[IntegrityFinding]:
    """Find the records that this file once saved, and that only the central database still has."""
    stores = {source.file_id()} - {""}
    if losses(source):  # the file has then taken a new id, as after a restore
        stores |= {row.store for row in source.rows(sa.select(summaries.c.store).distinct()) if row.store}
    tests = central.rows(sa.select(summaries.c.id, summaries.c.barcode).where(summaries.c.store.in_(stores)))
    saved_here = sa.or_(sa.false(), *(notes.c.body.contains(f'"store":"{store}"') for store in stores))
    barcodes = {row.id: barcode_key(row.barcode) for row in tests}
    barcodes |= {row.id: row.barcode for row in central.rows(sa.select(notes.c.id, notes.c.barcode).where(saved_here))}
    known = set()
    for part in chunks(list(barcodes)):
        for table in (links, *chain.RECORD_TABLES):
            known |= {row.id for row in source.rows(sa.select(table.c.id).where(table.c.id.in_(part)))}
    return [IntegrityFinding("removed", name, barcode) for name, barcode in barcodes.items() if name not in known]

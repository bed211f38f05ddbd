"""Resolves the findings of `records check`: puts the originals back, or records that an engineer has accepted them."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from jtmprog.records import chain, index, model, notes, schema
from jtmprog.records.chain import Link
from jtmprog.records.database import Database
from jtmprog.records.holds import Decision
from jtmprog.records.integrity import IntegrityFinding
from jtmprog.records.model import Attempt, Step
from jtmprog.records.schema import attempts, summaries
from jtmprog.records.source import chunks


def repair(database: Database, findings: Sequence[IntegrityFinding], copies: Sequence[Database]) -> None:
    """Rebuild wrong index rows, and put back each record of which one of the `copies` has the original."""
    for finding in findings:
        if finding.problem in ("altered", "removed"):
            any(_put_back(database, finding.record, copy) for copy in copies)
    _index_again(database, [each.record for each in findings if each.problem != "chain"])


def _put_back(database: Database, name: str, copy: Database) -> bool:
    """Copy one record, if it has the digest that its link has. With no link here, the copy's own link must fit."""
    with database.reading() as connection:
        link = chain.latest_links(connection, [name]).get(name)
    for table in chain.RECORD_TABLES:
        with copy.reading() as connection:
            original = chain.stored_records(connection, [name], [table]).get(name)
            proof = link or chain.latest_links(connection, [name]).get(name)
            row = connection.execute(sa.select(table).where(table.c.id == name)).first()
        if row and original and (original.digest == proof.digest if proof else not original.finished):
            with database.transaction("repair") as connection:
                connection.execute(table.delete().where(table.c.id == name))
                _insert(connection, table, dict(row._mapping), link.position if link else None)
                chain.add_new(connection, table, [name])
            return True
    return False


def _insert(connection: sa.Connection, table: sa.Table, row: dict[str, Any], position: int | None) -> None:
    connection.execute(table.insert(), row)
    if position is not None:
        move = sa.text("UPDATE OR IGNORE attempts SET rowid = :position WHERE id = :id")
        connection.execute(move, {"position": position, "id": row["id"]})


def _index_again(database: Database, ids: list[str]) -> None:
    with database.transaction("repair") as connection:
        index.drop_altered_shared_rows(connection)
        schema.add_new(connection, schema.pending, [{"id": name, "revision": 0} for name in ids])
    database.catch_up()
    database.write_checkpoint()


def accept(database: Database, findings: Sequence[IntegrityFinding], decision: Decision) -> list[str]:
    """Chain the records as they now are, with the decision. Return the packs that must pass programming again."""
    doubted = [each for each in findings if each.problem not in ("index", "not-central")]
    changes = _changes(database, doubted, decision)
    notes.add(database, changes)  # first, so that no pack is shippable in between
    when = f"{model.utc_now():%Y-%m-%d %H:%M} UTC"
    with database.transaction("repair") as connection:
        stored = chain.stored_records(connection, [each.record for each in doubted])
        accepted = []
        for finding in doubted:
            now = stored[finding.record].link if finding.record in stored else Link(finding.record, finding.barcode)
            remark = index.as_ascii(f"{finding} {decision.operator} accepted that on {when}: {decision.reason}")
            accepted.append(now._replace(kind="accepted", remark=remark))
        chain.append(connection, accepted)
    _index_again(database, [each.record for each in findings if each.problem != "chain"])
    return sorted({each.barcode for each in changes})


def _changes(database: Database, findings: Sequence[IntegrityFinding], decision: Decision) -> list[Attempt]:
    """Return a `change` record for each pack that a finding concerns, under its old barcode and any that it has now."""
    reasons = {each.serial: str(each) for each in findings if each.barcode}
    by_id = {each.record: str(each) for each in findings}
    for part in chunks(list(by_id)):
        for row in database.rows(sa.select(attempts.c.id, attempts.c.barcode).where(attempts.c.id.in_(part))):
            reasons.setdefault(row.barcode.upper(), by_id[row.id])
    reasons.pop("", None)
    changes = []
    for barcode, text in reasons.items():
        query = sa.select(summaries.c.simulated, sa.func.max(schema.events.c.rank)).group_by(summaries.c.simulated)
        query = query.join(schema.events, schema.events.c.id == summaries.c.id)
        latest = {row[0]: row[1] for row in database.rows(query.where(summaries.c.folded == model.folded(barcode)))}
        for simulated in {False, *latest}:
            record = Attempt(barcode, decision.station, operator=decision.operator, reason=decision.reason)
            record.job, record.outcome, record.finished = "change", "noted", record.started
            record.simulated, record.steps = simulated, [Step("records check", "failed", detail=text)]
            record.follow(map(index.moment_of, latest.values()))
            changes.append(record)
    return changes

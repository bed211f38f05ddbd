"""Schema migrations. The caller runs them in one transaction, which makes them atomic.

A factory upgrades one station at a time, so a migration only adds. `jtmprog_meta` holds the oldest version that can
still use the database, and is all that 0.1.0 reads. `jtmprog_migrations` lists the versions that were applied.
"""

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.records import chain, schema
from jtmprog.records.schema import attempts, meta, migrations, pending, summaries_pending

_INDEX_2 = (schema.summaries, schema.setups, schema.layouts, schema.image_names, summaries_pending)
_INDEX_3 = (schema.events, schema.shapes, schema.components, pending)
_LEARNT = (schema.learnt_histories, schema.learnt_components, schema.learnt_revisions)
# The tables that each version adds.
_TABLES = {
    1: (meta, attempts, schema.counters, schema.leases),
    2: (migrations, *_INDEX_2, schema.images, schema.state, schema.claims, schema.stores),
    3: (*_INDEX_3, schema.notes, schema.open_changes, schema.links, schema.hook_queue, *_LEARNT),
}
# The queue of unindexed attempts that a version adds, with the prefix of its triggers' names.
_QUEUES = {2: (summaries_pending, "attempts"), 3: (pending, "attempt_events")}
VERSION = max(_TABLES)

_WATCHED = "UPDATE OF body, outcome, started, barcode"
_SQLITE_TRIGGER = """CREATE TRIGGER {prefix}_{name} AFTER {event} ON attempts BEGIN
    INSERT INTO {queue} SELECT {row}.id, {row}.revision
    WHERE NOT EXISTS (SELECT 1 FROM {queue} WHERE id = {row}.id AND revision = {row}.revision); END"""
_SQLITE_EVENTS = (("added", "INSERT", "NEW"), ("changed", _WATCHED, "NEW"), ("gone", "DELETE", "OLD"))
# The trigger does not parse the body: a body that the server cannot parse must not stop a station's forwarding.
_POSTGRESQL_TRIGGER = (
    """CREATE FUNCTION {prefix}_changed() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
        BEGIN
            INSERT INTO {queue} VALUES (coalesce(NEW.id, OLD.id), coalesce(NEW.revision, OLD.revision))
                ON CONFLICT DO NOTHING;
            RETURN NULL;
        END $$""",
    """CREATE TRIGGER {prefix}_changed AFTER INSERT OR DELETE OR {event} ON attempts
        FOR EACH ROW EXECUTE FUNCTION {prefix}_changed()""",
)
# Earlier releases replace a row with any later revision of it, so they would forward an edit over the original.
_KEEP_FINISHED = (
    """CREATE FUNCTION attempts_keep_finished() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            OLD.revision := NEW.revision;
            OLD.forwarded := NEW.forwarded;
            RETURN OLD;
        END $$""",
    """CREATE TRIGGER attempts_keep_finished BEFORE UPDATE ON attempts FOR EACH ROW
        WHEN (OLD.outcome <> 'aborted' AND NEW.revision > OLD.revision) EXECUTE FUNCTION attempts_keep_finished()""",
)
_GRANTS = """SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, privilege_type
    FROM pg_class, aclexplode(relacl) WHERE oid = 'attempts'::regclass AND privilege_type IN ('SELECT', 'INSERT')"""


def apply_version(connection: sa.Connection, version: int) -> None:
    """Add the tables, triggers and rights of one schema version."""
    schema.metadata.create_all(connection, _TABLES[version], checkfirst=version == 1)
    if version == 1:
        connection.execute(meta.insert().values(schema_version=1))
        return
    if version in _QUEUES:
        queue, prefix = _QUEUES[version]
        _create_triggers(connection, queue.name, prefix)
        _queue_everything(connection, queue)
    if version == 3:
        chain.add_existing(connection)
        for statement in _KEEP_FINISHED if connection.dialect.name == "postgresql" else ():
            connection.exec_driver_sql(statement)
    if connection.dialect.name == "postgresql":
        _grant_like_attempts(connection, _TABLES[version])


def _create_triggers(connection: sa.Connection, queue: str, prefix: str) -> None:
    if connection.dialect.name == "postgresql":
        for statement in _POSTGRESQL_TRIGGER:
            connection.exec_driver_sql(statement.format(prefix=prefix, queue=queue, event=_WATCHED))
        return
    for name, event, row in _SQLITE_EVENTS:
        connection.exec_driver_sql(_SQLITE_TRIGGER.format(prefix=prefix, queue=queue, name=name, event=event, row=row))


def _queue_everything(connection: sa.Connection, queue: sa.Table) -> None:
    connection.execute(queue.insert().from_select(["id", "revision"], sa.select(attempts.c.id, attempts.c.revision)))


def _grant_like_attempts(connection: sa.Connection, tables: tuple[sa.Table, ...]) -> None:
    """Give the new tables the rights that `attempts` has. Even an older station writes to them, by the trigger."""
    names = ", ".join(table.name for table in tables)
    for role, privilege in connection.exec_driver_sql(_GRANTS).all():
        granted = "SELECT" if privilege == "SELECT" else "SELECT, INSERT, UPDATE, DELETE"
        connection.exec_driver_sql(f"GRANT {granted} ON {names} TO {role}".replace("%", "%%"))


def version_of(connection: sa.Connection, name: str) -> int:
    """Return the schema version, or 0 if the database is empty. Refuse another program's, or one that is too new."""
    tables = sa.inspect(connection).get_table_names()
    if meta.name not in tables:
        if tables and connection.dialect.name == "sqlite":
            raise StoreError(f"{name} is another program's database.", hint="Name another file with --records.")
        return 0
    needed = connection.scalar(sa.select(meta.c.schema_version))
    if needed not in range(1, VERSION + 1):
        message = f"{name} has schema version {needed}, and this jtmprog reads up to {VERSION}."
        raise StoreError(message, hint="Use the release that wrote it, or a later one.")
    if migrations.name not in tables:
        return 1
    return int(connection.scalar(sa.select(sa.func.max(migrations.c.version))) or 1)


def migrate(connection: sa.Connection, found: int) -> None:
    """Upgrade a database from the version that it has to the current one."""
    versions = range(found + 1, VERSION + 1)
    for version in versions:
        apply_version(connection, version)
    schema.add_new(connection, migrations, [{"version": version} for version in versions])


def overlay(connection: sa.Connection, found: int) -> None:
    """Make a read-only database usable: create its index, and any table that it lacks, as temporary tables.

    They hide the database's own tables of the same names, from this connection only.
    """
    if connection.dialect.name == "sqlite":
        own, temporary = "main", "temp"
    else:
        own, temporary = connection.exec_driver_sql("SELECT current_schema()").scalar_one(), "pg_temp"
    for version, tables in _TABLES.items():
        for table in tables:
            if table is not migrations and (version > found or table in (*_INDEX_2, *_INDEX_3)):
                copy = table.to_metadata(sa.MetaData(), schema=temporary)
                copy.create(connection)
                if version <= found:
                    original = table.to_metadata(sa.MetaData(), schema=own)
                    connection.execute(copy.insert().from_select(list(copy.c), sa.select(original)))
    for version, (queue, _prefix) in _QUEUES.items():
        if version > found:
            _queue_everything(connection, queue)

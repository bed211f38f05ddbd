"""Bringing a database up to date. The caller's one transaction makes that atomic.

A factory upgrades one station at a time, so a migration only adds. `jtmprog_meta` keeps the oldest version that can
still use the database, which is all that the first release looks at, and `jtmprog_migrations` has what was applied.
"""

from collections.abc import Callable

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.records import schema
from jtmprog.records.schema import attempts, meta, migrations, pending

_DERIVED = (schema.facts, schema.setups, schema.layouts, schema.image_names, pending)
_WATCHED = "UPDATE OF body, outcome, started, barcode"
_QUEUE = """INSERT INTO attempts_pending SELECT {row}.id, {row}.revision
    WHERE NOT EXISTS (SELECT 1 FROM attempts_pending WHERE id = {row}.id AND revision = {row}.revision)"""
_TRIGGERS = {
    "sqlite": [
        f"CREATE TRIGGER attempts_{name} AFTER {event} ON attempts BEGIN {_QUEUE.format(row=row)}; END"
        for name, event, row in (("added", "INSERT", "NEW"), ("changed", _WATCHED, "NEW"), ("gone", "DELETE", "OLD"))
    ],
    # The trigger leaves the body alone: one that the server could not parse must not stop a station's forwarding.
    "postgresql": [
        """CREATE FUNCTION attempts_changed() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
        BEGIN
            INSERT INTO attempts_pending VALUES (coalesce(NEW.id, OLD.id), coalesce(NEW.revision, OLD.revision))
                ON CONFLICT DO NOTHING;
            RETURN NULL;
        END $$""",
        f"""CREATE TRIGGER attempts_changed AFTER INSERT OR DELETE OR {_WATCHED} ON attempts
        FOR EACH ROW EXECUTE FUNCTION attempts_changed()""",
    ],
}
_GRANTS = """SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, privilege_type
    FROM pg_class, aclexplode(relacl) WHERE oid = 'attempts'::regclass AND privilege_type IN ('SELECT', 'INSERT')"""


def _first_tables(connection: sa.Connection) -> None:
    schema.metadata.create_all(connection, [meta, attempts, schema.counters, schema.leases])
    connection.execute(meta.insert().values(schema_version=1))


def _facts_images_and_claims(connection: sa.Connection) -> None:
    tables = [migrations, *_DERIVED, schema.images, schema.state, schema.claims, schema.stores]
    schema.metadata.create_all(connection, tables, checkfirst=False)
    for statement in _TRIGGERS[connection.dialect.name]:
        connection.exec_driver_sql(statement)
    _queue_everything(connection)
    if connection.dialect.name == "postgresql":
        _grant_like_attempts(connection, tables)


STEPS: tuple[Callable[[sa.Connection], None], ...] = (_first_tables, _facts_images_and_claims)
VERSION = len(STEPS)


def _queue_everything(connection: sa.Connection) -> None:
    connection.execute(pending.insert().from_select(["id", "revision"], sa.select(attempts.c.id, attempts.c.revision)))


def _grant_like_attempts(connection: sa.Connection, tables: list[sa.Table]) -> None:
    """A station with a role of its own writes to the new tables too, if only through the trigger."""
    names = ", ".join(table.name for table in tables)
    for role, privilege in connection.exec_driver_sql(_GRANTS).all():
        granted = "SELECT" if privilege == "SELECT" else "SELECT, INSERT, UPDATE, DELETE"
        connection.exec_driver_sql(f"GRANT {granted} ON {names} TO {role}".replace("%", "%%"))


def version_of(connection: sa.Connection, name: str) -> int:
    """0 for an empty database. One that is not ours to use is refused."""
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
    for step in STEPS[found:]:
        step(connection)
    schema.add_new(connection, migrations, [{"version": version} for version in range(found + 1, VERSION + 1)])


def overlay(connection: sa.Connection, found: int) -> None:
    """For a database that may not be written: temporary tables, which hide its own from this connection alone."""
    if connection.dialect.name == "sqlite":
        own, temporary = "main", "temp"
    else:
        own, temporary = connection.exec_driver_sql("SELECT current_schema()").scalar_one(), "pg_temp"
    for table in _DERIVED:
        copy = table.to_metadata(sa.MetaData(), schema=temporary)
        copy.create(connection)
        if found > 1:
            original = table.to_metadata(sa.MetaData(), schema=own)
            connection.execute(copy.insert().from_select(list(copy.c), sa.select(original)))
    if found == 1:
        for table in (schema.images, schema.state, schema.claims, schema.stores):
            table.to_metadata(sa.MetaData(), schema=temporary).create(connection)
        _queue_everything(connection)

"""The factory's PostgreSQL database, which stations forward their records to and lease serials from."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from jtmprog.errors import BadInput, StoreError
from jtmprog.records import schema
from jtmprog.records.database import Database
from jtmprog.records.schema import attempts, leases

_SETUP_LOCK = 0x6A746D  # so that two stations which start together do not both create the tables
# A dead network must cost seconds, not the minutes that TCP would take.
_TIMEOUTS = {
    "connect_timeout": 2,
    "tcp_user_timeout": 3000,
    "keepalives_idle": 2,
    "keepalives_interval": 1,
    "keepalives_count": 2,
    "options": "-c statement_timeout=30000",
}


def is_url(place: str) -> bool:
    return place.startswith(("postgresql:", "postgres:"))


class Central(Database):
    hint = "Check the network and the server. The station's own records are safe, and are forwarded later."

    def __init__(self, url: str) -> None:
        try:
            if not is_url(url):
                raise ValueError
            parsed = sa.make_url(url).set(drivername="postgresql+psycopg")
            engine = sa.create_engine(parsed, pool_pre_ping=True, connect_args=_TIMEOUTS)
        except (sa.exc.ArgumentError, ValueError):
            # The text may hold a password, so it is not quoted.
            raise BadInput("The central database's URL is not like postgresql://user@host/name.") from None
        except ImportError:
            raise StoreError("PostgreSQL needs psycopg.", hint="Install jtmprog with its `postgres` extra.") from None
        super().__init__(engine, f"the central database {parsed.host or 'localhost'}/{parsed.database or ''}")
        self._prepared = False

    @contextmanager
    def transaction(self, doing: str) -> Iterator[sa.Connection]:
        if not self._prepared:
            with super().transaction("reach") as connection:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_SETUP_LOCK)))
                schema.prepare(connection, self.name)
            self._prepared = True
        with super().transaction(doing) as connection:
            yield connection

    def accept(self, rows: list[dict[str, Any]]) -> None:
        """Safe to repeat: a row replaces only an older revision of itself."""
        with self.transaction("write to") as connection:
            insert = schema.insert(connection, attempts)
            changes = {
                name: insert.excluded[name] for name in ("outcome", "simulated", "body", "revision", "forwarded")
            }
            newer = attempts.c.revision < insert.excluded.revision
            statement = insert.on_conflict_do_update(index_elements=["id"], set_=changes, where=newer)
            connection.execute(statement, [row | {"forwarded": row["revision"]} for row in rows])

    def lease(self, series: str, first: int, count: int, station: str) -> range:
        with self.transaction("lease serials from") as connection:
            start = schema.take_serials(connection, series, first, count)
            connection.execute(
                leases.insert().values(series=series, next=start, last=start + count - 1, station=station)
            )
        return range(start, start + count)

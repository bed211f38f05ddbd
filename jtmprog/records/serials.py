"""Allocates serial numbers, from a standalone station's counter or from its lease."""

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.records import restore_detection, schema
from jtmprog.records.schema import counters, leases
from jtmprog.records.store import Store


def restored_counter_error() -> StoreError:
    message = "These records were restored or copied, so their next serial number may have been given already."
    hint = "Find the highest that was given, then run `jtmprog records resume --next-serial N` with a higher one."
    return StoreError(message, kind="no-serials", hint=hint)


def own_serial(store: Store, series: str, first: int) -> int:
    """Take the next serial from the station's counter. A station that has ever had a lease is refused."""
    with store.transaction("allocate a serial in") as connection:
        if connection.scalar(sa.select(leases.c.last).where(leases.c.series == series).limit(1)) is not None:
            message = "This station's leased serial numbers are used up, and no central database is named."
            raise StoreError(message, kind="no-serials", hint="Give the station file that names it.")
        own = restore_detection.load(connection)
        if own.doubted:
            raise restored_counter_error()
        number = schema.take_serials(connection, series, max(first, own.serials_from), 1)
    store.write_checkpoint()
    return number


def leased_serial(store: Store, series: str, first: int) -> int | None:
    """Take the next serial from a lease, or return None if the leases are used up."""
    with store.transaction("allocate a serial in") as connection:
        usable = (leases.c.series == series, leases.c.next <= leases.c.last, leases.c.last >= first)
        lease = connection.execute(sa.select(leases).where(*usable).order_by(leases.c.last).limit(1)).first()
        if lease is None:
            return None
        number = max(int(lease.next), first)
        this = (leases.c.series == series, leases.c.last == lease.last)
        connection.execute(leases.update().where(*this).values(next=number + 1))
    store.write_checkpoint()
    return number


def leased_left(store: Store, series: str, first: int) -> int:
    left = sa.select(sa.func.sum(leases.c.last + 1 - leases.c.next))
    return int(store.rows(left.where(leases.c.series == series, leases.c.last >= first))[0][0] or 0)


def allocated_up_to(connection: sa.Connection) -> dict[str, int]:
    """Return, for each series, the number after the highest that this station has allocated or leased."""
    found = {row.series: row.next for row in connection.execute(sa.select(counters))}
    for series, last in connection.execute(sa.select(leases.c.series, sa.func.max(leases.c.last)).group_by("series")):
        found[series] = max(found.get(series, 0), last + 1)
    return found


def count_from(store: Store, number: int) -> None:
    """Continue every series from this number, or from its own counter if that is higher."""
    with store.changing_state() as (_connection, own):
        own.serials_from, own.doubted = number, False

"""Fills a database, by bulk SQL, with copies of one simulated pack's three records and of their index rows.

Each copy has its own ids, barcode, board, four cells and lots. The times inside the bodies are all the same.
"""

import json
import random
import sys

import sqlalchemy as sa

from jtmprog import api
from jtmprog.files.disk import shipped
from jtmprog.records import chain, schema
from jtmprog.records.model import Attempt
from jtmprog.records.store import Store

CELL_LOT, BOARD_LOT = 1000, 5000  # packs in each
# Digits that stand for a pack's number and its lots' numbers, and that nothing else in a record has.
_PACK, _CELLS, _FETS = "77707770", "88808880", "99909990"
_FIRST = 10_000_000  # so that every number has eight digits
_STAGES = """
stages:
  board: {pattern: 'PCB[0-9]{8}', components: {fet_lot: {pattern: 'FL[0-9]{8}', lot: true}}}
  pack: {components: {cell_lot: {pattern: 'CL[0-9]{8}', lot: true}, cell: {pattern: 'S[0-9]{9}', count: 4}}}
  final: {}
"""
_COPIED = (schema.attempts, schema.summaries, schema.events, schema.components)
_SHARED = (schema.setups, schema.layouts, schema.shapes, schema.meta, schema.migrations)


def code(prefix, number):
    return f"{prefix}{_FIRST + number}"


def carton(packs):
    """Return the numbers of the packs whose status is timed."""
    return random.Random(1).sample(range(packs), min(100, packs))


def _one_pack(folder):
    """Take a simulated pack through its stages, and return a store that has its records with numbered ids."""
    image = folder / "route.yaml"
    text = (shipped("golden") / "jtm6002-1s.yaml").read_text(encoding="utf-8")
    image.write_text(text.replace("pattern: '", "pattern: 'P[0-9]{8}|") + _STAGES, encoding="utf-8")
    golden = api.load_golden(image)
    parts = {"board": f"PCB{_PACK}", "cell_lot": f"CL{_CELLS}", "cell": [f"S{_PACK}{n}" for n in range(4)]}
    runs = (
        ("board", f"PCB{_PACK}", {"fet_lot": f"FL{_FETS}"}),
        ("pack", f"P{_PACK}", parts),
        ("final", f"P{_PACK}", {}),
    )
    made = []
    for stage, label, components in runs:
        with api.open_pack(f"sim:{folder / 'pack.json'}", golden=golden) as pack:
            made.append(api.program(pack, golden, label, stage=stage, components=components, records=folder / "made"))
    text = json.dumps([each.to_dict() for each in made])
    for number, each in enumerate(made):
        text = text.replace(each.id, f"{_PACK}{number:024}")
    store = Store(folder / "template")
    for each in json.loads(text):
        store.save(Attempt.from_dict(each))
    store.catch_up()
    return store


def _copied(column, value, number):
    """Return the SQL for a column's value in the copy with this number."""
    found = sa.literal(value, column.type)
    if isinstance(value, str):
        for digits, packs in ((_PACK, 1), (_CELLS, CELL_LOT), (_FETS, BOARD_LOT)):
            if digits in value:
                found = sa.func.replace(found, digits, sa.cast(_FIRST + number // packs, sa.Text))
    elif value is not None and column.name in ("position", "started", "rank", "identity"):
        found = sa.cast(found, sa.BigInteger) + 3 * number
    return found


def fill(url, folder, count):
    """Write at least `count` records, and return how many packs they are of."""
    packs = -(-count // 3)
    first = sa.select(sa.literal_column("0", sa.Integer).label("n")).cte("numbers", recursive=True)
    numbers = first.union_all(sa.select(first.c.n + 1).where(first.c.n + 1 < packs))
    engine = sa.create_engine(url)
    with _one_pack(folder) as template, engine.begin() as connection:
        if sa.inspect(connection).get_table_names():
            sys.exit("The database must be empty.")
        # Without the triggers, which would queue every record for indexing, and with the indexes last.
        for table in schema.metadata.sorted_tables:
            connection.execute(sa.schema.CreateTable(table))
        for table in _SHARED:
            schema.add_new(connection, table, [dict(row._mapping) for row in template.rows(sa.select(table))])
        for table in _COPIED:
            copies = [
                sa.select(*(_copied(column, value, numbers.c.n) for column, value in zip(table.c, row, strict=True)))
                for row in template.rows(sa.select(table))
            ]
            for copy in copies:
                connection.execute(table.insert().from_select(list(table.c), copy))
        for table in schema.metadata.sorted_tables:
            for index in table.indexes:
                index.create(connection)
        chain.add_existing(connection)
        # `records status` holds each index row against its record, so the product itself indexes the carton's.
        ids = [f"{code('', number)}{stage:024}" for number in carton(packs) for stage in range(3)]
        queued = sa.select(schema.attempts.c.id, schema.attempts.c.revision).where(schema.attempts.c.id.in_(ids))
        connection.execute(schema.pending.insert().from_select(["id", "revision"], queued))
        if connection.dialect.name == "postgresql":  # as its autovacuum would
            connection.exec_driver_sql("ANALYZE")
    engine.dispose()
    return packs

"""Read tables from delimited text and .xlsx workbooks: cycler logs, parameter sheets and gauge studies.

`read_table` reads a small table whole, by the names of its columns. `open_tables` streams a large one in batches.
"""

from jtmprog.files.tables.base import Dialect, NumberedRow, Row, Table, TableLimits
from jtmprog.files.tables.named_columns import ColumnNames, NamedTable, read_table
from jtmprog.files.tables.opening import check_size, open_tables

__all__ = [
    "ColumnNames",
    "Dialect",
    "NamedTable",
    "NumberedRow",
    "Row",
    "Table",
    "TableLimits",
    "check_size",
    "open_tables",
    "read_table",
]

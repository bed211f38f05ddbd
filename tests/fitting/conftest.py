import itertools

import pytest

from jtmprog.fitting.columns import parse_column_choices
from jtmprog.fitting.discharges import CellLayout, CellSpec
from jtmprog.fitting.log_survey import LogOptions, survey


@pytest.fixture
def saved(tmp_path):
    """Saves a log under a new name."""
    numbers = itertools.count(1)

    def save(content):
        path = tmp_path / f"log{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read(saved):
    """What is found in one log, of a cell that is full at 4.2 V and empty at 3.0 V."""

    def found(content, *columns, cell=(4200, 3000), **more):
        path = saved(content) if isinstance(content, str | bytes) else content
        (only,) = survey(
            [path], LogOptions(CellSpec(*cell), CellLayout(4, 2), choices=parse_column_choices(columns), **more)
        )
        return only

    return found

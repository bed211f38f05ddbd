"""The table of error kinds agrees with the code that raises them."""

import ast
from functools import cache

import pytest

from jtmprog import errors
from jtmprog.error_kinds import KINDS, Advice
from tests.support import ROOT


@cache
def source_nodes():
    paths = (path for path in (ROOT / "jtmprog").rglob("*.py") if path.name != "error_kinds.py")
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]


def raised_kinds():
    """Yield each kind, with the exit code of the class that it is raised as."""
    classes = {name: each for name, each in vars(errors).items() if hasattr(each, "exit_code")}
    for each in classes.values():
        yield each.kind, each.exit_code
    for node in source_nodes():
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in classes:
            for keyword in node.keywords:
                if keyword.arg == "kind" and isinstance(keyword.value, ast.Constant):
                    yield keyword.value.value, classes[node.func.id].exit_code


def test_every_kind_that_is_raised_is_in_the_table_with_its_exit_code():
    listed = {(name, code) for name, kind in KINDS.items() for code in kind.exit_codes}
    assert set(raised_kinds()) - listed == set()


def test_every_kind_in_the_table_is_used():
    assert KINDS.keys() - {node.value for node in source_nodes() if isinstance(node, ast.Constant)} == set()


@pytest.mark.parametrize(
    ("error", "outcome", "advice"),
    [
        (errors.PackFailed("", kind="reset-failed"), "fail", Advice.REJECT),
        (errors.Refused("", kind="reset-failed"), "error", Advice.REJECT),
        (errors.Refused("", kind="low-voltage"), "fail", Advice.CHARGE),
        (errors.Refused("", kind="wrong-chip").suspecting("settings.device_types"), "error", Advice.BRING_UP),
        (errors.PackFailed("", kind="unsafe").suspecting("wire"), "error", Advice.QUARANTINE),
        (errors.PackChanged().suspecting("waits.select"), "error", Advice.RESEAT),
        (errors.PackFailed("", kind="a-factorys-own"), "fail", Advice.REJECT),
        (errors.StationError("", kind="a-factorys-own"), "error", Advice.TECHNICIAN),
        (errors.Interrupted(), "aborted", Advice.RESCAN),
    ],
)
def test_outcome_and_advice(error, outcome, advice):
    assert (error.outcome, error.advice) == (outcome, advice)

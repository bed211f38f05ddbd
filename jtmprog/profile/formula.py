"""The small arithmetic in which profiles state rules between fields: `ot_chg_recovery < ot_chg`."""

import ast
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": abs, "min": min, "max": max, "round": round}
_OTHER_NODES = (ast.Constant, ast.Name, ast.Attribute, ast.Load, ast.BinOp, ast.Compare, ast.IfExp, ast.Call)
_LOGIC_NODES = (ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.USub)


@cache
def parse(formula: str) -> ast.expr:
    try:
        tree = ast.parse(formula, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"{formula!r} is not a formula.") from None
    for node in ast.walk(tree):
        if (
            not isinstance(node, (*_OPERATORS, *_OTHER_NODES, *_LOGIC_NODES))
            or (isinstance(node, ast.Call) and ast.unparse(node.func) not in _FUNCTIONS)
            or (isinstance(node, ast.Constant) and not isinstance(node.value, int | float))
        ):
            raise ValueError(f"{formula!r} holds more than numbers, names, arithmetic and comparisons.")
    return tree


@cache
def names(formula: str) -> tuple[str, ...]:
    """The names that it uses, in order. A bit is `field.bit`."""
    found: dict[str, None] = {}

    def visit(node: ast.AST) -> None:
        if isinstance(node, ast.Name | ast.Attribute):
            found[ast.unparse(node)] = None
        else:
            for child in node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node):
                visit(child)

    visit(parse(formula))
    return tuple(found)


def constant(formula: str) -> Fraction:
    """Raises `KeyError` if it uses a name."""
    return evaluate(formula, dict[str, Fraction]().__getitem__)


def evaluate(formula: str, lookup: Callable[[str], Fraction]) -> Fraction:
    """True is 1 and false is 0. `lookup` raises `KeyError` for a name with no value, and so does this."""

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant():
                return Fraction(str(node.value + 0))  # type: ignore[operator]
            case ast.BinOp():
                return _OPERATORS[type(node.op)](value(node.left), value(node.right))
            case ast.UnaryOp():
                return -value(node.operand) if isinstance(node.op, ast.USub) else not value(node.operand)
            case ast.BoolOp():
                return (all if isinstance(node.op, ast.And) else any)(value(each) for each in node.values)
            case ast.Compare():
                chain = [value(each) for each in (node.left, *node.comparators)]
                return all(_OPERATORS[type(op)](chain[i], chain[i + 1]) for i, op in enumerate(node.ops))
            case ast.IfExp():
                return value(node.body if value(node.test) else node.orelse)
            case ast.Call():
                return _FUNCTIONS[ast.unparse(node.func)](*map(value, node.args))
        return lookup(node.id if isinstance(node, ast.Name) else ast.unparse(node))

    try:
        return Fraction(value(parse(formula)))
    except ZeroDivisionError:
        raise KeyError(formula) from None

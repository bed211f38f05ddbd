"""Parse and evaluate the formulas in profiles, such as `ot_chg_recovery < ot_chg`."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from jtmprog.files.size_limits import FORMULA, FORMULA_DEPTH, TERM_USES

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


def _round(value: Fraction, decimals: Fraction = Fraction(0)) -> Fraction:
    return round(Fraction(value), int(decimals))


_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": abs, "min": min, "max": max, "round": _round}
_ARGUMENT_COUNTS = {"abs": (1, 1), "min": (2, math.inf), "max": (2, math.inf), "round": (1, 2)}
_MOST_DECIMALS = 12
_LARGEST = 10**18
_MOST_BITS = 4096  # of an exact result. Terms that multiply each other could otherwise grow without bound
_OTHER_NODES = (ast.Name, ast.Load, ast.BinOp, ast.Compare, ast.IfExp)
_LOGIC_NODES = (ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.USub)


@cache
def parse(formula: str) -> ast.expr:
    """Return the syntax tree of a formula. Raise `ValueError` for anything that `evaluate` could not calculate."""
    if len(formula) > FORMULA.most:
        raise ValueError(f"This formula is longer than the limit of {FORMULA}.")
    try:
        with warnings.catch_warnings(action="ignore"):  # Python's own, about text such as `1if`
            tree = ast.parse(formula, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"{formula!r} is not a formula.") from None
    _check_depth(tree)
    for node in ast.walk(tree):
        problem = _problem(node)
        if problem:
            raise ValueError(f"{formula!r} {problem}.")
    return tree


def _check_depth(tree: ast.expr) -> None:
    level: list[ast.AST] = [tree]
    for _ in range(FORMULA_DEPTH.most):
        level = [child for node in level for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
    if level:
        raise ValueError(f"This formula is nested deeper than the limit of {FORMULA_DEPTH}.")


def _problem(node: ast.AST) -> str:
    """Say what is wrong with one node, or return "" if it is allowed."""
    match node:
        case ast.Call(func=ast.Name(id=function)) if function in _FUNCTIONS:
            return _call_problem(function, node.args)
        case ast.Constant(value=int() | float() as number):
            return "" if number <= _LARGEST else f"has a number above {_LARGEST:.0e}"
        case ast.Attribute(value=ast.Name()):
            return ""
    if isinstance(node, (*_OPERATORS, *_OTHER_NODES, *_LOGIC_NODES)):
        return ""
    return "holds more than numbers, names, arithmetic and comparisons"


def _call_problem(function: str, arguments: list[ast.expr]) -> str:
    fewest, most = _ARGUMENT_COUNTS[function]
    if not fewest <= len(arguments) <= most:
        return f"gives {function}() the wrong number of values, {len(arguments)}"
    if function == "round" and len(arguments) == 2:
        decimals = arguments[1].operand if isinstance(arguments[1], ast.UnaryOp) else arguments[1]
        if not isinstance(decimals, ast.Constant) or decimals.value not in range(_MOST_DECIMALS + 1):
            return f"must round to a fixed number of decimals, at most {_MOST_DECIMALS}"
    return ""


@cache
def names(formula: str) -> tuple[str, ...]:
    """Return the names that a formula uses, in order and once each. A bit is `field.bit`."""
    return tuple(dict.fromkeys(_name_uses(parse(formula))))


def _name_uses(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Name | ast.Attribute):
        return [ast.unparse(node)]
    children = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    return [name for child in children for name in _name_uses(child)]


def check_terms(terms: Mapping[str, str]) -> None:
    """Raise `ValueError` if a term is defined by itself, or would take too long to calculate."""
    sizes: dict[str, int] = {}

    def size(name: str, users: tuple[str, ...]) -> int:
        if name in users:
            raise ValueError(f"The term {name} is defined by itself: {' uses '.join((*users, name))}.")
        if len(users) > FORMULA_DEPTH.most:
            raise ValueError(f"The term {users[0]} is nested deeper than the limit of {FORMULA_DEPTH}.")
        if name in terms and name not in sizes:
            used = _name_uses(parse(terms[name]))
            sizes[name] = max(sum(size(each, (*users, name)) for each in used), 1)
        return sizes.get(name, 1)

    for term in terms:
        if size(term, ()) > TERM_USES.most:
            raise ValueError(f"The term {term}, written out, is larger than the limit of {TERM_USES}.")


def constant(formula: str) -> Fraction:
    """Evaluate a formula that has no names. Raise `KeyError` if it has one."""
    return evaluate(formula, dict[str, Fraction]().__getitem__)


def _bounded(result: Fraction) -> Fraction:
    if abs(result) > _LARGEST**2 or result.denominator.bit_length() > _MOST_BITS:
        raise OverflowError
    return result


def evaluate(formula: str, lookup: Callable[[str], Fraction]) -> Fraction:
    """Calculate a formula exactly. True is 1 and false is 0.

    Raise `KeyError` if it has no value: `lookup` raised that for a name, or it divides by zero or overflows.
    """

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant():
                return Fraction(str(node.value + 0))  # type: ignore[operator]
            case ast.BinOp():
                return _bounded(_OPERATORS[type(node.op)](Fraction(value(node.left)), value(node.right)))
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
    except (ZeroDivisionError, OverflowError, RecursionError):
        raise KeyError(formula) from None

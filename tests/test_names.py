"""A stranger can find a class by its name, and learn from its docstring what it is."""

import ast
from collections import Counter

from tests.support import ROOT


def test_each_public_class_has_its_own_name_and_a_docstring():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "jtmprog").rglob("*.py"))
    nodes = [node for tree in trees for node in tree.body]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef) and not node.name.startswith("_")]
    assert [name for name, count in Counter(each.name for each in classes).items() if count > 1] == []
    assert [each.name for each in classes if not ast.get_docstring(each)] == []

"""Prints pip's constraints for `make test-lowest`: each dependency at the lowest version in pyproject.toml."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parent.parent / "pyproject.toml"
_OUR_OWN_TOOLS = ("test", "dev", "benchmark")
_LOWER_BOUND = re.compile(r"(?P<name>[\w.-]+)(?:\[.*\])?>=(?P<version>[\w.]+)[^;]*(?P<marker>;.*)?")


def constraints(pyproject):
    project = tomllib.loads(pyproject)["project"]
    requirements = list(project["dependencies"])
    for name, extra in project["optional-dependencies"].items():
        if name not in _OUR_OWN_TOOLS:
            requirements += extra
    pins = []
    for requirement in requirements:
        bound = _LOWER_BOUND.fullmatch(requirement)
        if bound is None:
            raise SystemExit(f"{requirement} needs a lowest version, written as NAME>=VERSION.")
        pins.append(f"{bound['name']}=={bound['version']}{bound['marker'] or ''}")
    return pins


if __name__ == "__main__":
    print("\n".join(constraints(PYPROJECT.read_text(encoding="utf-8"))))

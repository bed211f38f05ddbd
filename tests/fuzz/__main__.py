"""Fuzz some parsers for a while: `python -m tests.fuzz image trace --seconds 120`. Exits 1 on a finding."""

import argparse
import contextlib
import sys
import tempfile
from pathlib import Path

from tests.fuzz.harness import fuzz
from tests.fuzz.targets import TARGETS

MEMORY_BYTES = 2 * 2**30

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
parser.add_argument("--seconds", type=float, default=120, help="of CPU, for each target")
parser.add_argument("--seed", type=int, default=1)
arguments = parser.parse_args()

with contextlib.suppress(ImportError):  # Windows has no such cap
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))

folder = Path(tempfile.mkdtemp(prefix="jtmprog-fuzz-"))
print(f"Inputs are kept in {folder}", flush=True)
total = 0
for name in arguments.targets or TARGETS:
    count, findings = fuzz(TARGETS[name], folder, seed=arguments.seed, seconds=arguments.seconds)
    print(f"{name}: {count} inputs, {len(findings)} finding(s)", flush=True)
    for fault, data in findings.items():
        total += 1
        saved = folder / f"{name}-{total}{TARGETS[name].suffix}"
        saved.write_bytes(data)
        print(f"  {saved.name}: {fault}", flush=True)
sys.exit(1 if total else 0)

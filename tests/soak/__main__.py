"""The soak: three stations of four fixtures and a real PostgreSQL, while everything fails at random."""

import argparse
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

from tests.soak.factory import soak


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("--packs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="a new folder in which to leave records and journals"
    )
    given = parser.parse_args()
    if given.keep:
        given.keep.mkdir(parents=True)
    with nullcontext(given.keep) if given.keep else tempfile.TemporaryDirectory() as folder:
        verdict = soak(Path(folder), given.packs, given.seed, lambda text: print(text, file=sys.stderr, flush=True))
    print(*verdict.figures, *(f"BROKEN: {each}" for each in verdict.broken[:50]), sep="\n")
    print(f"{len(verdict.broken)} broken")
    return 1 if verdict.broken else 0


if __name__ == "__main__":
    sys.exit(main())

"""The soak: three stages on three stations, three gauges and a real PostgreSQL, while everything fails at random."""

import argparse
import os
import signal
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from tests.soak.factory import soak
from tests.soak.judge import judge


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument("--packs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="a new folder in which to leave records and journals"
    )
    given = parser.parse_args()
    if given.keep:
        given.keep.mkdir(parents=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the stations and the server are stopped
    began = time.monotonic()
    with nullcontext(given.keep) if given.keep else tempfile.TemporaryDirectory() as folder:
        run = soak(Path(folder), given.packs, given.seed, lambda text: print(text, file=sys.stderr, flush=True))
        with run as (evidence, _office):
            verdict = judge(evidence)
    verdict.figures.append(
        f"{time.monotonic() - began:.0f} s, and {sum(os.times()[:4]):.0f} s of CPU without PostgreSQL's"
    )
    print(*verdict.figures, *(f"BROKEN: {each}" for each in verdict.broken[:50]), sep="\n")
    print(f"{len(verdict.broken)} broken")
    return 1 if verdict.broken else 0


if __name__ == "__main__":
    sys.exit(main())

"""A seeded mutation fuzzer. A parser may accept an input or refuse it, but must not crash, hang or fill the memory."""

import faulthandler
import random
import re
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from jtmprog.errors import JtmprogError

SLOW_SECONDS = 3  # of CPU, for one input
HANG_SECONDS = 60  # of wall time. The process then prints its stack and exits, and the input stays in the folder

_TOKEN = re.compile(rb'[\w.+-]+|"[^"\n]*"')
_VALUES = [
    *b"0 -1 1 2 255 256 65535 65536 4294967296 0.5 -0 1e999 1e-999 1e308 nan inf NaN Infinity 0x 0xFFFFFFFFF".split(),
    *b"""true false null [] {} [[]] [1,2] {"a":1} "" "x" '' *a &a !!x ~ - : , ; # ( ) { } [ ] " ' % \\ << ?""".split(),
    *(text.encode() for text in ("²", "１２", "İ", "：", "，", "\u2028", "\ufeff", "\ufffd", "\x85", "٣", "°C")),
    *(b"\0", b"\xff", b"\x1b", b"\x1d", b"\t", b"\r", b"\n", b" ", b"", b"9" * 5000, b'"\\ud800"', b'"\\0"'),
]


@dataclass(frozen=True)
class Target:
    """A parser to fuzz. `read` is given a file that holds a mutation of one of `seeds`."""

    seeds: Callable[[], list[bytes]]
    read: Callable[[Path], object]
    suffix: str = ".txt"
    words: tuple[bytes, ...] = ()  # of the format, beyond those in the seeds


def mutate(data: bytes, other: bytes, words: tuple[bytes, ...], rng: random.Random) -> bytes:
    """Make one change: to a token, a stretch of bytes or a line. `other` is a seed to borrow from."""
    tokens = [found.span() for found in _TOKEN.finditer(data)] or [(0, 0)]
    start, end = rng.choice(tokens)
    choice = rng.random()
    if choice < 0.4:
        return data[:start] + rng.choice(_VALUES) + data[end:]
    if choice < 0.6:
        return data[:start] + rng.choice([*_TOKEN.findall(other), *words, b""]) + data[end:]
    if choice < 0.63:
        return data[:start] + data[start : end + rng.randrange(3)] * rng.choice((2, 100, 5000)) + data[end:]
    if choice < 0.8:
        at = rng.randint(0, len(data))
        inserted = rng.choice([rng.randbytes(1), rng.choice([*_VALUES, *words])])
        return data[:at] + inserted + data[at + rng.choice((0, 0, 1, 8, len(data))) :]
    lines = data.split(b"\n")
    at = rng.randrange(len(lines))
    lines[at : at + rng.randrange(3)] = rng.choice([[], [rng.choice(lines)], [rng.choice(other.split(b"\n"))]])
    return b"\n".join(lines)


def fuzz(target: Target, folder: Path, *, seed: int = 0, runs: float = float("inf"), seconds: float = float("inf")):
    """Run for `runs` inputs or `seconds` of CPU. Return the count of inputs, and one input for each fault."""
    rng, seeds = random.Random(seed), target.seeds()
    path = folder / f"input{target.suffix}"
    findings, count = {}, 0
    deadline = time.process_time() + seconds
    while count < runs and time.process_time() < deadline:
        data = rng.choice(seeds)
        for _ in range(rng.choice((1, 1, 2, 4))):
            data = mutate(data, rng.choice(seeds), target.words, rng)[:1_000_000]
        path.write_bytes(data)
        fault = _fault(target, path)
        if fault:
            findings.setdefault(fault, data)
        count += 1
    return count, findings


def _fault(target: Target, path: Path) -> str:
    began = time.process_time()
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=2)
    try:
        target.read(path)
    except JtmprogError as error:
        if error.kind == "internal":
            return str(error)
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "jtmprog" in frame.filename]
        place = f"{Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else "the target"
        return f"{type(error).__name__} in {place}"
    finally:
        faulthandler.cancel_dump_traceback_later()
    return "slow" if time.process_time() - began > SLOW_SECONDS else ""

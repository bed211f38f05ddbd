"""Start-up beside esptool's, in one run. Needs the `benchmark` extra."""

import compileall
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import jtmprog

PAIRS = [
    ("jtmprog df read --chip jtm6002 --port sim:", "espefuse --virt --chip esp32c3 summary"),
    ("jtmprog --help", "esptool --help"),
]


def once(command):
    program, *arguments = command.split()
    began = time.perf_counter()
    subprocess.run([Path(sys.executable).parent / program, *arguments], check=True, capture_output=True)
    return time.perf_counter() - began


def main():
    compileall.compile_dir(Path(jtmprog.__file__).parent, quiet=1)  # as pip did for esptool
    for pair in PAIRS:
        rounds = [[once(command) for command in pair] for _ in range(16)][1:]  # the first round fills the caches
        ours, theirs = (median(times) for times in zip(*rounds, strict=True))
        print(f"{pair[0]}: {ours:.3f} s; {pair[1]}: {theirs:.3f} s; ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()

"""`line run` from a pipe: many real-time fixtures against one, and a long run's time and memory."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from jtmprog.files.disk import shipped


def resident_megabytes(process):
    status = Path(f"/proc/{process.pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS")), float("nan"))


def scans(names, packs_each):
    """Each fixture's label, then a barcode that fits the example's pattern."""
    return "".join(f"{name}\nKX{lot:04}-{n:06}\n" for n in range(packs_each) for lot, name in enumerate(names))


def run(fixtures, packs_each, port):
    """Seconds from the start of the process to its last PASS, and its memory after each pack."""
    with tempfile.TemporaryDirectory() as folder:
        station, names = Path(folder, "station.yaml"), [f"F{n}" for n in range(fixtures)]
        station.write_text(json.dumps({"format": 1, "fixtures": [{"name": name, "port": port} for name in names]}))
        command = [sys.executable, "-m", "jtmprog", "line", "run", shipped("golden") / "jtm6002-1s.yaml"]
        command += ["--station", station, "--records", Path(folder, "records.sqlite")]
        began, memory = time.perf_counter(), []
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as line:
            line.stdin.write(scans(names, packs_each))
            line.stdin.flush()
            for _ in range(fixtures * packs_each):
                result = line.stdout.readline()
                assert result.startswith("PASS"), result
                memory.append(resident_megabytes(line))
            return time.perf_counter() - began, memory


def main():
    one, sixteen = (run(fixtures, 3, "sim:?realtime=1")[0] for fixtures in (1, 16))
    print(f"3 packs each: 1 fixture {one:.1f} s, 16 fixtures {sixteen:.1f} s, throughput x{16 * one / sixteen:.2f}")
    seconds, memory = run(1, 1000, "sim:")
    print(f"1000 packs: {seconds:.1f} s; memory {memory[99]:.0f} MB after 100, {memory[999]:.0f} MB after 1000")


if __name__ == "__main__":
    main()

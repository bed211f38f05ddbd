"""`golden fit` on a million rows: its time, beside that of only splitting the rows with `csv`, and its memory.

Needs a POSIX system, which reports a process's peak memory.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import openpyxl

from tests.fitting import synthetic
from tests.support import BQ_LI

ROWS = 1_000_000
WORKBOOK_ROWS = 100_000
CYCLE = [(0, 600), (1200, None), (0, 600), (-1200, None)]


def cycles(rows):
    return synthetic.run(CYCLE * round(rows / 15_400), every=1)


def one_discharge(rows):
    return synthetic.run([(240, None)], every=35_650 / rows)


def text(layout, samples):
    def write(path):
        head = layout([])
        with path.open("w", encoding="utf-8") as file:
            file.write(head)
            while batch := list(islice(samples, 10_000)):
                file.write(layout(batch).removeprefix(head))

    return write


def wide_arbin(samples):
    """With the 25 columns of a real export."""
    heading, *rows = synthetic.arbin(samples).splitlines(keepends=True)
    return "Other," * 17 + heading + "".join("0.1234567," * 17 + row for row in rows)


def workbook(path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Data_Point", "Test_Time(s)", "Step_Time(s)", "Current(A)", "Voltage(V)"])
    for number, each in enumerate(cycles(WORKBOOK_ROWS)):
        sheet.append([number, each.seconds, each.step_seconds, each.amps, each.volts])
    book.save(path)


CASES = {
    "arbin-cycles.csv": text(wide_arbin, cycles(ROWS)),
    "digatron-cycles.csv": text(synthetic.digatron, cycles(ROWS)),
    "biologic-dated-cycles.txt": text(synthetic.biologic_stamped, cycles(ROWS)),
    "one-discharge.bdf.csv": text(synthetic.bdf_machine, one_discharge(ROWS)),
    "arbin-cycles.xlsx": workbook,
}


def fit(path):
    """Seconds by the clock and of the processor, peak MB, and the rows that were read."""
    command = [sys.executable, "-m", "jtmprog", "golden", "fit", BQ_LI, path, "--empty", "3.0V", "--parallel", "2"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        report = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, report
    peak = usage.ru_maxrss / 1e6 if sys.platform == "darwin" else usage.ru_maxrss / 1e3
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak, report.split(", ")[1]


def only_splitting(path):
    began = time.process_time()
    with path.open(encoding="utf-8", newline="") as file:
        for _ in csv.reader(file, delimiter="\t" if path.suffix == ".txt" else ","):
            pass
    return time.process_time() - began


def main():
    for name, write in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            write(path)
            seconds, processor, peak, rows = fit(path)
            line = f"{name}: {rows}, {path.stat().st_size / 1e6:.0f} MB: {seconds:.1f} s ({processor:.1f} s of CPU)"
            line += f", peak {peak:.0f} MB"
            if path.suffix != ".xlsx":
                line += f"; {processor / only_splitting(path):.1f} times csv alone"
            print(line, flush=True)


if __name__ == "__main__":
    main()

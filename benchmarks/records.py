"""A store of a million whole records: one barcode's look-up, and one shift's report. It needs about 7 GB of disk."""

import argparse
import contextlib
import io
import random
import sqlite3
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from jtmprog import api, cli
from jtmprog.files import shipped
from jtmprog.records.model import stamp
from jtmprog.records.store import Store, row_of

PACKS_A_SHIFT = 8 * 240 * 4  # four fixtures, each at its full rate for eight hours


def fill(path, count):
    """Copies of one real record, which differ in id, barcode and time."""
    golden = api.load_golden(shipped("golden") / "jtm6002-1s.yaml")
    with api.open_pack("sim:", golden=golden) as pack:
        attempt = api.program(pack, golden, "TEMPLATE", records=path)
    row, step = row_of(attempt), timedelta(hours=8) / PACKS_A_SHIFT

    def rows():
        for n in range(count):
            own = {
                "id": f"{n:032x}",
                "barcode": f"P{n * 7919 % count:07}",
                "started": stamp(attempt.started - step * (count - n)),
            }
            body = row["body"]
            for name, value in own.items():
                body = body.replace(row[name], value)
            yield row | own | {"body": body}

    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA journal_mode=OFF")
        database.executemany(
            f"INSERT INTO attempts ({', '.join(row)}) VALUES ({', '.join(':' + name for name in row)})", rows()
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1_000_000)
    count = parser.parse_args().count
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.sqlite")
        fill(path, count)
        times = []
        with Store(path) as store:
            for n in random.Random(1).sample(range(count), 200):
                began = time.perf_counter()
                assert store.history(f"P{n:07}")
                times.append(1000 * (time.perf_counter() - began))
        print(f"{count} records, {path.stat().st_size / 1e9:.1f} GB")
        print(f"look-up of 200 barcodes: median {sorted(times)[100]:.2f} ms, slowest {max(times):.2f} ms")
        began = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert (
                cli.run(
                    ["records", "report", "--since", "8h", "--simulated", "--records", str(path), "-o", f"{path}.html"]
                )
                == 0
            )
        seconds, attempts = time.perf_counter() - began, out.getvalue().rpartition(": ")[2].split()[0]
        print(f"report on the last shift's {attempts} attempts: {seconds:.2f} s")


if __name__ == "__main__":
    main()

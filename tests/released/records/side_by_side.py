"""Run stations of earlier releases beside one of this tree, on one central database.

    python -m tests.released.records.side_by_side CHECKOUT...

The tests replay the SQL that those releases sent. This runs their own code, so it needs a checkout of each.
"""

import json
import sys
import tempfile
from pathlib import Path

from tests.records.postgres import Server, cluster
from tests.released.records.release_station import ReleaseStation
from tests.support import ROOT

NIMH = "bq2060a-nimh-10s.yaml"


def make_pack(station, barcode):
    station.line(NIMH, "operator", f"{barcode}\n")
    station.run("records", "sync", *station.options)


def check(checkout, folder, server):
    old = ReleaseStation(checkout, folder, "old", f"central: {server.url}")
    new = ReleaseStation(ROOT, folder, "new", f"central: {server.url}")
    # The old station makes the database, and the new one upgrades it.
    make_pack(old, "NI-0001")
    make_pack(new, "NI-0002")
    for event in ("hold", "release"):
        new.run("records", event, "NI-0002", "--reason", "audit", "--operator", "qa", *new.options)
    new.run("records", "sync", *new.options)

    # A second old station has no lease yet, and knows NI-0002 only from the central database.
    late = ReleaseStation(checkout, folder, "late", f"central: {server.url}")
    [refused] = late.line(NIMH, "operator", "NI-0002\n", expect=4)
    assert refused["error"]["kind"] == "already-passed", refused
    make_pack(late, "NI-0003")
    make_pack(old, "NI-0004")
    old.run("records", "report", "--records", server.url, "-o", folder / "report.html")
    for reader in (old, new):
        serials = {each["barcode"]: each["serial"] for each in reader.export(server.url) if each["outcome"] == "pass"}
        assert serials == {"NI-0001": 1, "NI-0002": 11, "NI-0003": 21, "NI-0004": 2}, serials
    status = json.loads(new.run("records", "status", "NI-0003", "NI-0004", "--records", server.url, "--json"))
    assert [each["status"] for each in status["packs"]] == ["shippable", "shippable"], status


def main(checkouts):
    with cluster() as running:
        for checkout in checkouts:
            with tempfile.TemporaryDirectory() as folder:
                check(Path(checkout).resolve(), Path(folder), Server(running))
            print(f"{checkout}: its stations forward, lease serial numbers and read history")


if __name__ == "__main__":
    main(sys.argv[1:])

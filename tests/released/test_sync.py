"""`records sync` needs a server, so its JSON is pinned here and not among the runs."""

from tests.records.test_central import server  # noqa: F401
from tests.released import cases
from tests.released.pins import files_of, lost, run


def test_sync_keeps_its_json(server):  # noqa: F811
    with files_of("0.1.0"):
        run(f"program {cases.JTM} --port sim: --serial DEMO-0001")
        code, [printed] = run(f"records sync --central {server.url}")
    assert code == 0
    assert lost({"ok": True, "forwarded": 1, "duplicates": [], "warnings": []}, printed) == []

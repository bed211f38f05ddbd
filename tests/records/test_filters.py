import subprocess
import sys

import pytest

from jtmprog.records.store import row_of
from jtmprog.records.sync.central import Central, store_attempts
from tests.records.making import attempt, ledger_of

DMM = "Keysight,34465A,MY5700123,A.03"
GS1 = "(01)09506000134352(21)77"
ATTEMPTS = [
    attempt("KX-1", image_name="p", image_revision="A", image_hash="a1" * 32, operator="Night", instruments={"v": DMM}),
    attempt("KX-2", minute=1, image_name="p", image_revision="B", image_hash="b2" * 32, fixture="B"),
    attempt("KX_3", minute=2, image_name="p", image_revision="B", image_hash="b3" * 32, station="s2"),
    attempt("50%", "fail", minute=3),
    attempt(GS1, minute=4),
]


@pytest.fixture(params=["sqlite", "postgresql"])
def place(request, store):
    if request.param == "sqlite":
        for each in ATTEMPTS:
            store.save(each)
        return store.path
    url = request.getfixturevalue("server").url
    with Central(url) as central, central.transaction("write to") as connection:
        store_attempts(connection, list(map(row_of, ATTEMPTS)))
    return url


def test_each_filter(cli, place, tmp_path):
    for filters, found in {
        "--revision B": ["KX-2", "KX_3"],
        "--hash B2b2": ["KX-2"],
        "--fixture B": ["KX-2"],
        "--fixture s2/A": ["KX_3"],
        "--operator night": ["KX-1"],
        "--instrument my5700123": ["KX-1"],
        "--barcode kx-*": ["KX-1", "KX-2"],
        "--barcode KX_?": ["KX_3"],
        "--barcode *%": ["50%"],
        "--barcode ]d201095060001343522177": [GS1],
        "--revision B --from-station s1 --image p": ["KX-2"],
        "--revision A --fixture B": [],
    }.items():
        listed = cli("records", "list", "--records", place, *filters.split(), "--json").json
        assert ([each["barcode"] for each in listed["records"]], listed["warnings"]) == (found, []), filters
    common = ("--records", place, "--revision", "B", "--barcode", "*3")
    assert [each["barcode"] for each in cli("records", "export", "--format", "jsonl", *common).lines] == ["KX_3"]
    assert cli("records", "report", "-o", tmp_path / "r.html", *common, "--json").json["packs"] == 1


def test_what_the_list_prints_can_be_given_back_to_it(cli, store):
    for each in ATTEMPTS:
        store.save(each)
    barcode, _, image, where, revision, digest, operator = cli("records", "list").out.splitlines()[1].split()[2:]
    given = {"barcode": barcode, "image": image, "fixture": where, "revision": revision, "hash": digest}
    options = [f"--{name}={text}" for name, text in (given | {"operator": operator}).items()]
    assert cli("records", "list", *options, "--json").json["total"] == 1


def test_a_filter_that_names_nothing_known_says_so(cli, store, tmp_path):
    for each in ATTEMPTS:
        store.save(each)
    for name in ("revision", "hash", "fixture", "operator", "instrument", "barcode", "image", "from-station"):
        for command in (("list",), ("export",), ("report", "-o", tmp_path / "r.html", "--force")):
            result = cli("records", *command, f"--{name}", "nonesuch")
            assert result.code == 0 and "No record has" in result.err and "'nonesuch'" in result.err
    assert "Known: A, B." in cli("records", "list", "--revision", "b").err
    assert "No record has" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_list_that_is_cut_short_says_so(cli, place):
    listed = cli("records", "list", "--records", place, "--limit", 2, "--json").json
    assert ([each["barcode"] for each in listed["records"]], listed["total"]) == (["50%", GS1], 5)
    assert "latest 2 of 5" in cli("records", "list", "--records", place, "--limit", 2).err
    assert cli("records", "list", "--records", place, "--limit", 5).err == ""


def test_a_damaged_record_is_reported_and_stops_nothing_else(cli, store, tmp_path):
    store.save(attempt("A"))
    with store.transaction("damage") as connection:
        connection.exec_driver_sql("UPDATE attempts SET body = '{'")
    with ledger_of(store.path) as ledger:
        ledger.save(attempt("B"))
    assert cli("records", "show", "B").code == 0
    for command in (("show", "A"), ("list",), ("report", "-o", tmp_path / "r.html")):
        assert "damaged record" in cli("records", *command).err


def test_an_image_is_kept_once_and_can_be_had_again(cli, store, server, tmp_path):
    text, first, second = "name: 电池\r\nrevision: B\r\n", "ab" * 32, "ac" * 32
    named = {"image_name": "电池", "image_revision": "B"}
    with ledger_of(store.path, server.url) as one, ledger_of(tmp_path / "two", server.url, "two") as two:
        assert one.keep_image("电池", "B", first, text) == one.keep_image("电池", "B", first, "# reworded") == []
        assert one.keep_image("电池", "C", first, text) == []
        one.save(attempt("KX-1", image_hash=first, pack_state="sealed", **named))
        one.save(attempt("KX-1", "error", minute=1, image_hash="ff" * 32))
        one.forward()
        (warning,) = two.keep_image("电池", "B", second, "edited")
        assert "电池 revision B stands for 2 different images (abababababab, acacacacacac)" in warning
        two.forward()
    for place, wanted in ((store.path, "kx-1"), (server.url, "KX-1"), (server.url, "ABAB")):
        assert cli("records", "image", wanted, "--records", place, "-o", tmp_path / "g.yaml", "--force").code == 0
        assert (tmp_path / "g.yaml").read_bytes() == text.encode()
    assert [cli("records", "image", each, "--records", server.url).code for each in ("a", "ff", "KX-2")] == [2, 1, 1]
    assert warning in cli("records", "report", "--records", server.url, "-o", tmp_path / "r.html").err
    assert warning in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("few", [0, 5000])
@pytest.mark.parametrize(
    ("filters", "found", "total"),
    [
        ("--limit 2", ["50%", GS1], 5),
        ("--limit 2 --image p", ["KX-2", "KX_3"], 3),
        ("--limit 1 --barcode kx-*", ["KX-2"], 2),
        ("--limit 9 --from-station s1 --outcome pass", ["KX-1", "KX-2", GS1], 3),
    ],
)
def test_the_latest_are_the_same_among_many_as_among_few(cli, place, monkeypatch, few, filters, found, total):
    monkeypatch.setattr("jtmprog.records.database._FEW", few)
    listed = cli("records", "list", "--records", place, *filters.split(), "--json").json
    assert ([each["barcode"] for each in listed["records"]], listed["total"]) == (found, total)


def test_a_query_loads_nothing_of_images_or_packs(store):
    code = "import sys, jtmprog.cli; jtmprog.cli.run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "records", "list", "--records", store.path]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "jtmprog.records.store" in loaded and not {"jtmprog.golden", "jtmprog.ports"} & loaded

import html
import re
import subprocess
from dataclasses import replace

import pytest
import segno

from jtmprog.errors import PackState
from jtmprog.measure import Measurement
from tests.records.making import attempt
from tests.support import BQ_LI, JTM, need_program


def text_of(page):
    return " ".join(html.unescape(re.sub("(?s)<style.*</style>|<[^>]*>", " ", page)).split())


@pytest.fixture
def certificate(cli, store, tmp_path):
    def of(*attempts):
        for each in attempts:
            store.save(each)
        result = cli("records", "certificate", attempts[0].barcode, "-o", tmp_path / "c.html", "--json")
        if result.code == 0:
            return (tmp_path / "c.html").read_text(encoding="utf-8")
        assert not (tmp_path / "c.html").exists()
        return result.kind

    return of


def test_it_has_what_a_customer_asks_for(certificate):
    made = attempt(
        "<KX-1>",
        image_name="handset",
        image_revision="B",
        image_hash="ab" * 32,
        signer="qa-key",
        identity={"serial_number": "77"},
        versions={"firmware": "0x0104"},
        waivers={"hot": "agreed"},
        instruments={"voltage meter": "34465A,MY57"},
        measurements=[
            Measurement("voltage", 0.5, "mV", -3, 3, 12, 3800),
            Measurement("imbalance", 4, "mV", high=30),
            Measurement("temperature", 0, "°C", -1, 1, reference=25, note="not measured: a known value"),
            Measurement("fitted", 1, "", 1, 1),
        ],
    )
    page = certificate(made, attempt("<KX-1>", value=-2, minute=1, job="accept", image_hash="ab" * 32))
    for words in (
        "<KX-1> PASS",
        "firmware 0x0104 serial_number 77",
        f"handset Revision B SHA-256 {'ab' * 32} Signed by qa-key Waived hot: agreed",
        "voltage error at 3800 mV +0.5 mV ±3 mV ok",
        "imbalance 4 mV at most 30 mV ok",
        "(not measured: a known value) 0 °C ±1 °C –",
        "fitted yes yes ok Final test",
        "-2 mV ±3 mV ok",
        "voltage meter 34465A,MY57",
    ):
        assert words in text_of(page)
    assert segno.make_qr("<KX-1>", error="m").svg_inline(omitsize=True, light="#fff") in page
    assert not re.search("SIMULATED|<script|<KX|src=|href=", page)


@pytest.mark.parametrize(
    ("later", "given"),
    [
        ({"outcome": "fail"}, False),
        ({"outcome": "fail", "job": "accept"}, False),
        ({"outcome": "error", "pack_state": PackState.PARTLY_WRITTEN, "rework": True}, False),
        ({"outcome": None}, False),
        ({"outcome": "error", "error_kind": "already-passed"}, True),
        ({"outcome": "fail", "simulated": True}, True),
    ],
)
def test_only_a_pack_whose_last_verdict_is_a_pass_gets_one(certificate, later, given):
    assert (certificate(attempt("A"), attempt("a", minute=1, **later)) != (4, "not-passed")) == given


@pytest.mark.parametrize("passed", [{"job": "protect"}, {"simulated": True}])
def test_neither_a_bare_board_nor_a_simulation_vouches_for_a_pack(certificate, passed):
    assert certificate(attempt("A", "error"), attempt("A", minute=1, **passed)) == (4, "not-passed")


def test_an_unknown_barcode(cli, store, tmp_path):
    assert cli("records", "certificate", "A", "-o", tmp_path / "c.html", "--json").kind == (1, "no-record")


PROBE = """<script>
const box = each => each.getBoundingClientRect(), across = document.querySelector(".across");
const drawn = [...document.querySelectorAll("svg")].filter(each => box(each).width > 99 && each.getBBox().width > 20);
document.title = [document.documentElement.scrollWidth <= innerWidth, drawn.length, across && box(across).width > 400];
</script>"""


def chromium(page, *options):
    command = [need_program("chromium"), "--headless", "--no-sandbox", "--disable-gpu", "--window-size=1000,1200"]
    command += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command += [f"--user-data-dir={page.parent / 'browser'}", *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=180).stdout


def laid_out(page, *options):
    """Whether it fits the window, how many drawings show, and whether a word lies across it."""
    probed = page.with_name("probed.html")
    text = re.sub("<meta http-equiv[^>]*>", "", page.read_text(encoding="utf-8"))
    probed.write_text(text + PROBE, encoding="utf-8")
    return re.search("<title>(.*)</title>", chromium(probed, "--dump-dom", *options))[1].split(",")


def test_both_pages_render_in_a_browser_and_the_certificate_prints_on_one_sheet(cli, store, tmp_path):
    report, page, printed = tmp_path / "r.html", tmp_path / "c.html", tmp_path / "c.pdf"
    cli("line", "run", JTM, "--port", "sim:", stdin="".join(f"P{number}\n" for number in range(22)))
    # The longest page: a pack of four cells, and its final test.
    made = cli("program", BQ_LI, "--port", "sim:", "--serial", "LI-1")
    assert made.code == 0
    store.save(replace(store.history("LI-1")[0], id="final", job="accept"))
    assert cli("records", "report", "-o", report).code == cli("records", "certificate", "LI-1", "-o", page).code == 0
    drawings = report.read_text(encoding="utf-8").count("<svg")
    assert drawings > 10 and laid_out(report) == ["true", str(drawings), ""]
    assert laid_out(page) == ["true", "1", "true"]
    chromium(page, f"--print-to-pdf={printed}")
    assert len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) == 1

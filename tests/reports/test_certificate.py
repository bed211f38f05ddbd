import re

import pytest
import segno

from jtmprog.errors import PackState
from jtmprog.measure import Measurement
from jtmprog.reports.wording import readable_name
from tests.records.making import attempt
from tests.reports.pages import text_of
from tests.support import BQ_LI, JTM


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
        "Firmware 0x0104 Serial number 77",
        f"handset Revision B SHA-256 {'ab' * 32} Signed by qa-key Waived Hot: agreed",
        "Voltage reading error at 3800 mV +0.5 mV ±3 mV ok",
        "Cell imbalance 4 mV at most 30 mV ok",
        "(not measured: a known value) 0 °C ±1 °C –",
        "Fitted yes yes ok Final test",
        "-2 mV ±3 mV ok",
        "Voltage meter 34465A,MY57",
    ):
        assert words in text_of(page)
    assert segno.make_qr("<KX-1>", error="m").svg_inline(omitsize=True, light="#fff") in page
    assert not re.search("SIMULATED|covers only|<script|<KX|src=|href=", page)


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


def test_a_final_test_does_not_rescue_a_pack_that_failed_programming(certificate):
    assert certificate(attempt("A", "fail"), attempt("A", minute=1, job="accept")) == (4, "not-passed")


def test_a_held_pack_gets_none(certificate):
    assert certificate(attempt("A"), attempt("A", "noted", minute=1, job="hold", reason="why")) == (4, "not-passed")


def test_with_no_record_of_the_making_it_covers_only_the_final_test(certificate):
    assert "covers only the final test" in certificate(attempt("A", value=1, job="accept"))


def test_a_replaced_barcode_names_the_new_one(cli, tmp_path):
    port = f"sim:{tmp_path / 'pack.json'}"
    assert cli("program", JTM, "--port", port, "--serial", "OLD-1").code == 0
    assert cli("program", JTM, "--port", port, "--serial", "NEW-1", "--rework").code == 0
    old = cli("records", "certificate", "OLD-1", "-o", tmp_path / "c.html")
    assert old.code == 4 and "replaced" in old.err and "certificate of NEW-1" in old.err
    assert cli("records", "certificate", "NEW-1", "-o", tmp_path / "c.html").code == 0


def test_a_customer_sees_no_internal_name_and_no_command(cli, tmp_path):
    assert cli("program", BQ_LI, "--port", "sim:", "--serial", "LI-1").code == 0
    assert cli("records", "certificate", "LI-1", "-o", tmp_path / "c.html").code == 0
    text = text_of((tmp_path / "c.html").read_text(encoding="utf-8"))
    assert not re.search(r"_|`|--\w|vfc", text) and "Cell 1 voltage, incoming check" in text


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cell_12", "Cell 12 voltage"),
        ("tap2_in_discharge", "Tap 2 voltage reading in discharge"),
        ("cell2_over_charge", "Cell 2 over-charge protection"),
        ("cell1_over_discharge_release", "Cell 1 over-discharge release"),
        ("cell_3_self_discharge", "Cell 3 self-discharge"),
        ("screen_imbalance", "Cell imbalance, incoming check"),
        ("pH of_the glue", "pH of_the glue"),
    ],
)
def test_readable_names(name, words):
    assert readable_name(name) == words

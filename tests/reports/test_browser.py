import re
from dataclasses import replace
from datetime import timedelta

from jtmprog.records import model
from jtmprog.records.selection import Selection
from jtmprog.reports.figures import figures_of
from jtmprog.reports.report import render_report
from tests.reports.pages import chromium, laid_out
from tests.support import JT_2S, JTM, write


def test_both_pages_render_in_a_browser_and_the_certificate_prints_on_one_sheet(cli, store, tmp_path):
    report, page, printed = tmp_path / "r.html", tmp_path / "c.html", tmp_path / "c.pdf"
    cli("line", "run", JTM, "--port", "sim:", stdin="".join(f"P{number}\n" for number in range(22)))
    # The longest page: a protection test, a calibration, and a final test.
    made = cli("program", JT_2S, "--port", "sim:", "--eeprom-port", "sim:", "--serial", "LI-1")
    assert made.code == 0
    store.save(replace(store.history("LI-1")[0], id="final", job="accept"))
    assert cli("records", "report", "-o", report).code == cli("records", "certificate", "LI-1", "-o", page).code == 0
    drawings = report.read_text(encoding="utf-8").count("<svg")
    assert drawings > 10 and laid_out(report) == ["true", str(drawings), ""]
    assert laid_out(page) == ["true", "1", "true"]
    chromium(page, f"--print-to-pdf={printed}")
    assert len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) == 1


def test_a_wall_display_shows_by_itself_that_it_is_stale(store, tmp_path, monkeypatch):
    figures, now = figures_of(store, Selection()), model.utc_now()
    shown = []
    for hours in (1, 3):
        monkeypatch.setattr(model, "utc_now", lambda hours=hours: now - timedelta(hours=hours))
        page = write(tmp_path / "r.html", render_report(figures, scope="", every=timedelta(hours=1)))
        shown.append("hidden" not in re.search('<p id="stale"[^>]*>', chromium(page, "--dump-dom"))[0])
    assert shown == [False, True]

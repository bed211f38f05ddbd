"""The test certificate: one printable page for a customer, on what a shippable pack is and how it measured."""

import segno
from markupsafe import Markup

from jtmprog.errors import Refused
from jtmprog.records import model
from jtmprog.records.database import Database
from jtmprog.records.model import Attempt
from jtmprog.reports.pages import render_page

_PAGE_HEIGHT = 620  # points, under the heading


def certified_records(database: Database, barcode: str) -> list[Attempt]:
    """Return the pass of each stage, in route order. Raises `Refused` unless the pack is shippable."""
    pack = database.disposition(barcode)
    if pack.status != "shippable":
        hint = "`jtmprog records show BARCODE` has its history."
        if pack.replaced_by:
            hint = f"Ask for the certificate of {pack.replaced_by}."
        message = f"{barcode} gets no certificate: its status is {pack.status}. {pack.reason}"
        raise Refused(message, kind="not-passed", hint=hint)
    return database.attempts([event.id for event in pack.passes.values()])


def main_record(attempts: list[Attempt]) -> Attempt:
    """Return the record that gives the pack's identity: that of its programming, or else of its final test."""
    return next((each for each in attempts if each.stage == "pack"), attempts[-1])


def _type_size(lines: float, *, two_columns: bool) -> float:
    """Return the largest type, in points, that fits one sheet of A4 or of the shorter Letter."""
    return max(min((_PAGE_HEIGHT / lines - 1) / 1.6, 7.5 if two_columns else 9.5), 4.5)


def render_certificate(attempts: list[Attempt]) -> str:
    """Return the page for the records that `certified_records` chose."""
    made = main_record(attempts)
    # The ECI marker for UTF-8 is added only where it is needed, because older scanners cannot read it.
    code = segno.make_qr(made.barcode, error="m", encoding="utf-8", eci=not made.barcode.isascii())
    instruments = list(dict.fromkeys(item for each in attempts for item in each.instruments.items()))
    versions = {name: text for each in attempts for name, text in each.versions.items()}
    waivers = {rule: reason for each in attempts for rule, reason in each.waivers.items()}
    components = {name: codes for each in attempts for name, codes in each.components.items()}
    measurements = [measurement for each in attempts for measurement in each.measurements]
    two_columns = len(measurements) > 16
    top_rows = max(2 + len(versions) + len(made.identity) + len(components), 5 + 2 * len(waivers))
    lines = 10 + top_rows + 4 * len(attempts) + len(instruments) / 2
    if two_columns:
        # In half the width, a note or a reference makes its row wrap.
        lines += sum(1.7 if each.note or each.reference is not None else 1 for each in measurements) / 2
    else:
        lines += len(measurements)
    return render_page(
        "reports/templates/certificate.html",
        made=made,
        attempts=attempts,
        simulated=made.simulated,
        code=Markup(code.svg_inline(omitsize=True, border=4, light="#fff")),
        issued=model.utc_now(),
        instruments=instruments,
        versions=versions,
        waivers=waivers,
        components=components,
        two_columns=two_columns,
        type_size=_type_size(lines, two_columns=two_columns),
    )

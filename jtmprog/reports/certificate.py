"""One printable page that says, for a customer, what one pack was made from and how it measured."""

import segno
from markupsafe import Markup

from jtmprog.errors import PackState, Refused
from jtmprog.records import model
from jtmprog.records.model import Attempt
from jtmprog.reports.pages import render, zoned

_ROOM = 620  # points, under the heading
_HINT = "`jtmprog records show BARCODE` has its history."


def vouched_for(history: list[Attempt]) -> list[Attempt]:
    """The pass of the job that made the pack, and that of a final test after it: either, or both."""
    telling = [each for each in model.real_if_any(history) if _tells(each)]
    if not telling:
        raise Refused(
            f"{history[-1].barcode} has no verdict, so it gets no certificate.", kind="not-passed", hint=_HINT
        )
    last = telling[-1]
    if last.outcome != "pass":
        message = f"{last.barcode} gets no certificate: its attempt of {zoned(last.started)} {_ending(last)}."
        raise Refused(message, kind="not-passed", hint=_HINT)
    made = [each for each in telling if each.job == "program"][-1:]
    if last.job == "accept" and made and made[0].outcome == "pass":
        return [made[0], last]
    return [last]


def _tells(attempt: Attempt) -> bool:
    """A verdict does, and so does a run that changed the pack and then stopped. A bare board's test does not."""
    if attempt.job == "protect":
        return False
    return attempt.outcome in ("pass", "fail") or attempt.pack_state != PackState.UNTOUCHED


def _ending(attempt: Attempt) -> str:
    if attempt.outcome == "fail":
        return f"failed ({attempt.error_kind})"
    if attempt.outcome == "running":
        return "is still running"
    return f"did not finish, and left the pack {attempt.pack_state}"


def _type_size(lines: float, *, two_columns: bool) -> float:
    """In points: as large as fits one sheet, of A4 or of the shorter Letter."""
    return max(min((_ROOM / lines - 1) / 1.6, 7.5 if two_columns else 9.5), 4.5)


def render_certificate(attempts: list[Attempt]) -> str:
    made = attempts[0]
    # Said to be UTF-8 only where that matters, since older scanners stumble over the announcement.
    code = segno.make_qr(made.barcode, error="m", encoding="utf-8", eci=not made.barcode.isascii())
    instruments = list(dict.fromkeys(item for each in attempts for item in each.instruments.items()))
    versions = {name: text for each in attempts for name, text in each.versions.items()}
    waivers = {rule: reason for each in attempts for rule, reason in each.waivers.items()}
    rows = sum(len(each.measurements) for each in attempts)
    two_columns = rows > 16
    lines = 9 + max(2 + len(versions) + len(made.identity), 5 + 2 * len(waivers)) + 4 * len(attempts) + len(instruments)
    return render(
        "certificate.html",
        made=made,
        attempts=attempts,
        simulated=made.simulated,
        code=Markup(code.svg_inline(omitsize=True, border=4, light="#fff")),
        issued=model.utc_now(),
        instruments=instruments,
        versions=versions,
        waivers=waivers,
        two_columns=two_columns,
        type_size=_type_size(lines + (rows / 2 if two_columns else rows), two_columns=two_columns),
    )

"""The page of `jtmprog qualify`, for a product's design file."""

from collections.abc import Sequence
from dataclasses import dataclass

from jtmprog.records.model import Attempt
from jtmprog.reports.pages import render_page


@dataclass(frozen=True)
class ChipDifference:
    """A fact of the profile that the chip does not follow."""

    fact: str
    detail: str
    has_override: bool


def render_qualification(record: Attempt, title: str, differences: Sequence[ChipDifference], override: str) -> str:
    """Return the page. `title` is the chip's name, and `override` the text of the profile override, if any."""
    untried: dict[str, list[str]] = {}
    for each in record.measurements:
        if each.value is None:
            untried.setdefault(each.note.removeprefix("not measured: "), []).append(each.name)
    return render_page(
        "reports/templates/qualification.html",
        record=record,
        title=title,
        measured=[each for each in record.measurements if each.value is not None],
        untried=untried,
        differences=differences,
        override=override,
    )

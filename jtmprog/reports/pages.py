"""What the report and the certificate share: each is one HTML page that needs no other file, script or network."""

from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2

from jtmprog import __version__
from jtmprog.records.schema import storable


def amount(value: float | None, unit: str = "", sign: str = "") -> str:
    if value is None:
        return "–"
    # Adding zero turns -0 into 0.
    return f"{value + 0:{sign if value else ''}.7g} {unit}".rstrip()


def is_flag(unit: str, low: float | None, high: float | None) -> bool:
    """Without a unit it is yes or no, unless its limits say that it counts something."""
    return not unit and {low, high} <= {None, 0, 1}


def limits(unit: str, low: float | None, high: float | None) -> str:
    if is_flag(unit, low, high) and (low == 1 or high == 0):
        return "yes" if low else "no"
    if low is None:
        return "none" if high is None else f"at most {amount(high, unit)}"
    if high is None:
        return f"at least {amount(low, unit)}"
    if low == high:
        return amount(low, unit)
    return f"±{amount(high, unit)}" if low == -high else f"{amount(low)} to {amount(high, unit)}"


def zoned(moment: datetime) -> str:
    local = moment.astimezone()
    return f"{local:%Y-%m-%d %H:%M} UTC{local.isoformat(timespec='minutes')[16:]}"


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["number"] = lambda value, places=2: "–" if value is None else f"{round(value, places) + 0:g}"
    environment.filters["percent"] = lambda value: "–" if value is None else f"{100 * value:.1f} %"
    environment.filters["local"] = lambda moment: f"{moment.astimezone():%Y-%m-%d %H:%M}"
    environment.filters["zoned"] = zoned
    source = Path(__file__).with_name(template).read_text(encoding="utf-8")
    shared = {"version": __version__, "amount": amount, "limits": limits, "is_flag": is_flag}
    return storable(environment.from_string(source).render(**shared, **values))

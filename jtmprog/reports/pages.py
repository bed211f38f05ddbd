"""The Jinja set-up for every HTML page. A page is one file that fetches nothing, and all text in it is escaped.

A template extends `reports/templates/base.html`, and draws with `reports.charts`.
"""

from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from jtmprog import __version__
from jtmprog.reports import wording


def _number(value: float | None, places: int = 2) -> str:
    # Adding zero turns -0 into 0.
    return "–" if value is None else f"{round(value, places) + 0:g}"


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"


def local_time(moment: datetime) -> str:
    """Format a time in the PC's time zone, to the minute."""
    return f"{moment.astimezone():%Y-%m-%d %H:%M}"


def zoned_time(moment: datetime) -> str:
    """Format a time as `local_time` does, with its offset from UTC."""
    return f"{local_time(moment)} UTC{moment.astimezone().isoformat(timespec='minutes')[16:]}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parents[1]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {
        "number": _number,
        "percent": _percent,
        "local": local_time,
        "zoned": zoned_time,
        "readable": wording.readable_name,
        "for_customer": wording.without_commands,
    }
    environment.globals |= {
        "version": __version__,
        "amount": wording.amount,
        "limits": wording.limits,
        "is_flag": wording.is_flag,
    }
    return environment


def render_page(template: str, **values: Any) -> str:
    """Fill in a template, named by its path in the package, such as `fitting/plot.html`."""
    page = _environment().get_template(template).render(**values)
    # A scan or a file name can hold a NUL or half of a surrogate pair, which an HTML file cannot.
    return page.replace("\0", "?").encode(errors="replace").decode()

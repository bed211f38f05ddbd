"""Reading the manual, for the tests that hold it to the code."""

import re

from tests.support import ROOT


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    """The fenced blocks in one language; "" gives those that name none."""
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.M | re.S)
    return [code for named, code in fenced if named == language]


def section(page, heading):
    """What stands under a `##` heading, with its subsections."""
    return text_of(page).split(f"\n## {heading}\n")[1].split("\n## ")[0]


def rows(text):
    """The cells of every table's rows, headings included."""
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("| ")]


def words_in_code(text):
    """Each name or option that stands between backticks."""
    return {word for code in re.findall(r"`([^`\n]+)`", text) for word in re.findall(r"[\w-]+", code)}

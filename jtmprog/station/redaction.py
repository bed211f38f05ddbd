"""Remove the central database's password from a station file's error messages.

A YAML mistake can turn any piece of the password into a name or a value, and errors quote names and values.
"""

import re
from collections.abc import Collection
from itertools import pairwise

_DATABASE = re.compile("postgres|central", re.IGNORECASE)
_PASSWORD_START = re.compile(r"//[^\s:/@]*:|:(?=[^\s/])")
_MOST_PIECES = 200  # a line with more is withheld without looking for them in the message
_OPTION = re.compile(r"password\s*[=:](.*)", re.IGNORECASE)
_WITHHELD = (
    "This line is wrong, and is not quoted since it may hold a password. Write central: 'postgresql://user@host/name', "
    "with the quotes and on one line."
)


def without_passwords(message: str, text: str, source: str) -> str:
    """Withhold each `source:line: problem` in `message` that quotes part of a password in the file's `text`."""
    pieces = _pieces_by_line(text)
    lines = []
    for each in re.split(rf"\n(?={re.escape(source)}:\d+: )", message):
        found = re.fullmatch(rf"{re.escape(source)}:(\d+): (.*)", each, re.DOTALL)
        if found and _quotes_any(found[2].lower(), pieces.get(int(found[1]), ())):
            lines.append(f"{source}:{found[1]}: {_WITHHELD}")
        else:
            lines.append(each)
    return "\n".join(dict.fromkeys(lines))


def _pieces_by_line(text: str) -> dict[int, set[str]]:
    """Return the words and signs of each possible password, by the numbers of the lines that it lies on."""
    pieces: dict[int, set[str]] = {}
    for number, (line, following) in enumerate(pairwise([*text.split("\n"), ""]), 1):
        for password in (*_url_passwords(line, following), *_OPTION.findall(line)):
            for each in range(number, number + password.count("\n") + 1):
                pieces.setdefault(each, set()).update(re.findall(r"\w+|[^\w\s.:,]", password.lower()))
    return pieces


def _url_passwords(line: str, following: str) -> list[str]:
    """Return the text up to the line's last @; or, if an editor has broken the line, up to the first @ of the next."""
    database = _DATABASE.search(line)
    start = database and _PASSWORD_START.search(line, database.end())
    if not start:
        return []
    rest = line[start.end() :]
    if "@" in rest:
        password, _, after = rest.rpartition("@")
        return [password, *_url_passwords(after, following)]
    return [f"{rest}\n{following.partition('@')[0]}" if "@" in following else rest]


def _quotes_any(problem: str, pieces: Collection[str]) -> bool:
    return len(pieces) > _MOST_PIECES or any(piece in problem for piece in pieces)

"""Keeping the central database's password out of a station file's errors.

A slip in the YAML can make a name or a value of any piece of it, and errors quote names and values.
"""

import re

# To the last @ of the line; or, if an editor has broken the line, to the first @ of the next.
_PASSWORD = re.compile(
    r"(?:postgres|central)[^\n]*?(?://[^\s:/@]*:|:(?=[^\s/]))([^\n]*(?=@)|[^\n]*\n[^\n@]*(?=@)|[^\n]*)", re.IGNORECASE
)
_OPTION = re.compile(r"password\s*[=:]([^\n]*)", re.IGNORECASE)
_WITHHELD = (
    "This line is wrong, and is not quoted since it may hold a password. Write central: 'postgresql://user@host/name', "
    "with the quotes and on one line."
)


def without_passwords(message: str, text: str, source: str) -> str:
    """`message` has a `source:line: problem` on each line, about the file that holds `text`."""
    pieces = _pieces_by_line(text)
    lines = []
    for each in re.split(rf"\n(?={re.escape(source)}:\d+: )", message):
        found = re.fullmatch(rf"{re.escape(source)}:(\d+): (.*)", each, re.DOTALL)
        if found and any(piece in found[2].lower() for piece in pieces.get(int(found[1]), ())):
            lines.append(f"{source}:{found[1]}: {_WITHHELD}")
        else:
            lines.append(each)
    return "\n".join(dict.fromkeys(lines))


def _pieces_by_line(text: str) -> dict[int, list[str]]:
    pieces: dict[int, list[str]] = {}
    for found in (*_PASSWORD.finditer(text), *_OPTION.finditer(text)):
        first, last = (text.count("\n", 0, place) + 1 for place in found.span())
        for line in range(first, last + 1):
            pieces.setdefault(line, []).extend(re.findall(r"\w+|[^\w\s.:,]", found[1].lower()))
    return pieces

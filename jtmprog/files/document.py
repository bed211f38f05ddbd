"""Read a YAML file as text values with line numbers, validate it, and report all of its errors at once."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from jtmprog.errors import BadInput
from jtmprog.files.disk import read_input
from jtmprog.files.encodings import DAMAGED
from jtmprog.files.key_redaction import hide_keys
from jtmprog.files.size_limits import YAML_DEPTH, YAML_VALUES
from jtmprog.files.text import decode, snake, squash, suggest

Where = tuple[str | int, ...]
AnyCase = BeforeValidator(lambda value: snake(value) if isinstance(value, str) else value)  # for a `Literal` choice
_MOST_PROBLEMS = 200  # more would help nobody, and suggesting a name for each is slow
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Section(BaseModel):
    """A mapping in a user's file. Keys may be in any case, with spaces or dashes. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _normalise_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        names = {squash(name): name for name in cls.model_fields}
        return {key if key in cls.model_fields else names.get(squash(key), key): value for key, value in data.items()}


S = TypeVar("S", bound=BaseModel)


class Document:
    """A parsed YAML file, and the errors found in it so far.

    `data` holds only dicts, lists and text. The messages of a `secret` document quote nothing from it.
    """

    def __init__(self, text: str, source: str, *, secret: bool = False) -> None:
        self.source = source
        self._text, self._secret = text, secret
        self._lines: dict[Where, int] = {}
        self._problems: list[tuple[int, str]] = []
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._nodes = 0
        self._mixed_indents = bool(re.search(r"(?m)^ *\t", text) and re.search(r"(?m)^ +\S", text))
        self.data: dict[str, Any] = self._parse(_normalise_punctuation(text))

    @classmethod
    def load(cls, path: Path, *, secret: bool = False) -> "Document":
        return cls(decode(read_input(path), str(path)), str(path), secret=secret)

    @classmethod
    def of(cls, data: dict[str, Any], source: str, lines: dict[Where, int]) -> "Document":
        """Wrap data from another kind of file, with the line of each value in that file."""
        document = cls("{}", source)
        document.data, document._lines = data, {_key(where): line for where, line in lines.items()}
        return document

    def get(self, key: str) -> Any:
        """Return a top-level value, however its key is spelt."""
        return next((value for typed, value in self.data.items() if squash(typed) == squash(key)), None)

    def problem(self, where: Where, message: str, *, quote: bool = True) -> None:
        """Note an error, to be raised with the others by `finish`."""
        name = ".".join(str(part) for part in where) if quote else ""
        self._problems.append((self.line(where), f"{name}: {message}" if name else message))
        if len(self._problems) >= _MOST_PROBLEMS:
            self._problems.append((self.line(where), f"The check stopped after {_MOST_PROBLEMS} errors."))
            self.finish()

    def line(self, where: Where) -> int:
        """Return the line of a place, or of the nearest enclosing place that the file has."""
        key = _key(where)
        return next((self._lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self._lines), 1)

    @contextmanager
    def at(self, *where: str | int) -> Iterator[None]:
        """Note a `ValueError` raised inside as a problem at this place."""
        try:
            yield
        except ValueError as error:
            self.problem(where, str(error))

    def validate(self, model: type[S], data: Any, *where: str | int) -> S | None:
        """Convert `data`, found at `where`, to a model. On failure, note the problems and return None."""
        try:
            return model.model_validate(data)
        except ValidationError as errors:
            for error in errors.errors():
                self.problem((*where, *error["loc"]), _explain(model, dict(error)))
        return None

    def read(self, model: type[S]) -> S:
        """Convert the whole document to a model, or raise all of its errors."""
        result = self.validate(model, self.data)
        self.finish()
        assert result is not None
        return result

    def check_format(self, newest: int) -> None:
        """Check the `format` line. A newer format raises at once, since its other errors would mislead."""
        found = self.get("format")
        if found is None:
            self.problem((), f"The line `format: {newest}` is missing.")
        elif not isinstance(found, str) or snake(found) not in [str(n + 1) for n in range(newest)]:
            self._problems.clear()
            other = "another" if self._secret else found
            self.problem(("format",), f"This jtmprog reads format {newest}, not {other}. A newer release may.")
            self.finish()

    def finish(self) -> None:
        """Raise `BadInput` with every problem noted so far, if there is any."""
        if self._problems:
            problems = sorted(dict.fromkeys(self._problems), key=lambda problem: problem[0])
            raise self._error("\n".join(f"{self.source}:{line}: {text}" for line, text in problems))

    def _fatal(self, line: int, message: str) -> BadInput:
        return self._error(f"{self.source}:{line}: {message}")

    def _error(self, message: str) -> BadInput:
        return BadInput(hide_keys(message, self._text, self.source), kind="bad-file")

    def _parse(self, text: str) -> dict[str, Any]:
        # Parse to events rather than nodes, so that the limits apply before any recursion or alias expansion.
        events = iter(yaml.parse(text, Loader=_Loader))
        documents = []
        try:
            for event in events:
                if isinstance(event, yaml.DocumentStartEvent):
                    documents.append(self._build(next(events), events, ()))
        except yaml.YAMLError as error:
            raise self._invalid(error) from None
        documents = [document for document in documents if document != ""]
        if not documents:
            raise self._fatal(1, "The file is empty.")
        if len(documents) > 1 or not isinstance(documents[0], dict):
            raise self._fatal(1, "Expected one set of `name: value` lines.")
        return documents[0]

    def _invalid(self, error: yaml.YAMLError) -> BadInput:
        mark = getattr(error, "problem_mark", None)
        cause = "" if self._secret else f": {getattr(error, 'problem', None) or 'it has a control character'}"
        if self._mixed_indents:
            cause += ". It is indented with both tabs and spaces"
        return self._fatal(mark.line + 1 if mark else 1, f"This is not valid YAML{cause}.")

    def _build(self, event: Any, events: Iterator[Any], where: Where) -> Any:
        line, first = event.start_mark.line + 1, self._nodes
        self._lines.setdefault(where, line)
        if len(where) > YAML_DEPTH.most:
            raise self._fatal(line, f"Nested deeper than the limit of {YAML_DEPTH}.")
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fatal(line, "A * names no earlier anchor. Put text that starts with * in quotes.")
            value, size = self._anchors[event.anchor]
            self._count(size, line)
            return value
        self._count(1, line)
        if event.tag:
            self._problems.append((line, "YAML tags are not used here. Put text that starts with ! in quotes."))
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event.value, line)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            for item in _until(yaml.SequenceEndEvent, events):
                value.append(self._build(item, events, (*where, len(value))))
        else:
            value = self._mapping(events, where)
        if event.anchor:
            self._anchors[event.anchor] = value, self._nodes - first
        return value

    def _scalar(self, text: str, line: int) -> str:
        if DAMAGED in text:
            self._problems.append((line, "This value has a damaged character. Type it again, and save as UTF-8."))
        return text

    def _mapping(self, events: Iterator[Any], where: Where) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key in _until(yaml.MappingEndEvent, events):
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarEvent):
                raise self._fatal(line, "A name must be plain text. Put text that starts with { or [ in quotes.")
            place = (*where, squash(key.value))
            if place in self._lines:
                name = "This name" if self._secret else key.value
                self._problems.append((line, f"{name} is given twice; the first is on line {self._lines[place]}."))
                place = (*place, line)
            self._lines[place] = line
            value = self._build(next(events), events, place)
            if key.value == "<<" and isinstance(value, dict):
                inherited = value
            else:
                mapping[key.value] = value
        return inherited | mapping

    def _count(self, nodes: int, line: int) -> None:
        self._nodes += nodes
        if self._nodes > YAML_VALUES.most:
            raise self._fatal(line, f"More than the limit of {YAML_VALUES}, with aliases expanded.")


def _until(end: type, events: Iterator[Any]) -> Iterator[Any]:
    return takewhile(lambda event: not isinstance(event, end), events)


def _key(where: Where) -> Where:
    return tuple(squash(part) if isinstance(part, str) else part for part in where)


_QUOTED_OR_NOT = re.compile(r"""((?<![^\s\[{,:：])(?:"(?:[^"\\]|\\.)*"|'[^']*'))|([^"']+|.)""")
_CODE_FENCE = re.compile(r"```\w*\s*")  # around text that was copied from the manual or a chat
_PUNCTUATION = str.maketrans({"：": ": ", "，": ", ", "｛": "{", "｝": "}", "＃": " #", "\t": " "})


def _normalise_punctuation(text: str) -> str:
    """Replace the tabs and full-width punctuation of editors and input methods. Keep line numbers and quoted text."""
    lines = []
    for line in text.split("\n"):
        if _CODE_FENCE.fullmatch(line):
            lines.append("")
            continue
        body = line.lstrip(" \t\u3000\u00a0")
        indent = line[: len(line) - len(body)].replace("\u3000", "  ").replace("\u00a0", " ").expandtabs(4)
        if not body.isascii() or "\t" in body:
            body = re.sub('(?<=[:：,，])(\\s*)[“‘]([^“”‘’"\\\\]*)[”’]', r'\1"\2"', body)
            body = re.sub(r"(?<=\d)，(?=\d)", ",", body)
            body = _QUOTED_OR_NOT.sub(
                lambda m: m[1] or re.sub("[\u3000\u00a0]", " ", m[2].translate(_PUNCTUATION)), body
            )
        lines.append(indent + body)
    return "\n".join(lines)


def validate_options(model: type[S], data: Any, what: str = "") -> S:
    """Convert command-line options to a model, or raise all of their errors."""
    try:
        return model.model_validate(data)
    except ValidationError as errors:
        lines = (f"{what}{'.'.join(map(str, e['loc']))}: {_explain(model, dict(e))}" for e in errors.errors())
        raise BadInput("\n".join(lines)) from None


def _explain(model: type[BaseModel], error: dict[str, Any]) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        return f"Unknown name. {suggest(str(error['loc'][-1]), _names_at(model, error['loc'][:-1]))}".rstrip()
    if kind == "missing" or (kind.endswith("too_short") and not error["input"]):
        return "This must be given."
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind in ("model_type", "dict_type"):
        return "Expected `name: value` lines here, indented under it, with a space after each colon."
    if kind in ("list_type", "tuple_type"):
        return "Expected a list here, such as [a, b]."
    if kind == "string_type":
        return "Expected one value here. Put text that starts with { or [ in quotes."
    return str(error["msg"]).replace("Input should", "This should") + "."


def _names_at(model: type[BaseModel], where: Where) -> list[str]:
    for part in where:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)

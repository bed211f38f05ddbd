"""Loads and validates the station file. docs/stations.md describes each key."""

import socket
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr

from jtmprog.bench.config import BenchSpec, InstrumentSpec, Name, check_benches
from jtmprog.errors import BadInput
from jtmprog.files.disk import read_input
from jtmprog.files.document import AnyCase, Document, Section
from jtmprog.files.text import decode, plain, squash
from jtmprog.files.units import Boolean, Integer, Seconds
from jtmprog.golden.sections import Pattern
from jtmprog.records.model import Stage
from jtmprog.station.custom_steps import split_step_name
from jtmprog.station.redaction import without_passwords
from jtmprog.station.scanning import separator_named

FORMAT = 1
RESUME = "RESUME"
CLEAR = "CLEAR"  # forgets the components that were scanned for the next pack
_LANGUAGES = {"english": "en", "chinese": "zh", "zhcn": "zh", "zhhans": "zh", "中文": "zh"}
Language = Annotated[
    Literal["en", "zh"], BeforeValidator(lambda v: _LANGUAGES.get(squash(v), squash(v)) if isinstance(v, str) else v)
]
_Plain = Annotated[
    str, BeforeValidator(lambda value: plain(value) if isinstance(value, str) else value), Field(min_length=1)
]


class FixtureSpec(BenchSpec):
    """One fixture in the station file: its name, its ports and its bench."""

    name: _Plain
    port: _Plain | None = None
    bus: Annotated[Literal["smbus", "swi", "hdq16"], AnyCase] | None = None
    eeprom_port: _Plain | None = None
    stage: Annotated[Stage, AnyCase] | None = None


DEFAULT_FIXTURE = FixtureSpec(name="1")  # the only fixture of a station that has no file


class Hook(Section):
    """A program to run for each pack, with its time limit."""

    run: tuple[str, ...] = Field(min_length=1)
    timeout: Seconds = Field(default=10, gt=0, le=3600)


def _as_hook(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError("No shell is used, so give the program and its arguments as a list, such as [python, a.py].")
    return {"run": value} if isinstance(value, list | tuple) else value


class Hooks(Section):
    """The factory's programs to run before and after each pack."""

    before: Annotated[Hook, BeforeValidator(_as_hook)] | None = None
    after: Annotated[Hook, BeforeValidator(_as_hook)] | None = None


class Scanner(Section):
    """The settings of the barcode scanner."""

    gs: Annotated[str, AfterValidator(separator_named)] = ""  # what it sends for GS, if the station says


class Badges(Section):
    """The `operator` section: the pattern of an operator's badge, and whether every pack needs one."""

    pattern: Pattern
    required: Boolean = False


def _as_list(value: Any) -> Any:
    if isinstance(value, str):
        return [value] if value else []
    return value


def _as_step_name(value: Any) -> Any:
    """Rejoin `FILE.py: FUNCTION`, which YAML reads as a name and a value if a space follows the colon."""
    if isinstance(value, dict) and len(value) == 1:
        ((file, function),) = value.items()
        return f"{file}:{function}"
    return value


def _names_a_step(text: str) -> str:
    split_step_name(text)
    return text


_StepName = Annotated[str, BeforeValidator(_as_step_name), AfterValidator(_names_a_step)]


class StationSpec(Section):
    """The contents of a station file."""

    format: Integer = FORMAT
    name: _Plain = Field(default_factory=socket.gethostname)
    language: Language = "en"
    fixtures: tuple[FixtureSpec, ...] = Field(min_length=1)
    instruments: dict[Name, InstrumentSpec] = {}  # noqa: RUF012
    central: str | None = Field(default=None, repr=False)
    serial_lease: Integer = Field(default=200, ge=1)
    retests: Integer = Field(default=3, ge=0)
    pause_after: Integer = Field(default=5, ge=1)
    contact_timeout: Seconds = Field(default=30, gt=0)
    pass_shown: Seconds = Field(default=5, gt=0)
    scanner: Scanner = Field(default_factory=Scanner)
    operator: Badges | None = None
    trusted: Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(_as_list)] | None = None
    hooks: Hooks = Field(default_factory=Hooks)
    steps: Annotated[tuple[_StepName, ...], BeforeValidator(_as_list)] = ()
    _folder: Path = PrivateAttr(default_factory=Path)

    @property
    def folder(self) -> Path:
        """The station file's folder. Trusted keys and steps are found from there, and hooks run there."""
        return self._folder

    def fixture(self, name: str | None) -> FixtureSpec:
        """Return the named fixture, or with None the only one."""
        names = ", ".join(fixture.name for fixture in self.fixtures)
        if name is None and len(self.fixtures) > 1:
            raise BadInput(f"The station has several fixtures: {names}.", hint="Name one with --fixture.")
        for fixture in self.fixtures:
            if name is None or fixture.name.upper() == name.upper():
                return fixture
        raise BadInput(f"The station has no fixture {name!r}. Choose from {names}.")


def load_station(path: Path | str) -> StationSpec:
    """Load a station file. Its errors never quote a database password."""
    path = Path(path)
    text = decode(read_input(path), str(path))
    try:
        station = _parse(Document(text, str(path)))
    except BadInput as error:
        raise BadInput(without_passwords(error.message, text, str(path)), kind=error.kind, hint=error.hint) from None
    station._folder = path.absolute().parent
    return station


def _parse(document: Document) -> StationSpec:
    document.check_format(FORMAT)
    station = document.validate(StationSpec, document.data)
    if station is not None:
        check_benches(document, station.instruments, list(station.fixtures))
        _check_names(document, station)
        _check_ports(document, station)
    document.finish()
    assert station is not None
    return station


def _check_names(document: Document, station: StationSpec) -> None:
    taken = {RESUME}
    for index, fixture in enumerate(station.fixtures):
        label = fixture.name.upper()
        if label in taken:
            document.problem(("fixtures", index, "name"), f"{label} is already in use.")
        taken.add(label)


def _check_ports(document: Document, station: StationSpec) -> None:
    taken = set()
    for index, fixture in enumerate(station.fixtures):
        for key, port in _own_ports(fixture).items():
            adapter = port.partition("?")[0]
            if adapter in taken and adapter != "sim:":
                document.problem(("fixtures", index, key), f"{port} is already in use.")
            taken.add(adapter)


def _own_ports(fixture: FixtureSpec) -> dict[str, str]:
    ports = {"port": fixture.port, "eeprom_port": fixture.eeprom_port}
    if fixture.port == fixture.eeprom_port and str(fixture.port).startswith("sim:"):
        del ports["eeprom_port"]  # one simulated pack has both sets of pins
    return {key: port for key, port in ports.items() if port}

"""The station file: its fixtures, instruments and rules. docs/stations.md describes each key."""

import socket
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from jtmprog.bench.config import BenchSpec, InstrumentSpec, Name, check_benches
from jtmprog.errors import BadInput
from jtmprog.image.document import Document, Section
from jtmprog.image.golden.sections import Word
from jtmprog.image.text import plain, squash
from jtmprog.image.units import Integer, Seconds

FORMAT = 1
RESUME = "RESUME"
_LANGUAGES = {"english": "en", "chinese": "zh", "zhcn": "zh", "zhhans": "zh", "中文": "zh"}
Language = Annotated[
    Literal["en", "zh"], BeforeValidator(lambda v: _LANGUAGES.get(squash(v), squash(v)) if isinstance(v, str) else v)
]
_Plain = Annotated[
    str, BeforeValidator(lambda value: plain(value) if isinstance(value, str) else value), Field(min_length=1)
]


class FixtureSpec(BenchSpec):
    name: _Plain
    port: _Plain | None = None
    bus: Annotated[Literal["smbus", "swi", "hdq16"], Word] | None = None
    eeprom_port: _Plain | None = None


class Station(Section):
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

    def fixture(self, name: str | None) -> FixtureSpec:
        names = ", ".join(fixture.name for fixture in self.fixtures)
        if name is None and len(self.fixtures) > 1:
            raise BadInput(f"The station has several fixtures: {names}.", hint="Name one with --fixture.")
        for fixture in self.fixtures:
            if name is None or fixture.name.upper() == name.upper():
                return fixture
        raise BadInput(f"The station has no fixture {name!r}. Choose from {names}.")


def load_station(path: Path | str) -> Station:
    document = Document.load(Path(path))
    document.check_format(FORMAT)
    station = document.validate(Station, document.data)
    if station is not None:
        check_benches(document, station.instruments, list(station.fixtures))
        taken = {RESUME}
        for index, fixture in enumerate(station.fixtures):
            for key, value in (
                ("name", fixture.name.upper()),
                ("port", fixture.port),
                ("eeprom_port", fixture.eeprom_port),
            ):
                own = value and value.partition("?")[0]
                if own in taken and not (
                    key == "eeprom_port" and value == fixture.port and str(own).startswith("sim:")
                ):
                    document.problem(("fixtures", index, key), f"{value} is already in use.")
                if own and own != "sim:":
                    taken.add(own)
    document.finish()
    assert station is not None
    return station

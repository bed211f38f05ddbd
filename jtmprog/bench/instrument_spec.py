"""One entry under `instruments` in a station file, and the choice of its model."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PrivateAttr, field_validator

from jtmprog.bench.commands import Commands, Lines, override
from jtmprog.bench.link_settings import LinkSettings
from jtmprog.bench.models import InstrumentModel, load_model, model_with_identity, presets, shipped_model
from jtmprog.files.text import plain, snake, suggest
from jtmprog.files.units import Seconds


def _parse_date(value: Any) -> Any:
    """Read a date that has the year first. 03/04/2027 is refused, because it has two meanings."""
    if isinstance(value, date):
        return value
    match = re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", plain(str(value)).strip())
    if not match:
        raise ValueError("Write a date with the year first: 2027-03-31.")
    return date(*map(int, match.groups()))


class InstrumentSpec(LinkSettings):
    """An instrument's address, model and settings, as the station file gives them."""

    resource: str
    model: str = ""  # a shipped model's name, or a model file
    preset: str = ""
    commands: Commands = Field(default_factory=dict)
    timeout: Seconds = Field(default=5, gt=0, le=600)
    restart_time: Seconds = Field(default=20, ge=0, le=600)
    calibration_due: Annotated[date, BeforeValidator(_parse_date)] | None = None
    cycles: float | None = Field(default=None, gt=0, le=1000)
    visa_library: str = "@py"
    _named_model: InstrumentModel | None = PrivateAttr(default=None)

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, name: str) -> str:
        if snake(name) not in presets():
            raise ValueError(f"There is no such preset. {suggest(name, presets())}")
        return snake(name)

    def named_model(self, folder: Path = Path()) -> InstrumentModel | None:
        """Return the model that the station names. A model file is read from `folder`, on the first call."""
        if self.model and self._named_model is None:
            is_file = self.model.lower().endswith((".yaml", ".yml"))
            self._named_model = load_model(folder / self.model) if is_file else shipped_model(self.model)
        return self._named_model

    def initial_model(self, preset_by_use: str) -> InstrumentModel:
        """Return the model to use until the instrument has identified itself."""
        return self.named_model() or presets()[self.preset or preset_by_use]

    @property
    def detects_model(self) -> bool:
        """Whether *IDN? chooses the model. Overrides of a preset were written for that preset, so they keep it."""
        return not self.model and not (self.preset and self.commands)

    @property
    def is_unspecified(self) -> bool:
        """Whether the station gives neither a model nor a preset."""
        return not self.model and not self.preset

    def detected_model(self, identity: str) -> InstrumentModel | None:
        """Return the shipped model to use for this *IDN? answer, if any."""
        found = model_with_identity(identity) if self.detects_model else None
        return found if found and self.preset in ("", found.kind) else None

    def commands_for(self, model: InstrumentModel) -> dict[str, Lines]:
        """Return a model's commands with the station's overrides."""
        commands = override(model.commands, self.commands)
        if model.is_generic and "setup" in self.commands and "temperature_unit" not in self.commands:
            commands.pop("temperature_unit", None)  # it was part of the preset's `setup` before 0.3.0
        return commands

    def with_link_of(self, model: InstrumentModel) -> "InstrumentSpec":
        """Return this entry with the model's connection settings wherever the station gives none."""
        settings = model.link.given()
        if self.resource.upper().startswith(("ASRL", "COM")):
            serial = model.serial.given()
            if not self.model:  # it has just answered *IDN?, so the port's present settings are right
                serial = {name: value for name, value in serial.items() if name == "remote"}
            settings |= serial
        return self.model_copy(update={name: value for name, value in settings.items() if name not in self.given()})

    def has_channels(self, model: InstrumentModel) -> bool:
        """Return whether a connection's `channel` reaches the instrument."""
        lines = (line for lines in self.commands_for(model).values() for line in lines)
        return model.routing != "relays" or any("{channel" in line for line in lines)

    def channel_key(self, model: InstrumentModel, number: int) -> int:
        """Return the channel that `number` really uses: on an instrument without channels, all numbers are one."""
        return number if self.is_unspecified or self.has_channels(model) else 1

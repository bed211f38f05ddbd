"""Instrument models as data: the generic presets, the shipped model files, and lookup by the *IDN? answer."""

from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from jtmprog.bench.commands import Commands, Lines, override
from jtmprog.bench.link_settings import Keyword, LinkSettings
from jtmprog.files.disk import shipped
from jtmprog.files.document import Document, Section
from jtmprog.files.text import squash, suggest
from jtmprog.files.units import Integer, Milliamps, Millivolts, Seconds
from jtmprog.profile.fields import Basis

_FORMAT = 1
_Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
_NoiseTable = Annotated[dict[Annotated[int, Field(gt=0)], _Positive], Field(min_length=1)]


class Evidence(Section):
    """Where a group of a model's figures comes from."""

    basis: Basis
    source: str


class Rating(Section):
    """The most that one output of a source can give."""

    current: Milliamps | None = Field(default=None, gt=0)
    voltage: Millivolts | None = Field(default=None, gt=0)


class PulseRating(Section):
    """What a load's transient generator can time."""

    min_width: Seconds = Field(gt=0)
    slew: _Positive  # in A/µs, as `pulse_setup` sets it


class InstrumentModel(Section):
    """What the tool knows of one make and model of instrument. docs/instruments.md describes each key."""

    format: Integer = _FORMAT
    title: str = ""
    extends: str = ""  # the preset or shipped model that it starts from
    kind: Literal["multimeter", "supply", "load", "switch"] = "multimeter"
    identity: Lines = ()  # wildcard patterns for the *IDN? answer; case and spaces do not count
    basis: Basis = "assumed"  # of the commands
    source: str = ""
    evidence: dict[str, Evidence] = Field(default_factory=dict)  # for the other keys
    commands: Commands = Field(default_factory=dict)
    link: LinkSettings = Field(default_factory=LinkSettings)
    serial: LinkSettings = Field(default_factory=LinkSettings)  # added to `link` on a serial port
    routing: Annotated[Literal["relays", "scan_list", "system_channel"], Keyword] = "relays"
    errors: Annotated[Literal["queue", "event_register"], Keyword] = "queue"
    state_bits: dict[int, Annotated[int, Field(ge=0, le=31)]] = Field(default_factory=dict)  # by channel
    overload: _Positive | None = None  # an answer of this size or more is not a reading
    # The standard deviation of one reading in mV, mA or °C, by mains cycles. `low_current` is for the lowest range.
    noise: dict[Literal["voltage", "current", "low_current", "temperature"], _NoiseTable] = Field(default_factory=dict)
    limits: dict[int, Rating] = Field(default_factory=dict)  # by channel
    settle: Seconds = Field(default=0, ge=0, le=600)
    pulse: PulseRating | None = None

    @field_validator("extends")
    @classmethod
    def _known_parent(cls, name: str) -> str:
        return _spelling_of(name, [*presets(), *shipped_names()], "preset or model")

    @property
    def is_generic(self) -> bool:
        """Whether this is one of the presets."""
        return not self.extends

    def matches(self, identity: str) -> bool:
        """Return whether an answer to *IDN? is this model's."""
        return any(fnmatchcase(_normalised(identity), _normalised(pattern)) for pattern in self.identity)


def _normalised(identity: str) -> str:
    return identity.replace(" ", "").upper()


def _spelling_of(name: str, known: list[str], what: str) -> str:
    for each in known:
        if squash(each) == squash(name):
            return each
    raise ValueError(f"There is no {what} {name!r}. {suggest(name, known)}")


@cache
def presets() -> dict[str, InstrumentModel]:
    """Return the generic presets by name."""
    data = Document.load(shipped("profiles") / "instruments.yaml").data
    return {
        name: InstrumentModel.model_validate(preset | {"kind": name, "title": f"generic {name} preset"})
        for name, preset in data["presets"].items()
    }


@cache
def shipped_names() -> list[str]:
    """Return the names of the models that come with the tool."""
    return sorted(path.stem for path in (shipped("profiles") / "instruments").glob("*.yaml"))


@cache
def shipped_model(name: str) -> InstrumentModel:
    """Return a shipped model, or raise `ValueError` with the nearest name."""
    stem = _spelling_of(name, shipped_names(), "model")
    return load_model(shipped("profiles") / "instruments" / f"{stem}.yaml")


def load_model(path: Path) -> InstrumentModel:
    """Read a model file, and complete it from the preset or model that it extends."""
    document = Document.load(path)
    document.check_format(_FORMAT)
    if document.get("extends") is None:
        document.problem((), f"Give `extends`: one of {', '.join(presets())}, or a shipped model.")
    own = document.read(InstrumentModel)
    parent = presets().get(own.extends) or shipped_model(own.extends)
    commands = override(parent.commands, own.commands)
    given = {name: getattr(own, name) for name in (*own.model_fields_set, "identity", "basis", "source")}
    given["title"] = own.title or path.stem
    given["evidence"] = parent.evidence | own.evidence
    given["commands"] = {name: lines for name, lines in commands.items() if lines}
    return parent.model_copy(update=given)


def model_with_identity(identity: str) -> InstrumentModel | None:
    """Return the shipped model that gives this answer to *IDN?, if there is one."""
    return next((model for model in map(shipped_model, shipped_names()) if model.matches(identity)), None)

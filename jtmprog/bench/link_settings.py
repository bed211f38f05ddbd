"""Settings of the connection to an instrument: line terminators, pacing and the serial port."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from jtmprog.files.document import Section
from jtmprog.files.text import snake, squash
from jtmprog.files.units import Boolean, Integer, Seconds

_TERMINATORS = {"lf": "\n", "cr": "\r", "crlf": "\r\n", "lfcr": "\n\r", "none": ""}


def _parse_terminator(value: Any) -> str:
    text = str(value).replace("\\r", "\r").replace("\\n", "\n")  # as typed without double quotes
    if text in _TERMINATORS.values():
        return text
    name = squash(text.replace("+", ""))
    if name not in _TERMINATORS:
        raise ValueError("Write LF, CR, CRLF, LFCR or none.")
    return _TERMINATORS[name]


_Terminator = Annotated[str, BeforeValidator(_parse_terminator)]
Keyword = BeforeValidator(lambda value: snake(value.replace("/", "_")) if isinstance(value, str) else value)


class LinkSettings(Section):
    """The connection settings that a model gives, and that a station file may override."""

    remote: Boolean = False  # send the `remote` command first and `local` last
    pause: Seconds = Field(default=0, ge=0, le=10)  # after each command
    read_termination: _Terminator = "\n"
    write_termination: _Terminator = "\n"
    baud_rate: Integer | None = Field(default=None, gt=0)
    data_bits: Integer | None = Field(default=None, ge=5, le=8)
    stop_bits: Integer | None = Field(default=None, ge=1, le=2)
    parity: Annotated[Literal["none", "even", "odd"], Keyword] | None = None
    flow_control: Annotated[Literal["none", "xon_xoff", "rts_cts", "dtr_dsr"], Keyword] | None = None

    def given(self) -> dict[str, Any]:
        """Return only the settings that the file states."""
        return {name: getattr(self, name) for name in self.model_fields_set}

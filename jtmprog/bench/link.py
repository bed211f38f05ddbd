"""The connection to one instrument: lines out and lines back, through PyVISA."""

import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from jtmprog.bench.instrument_spec import InstrumentSpec
from jtmprog.errors import InstrumentError


class Lost(Exception):
    """An exchange went wrong in a way that a new connection may mend. Its text follows the instrument's name."""


class InstrumentLink(Protocol):
    def write(self, line: str) -> None: ...

    def query(self, line: str, timeout: float) -> str: ...

    def close(self) -> None: ...


_attached: dict[str, Callable[[], InstrumentLink]] = {}


@contextmanager
def attached(resource: str, connect: Callable[[], InstrumentLink]) -> Iterator[None]:
    """Let an instrument in this process answer to a resource name, in place of VISA."""
    _attached[resource] = connect
    try:
        yield
    finally:
        del _attached[resource]


def open_link(spec: InstrumentSpec) -> InstrumentLink:
    if spec.resource in _attached:
        return _attached[spec.resource]()
    return VisaLink(spec)


@contextmanager
def _as_lost() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyvisa-py raises bare Exceptions
        raise Lost(f"does not answer ({error})") from None


def _visa(library: str) -> tuple[Any, Any]:
    """The resource manager, and PyVISA's constants."""
    try:
        import pyvisa  # an extra, and slow to load
    except ImportError:
        raise InstrumentError("SCPI instruments need PyVISA.", hint="Install jtmprog with its `scpi` extra.") from None
    try:
        return pyvisa.ResourceManager(library), pyvisa.constants
    except (OSError, ValueError, ImportError, pyvisa.Error) as error:
        raise InstrumentError(
            f"The VISA library {library} cannot be loaded ({str(error).strip()}).",
            hint="Install it, or name another as the instrument's `visa_library`.",
        ) from None


def _serial_settings(spec: InstrumentSpec, constants: Any) -> dict[str, Any]:
    settings = {
        "baud_rate": spec.baud_rate,
        "data_bits": spec.data_bits,
        "stop_bits": spec.stop_bits and constants.StopBits(10 * spec.stop_bits),  # VISA counts tenths of a bit
        "parity": spec.parity and constants.Parity[spec.parity],
        "flow_control": spec.flow_control and constants.ControlFlow[spec.flow_control],
    }
    return {name: value for name, value in settings.items() if value is not None}


class VisaLink:
    def __init__(self, spec: InstrumentSpec) -> None:
        manager, constants = _visa(spec.visa_library)
        self._timeout = spec.timeout
        with _as_lost():
            self._resource = manager.open_resource(spec.resource, open_timeout=round(1000 * spec.timeout))
        try:
            self._set_up(spec, constants)
        except BaseException:
            self.close()
            raise

    def _set_up(self, spec: InstrumentSpec, constants: Any) -> None:
        resource, serial = self._resource, _serial_settings(spec, constants)
        if serial and not hasattr(resource, "baud_rate"):
            raise InstrumentError(
                f"{spec.resource} is no serial port, so it has no {' or '.join(serial)}.",
                hint="Check the station file.",
            )
        with _as_lost():
            resource.timeout = round(1000 * spec.timeout)
            resource.read_termination, resource.write_termination = spec.read_termination, spec.write_termination
            for name, value in serial.items():
                setattr(resource, name, value)
        self._send_at_once()

    def _send_at_once(self) -> None:
        """Or a line that follows an unanswered one waits 40 to 200 ms for a delayed ACK.

        VISA's default is to send at once. pyvisa-py's is not, and as of 0.8.1 its attribute for that cannot be set.
        """
        with suppress(AttributeError, KeyError, OSError):  # another library, or no socket
            connection = self._resource.visalib.sessions[self._resource.session].interface
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, line: str) -> None:
        with _as_lost():
            self._resource.write(line)

    def query(self, line: str, timeout: float) -> str:
        with _as_lost():
            if timeout != self._timeout:  # setting it reconfigures a serial port
                self._timeout, self._resource.timeout = timeout, round(1000 * timeout)
            return str(self._resource.query(line))

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()

"""The connection to one instrument through PyVISA, which keeps each answer paired with its query."""

import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from jtmprog.bench.instrument_spec import InstrumentSpec
from jtmprog.errors import InstrumentError

_MARKER_QUERY = "*IDN?"  # no other query has its answer, so that answer marks a known place in the input
_MOST_EXTRA_LINES = 64
_PADDING = " \t\r\n\0"  # a Keithley 2100 pads each answer with NULs


class LinkLost(Exception):
    """An exchange failed in a way that a new connection may fix. The text continues after the instrument's name."""


class InstrumentLink(Protocol):
    """A line-based connection to an instrument. Its methods raise `LinkLost`."""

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
    """Connect to the instrument at `spec.resource`."""
    if spec.resource in _attached:
        return _attached[spec.resource]()
    return VisaLink(spec)


@contextmanager
def _as_link_lost(problem: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # pyvisa-py raises bare Exceptions
        raise LinkLost(f"{problem} ({error})") from None


def _load_visa(library: str) -> tuple[Any, Any]:
    """Return PyVISA's resource manager and its constants."""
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
    """An `InstrumentLink` over a VISA resource.

    Some instruments send an extra line after certain commands, and it may arrive late. So the first use of each
    command is followed by *IDN?, and all input before that answer is discarded. A command that was seen to give an
    extra line is followed so every time.
    """

    def __init__(self, spec: InstrumentSpec) -> None:
        manager, constants = _load_visa(spec.visa_library)
        self._spec = spec
        self._timeout = spec.timeout
        self._marker = ""  # the answer to *IDN?
        self._lines_after_marker = 0
        self._quiet_headers: set[str] = set()  # seen to give no extra line
        self._unverified: list[str] = []  # lines sent, whose extra lines may still come
        self._sends_unasked = False  # it has sent a line that no command explains
        self._session: Any = None  # pyvisa-py's, on a socket
        with _as_link_lost("does not answer"):
            self._resource = manager.open_resource(spec.resource, open_timeout=round(1000 * spec.timeout))
        try:
            self._set_up(constants)
        except BaseException:
            self.close()
            raise

    def _set_up(self, constants: Any) -> None:
        spec = self._spec
        resource = self._resource
        serial = _serial_settings(spec, constants)
        self._is_serial = hasattr(type(resource), "baud_rate")
        if serial and not self._is_serial:
            raise InstrumentError(
                f"{spec.resource} is no serial port, so it has no {' or '.join(serial)}.",
                hint="Check the station file.",
            )
        with _as_link_lost("does not answer"):
            resource.timeout = round(1000 * spec.timeout)
            resource.read_termination = spec.read_termination
            resource.write_termination = spec.write_termination
            for name, value in serial.items():
                setattr(resource, name, value)
        self._disable_nagle()

    def _disable_nagle(self) -> None:
        """Set TCP_NODELAY. Without it, a line that follows an unanswered one waits 40 to 200 ms for a delayed ACK.

        It is VISA's default, but not pyvisa-py's, whose attribute for it cannot be set as of 0.8.1.
        """
        with suppress(AttributeError, KeyError, OSError):  # another library, or no socket
            session = self._resource.visalib.sessions[self._resource.session]
            session.interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._session = session

    def write(self, line: str) -> None:
        self._send(line)
        if self._sends_unasked or _header(line) not in self._quiet_headers:
            self._unverified.append(line)

    def query(self, line: str, timeout: float) -> str:
        if not self._unverified and self._discard_waiting_input() and self._marker:
            self._sends_unasked = True
        if self._marker and (self._unverified or self._sends_unasked):
            self._resynchronise()
        self._unverified.clear()
        self.write(line)
        answer = self._read_answer(line, timeout)
        if line == _MARKER_QUERY and not self._marker:
            self._marker = answer
            self._lines_after_marker = self._resynchronise()
            self._skip_lines(self._lines_after_marker)
        return answer

    def _send(self, line: str) -> None:
        with _as_link_lost(f"does not answer: `{line}` cannot be sent"):
            self._resource.write(line)
        if self._spec.pause:
            time.sleep(self._spec.pause)  # the instrument's own time, even beside a simulated pack

    def _read_answer(self, line: str, timeout: float) -> str:
        """Return the next line that is not blank."""
        problem = f"does not answer `{line}`"
        for _ in range(_MOST_EXTRA_LINES):
            with _as_link_lost(problem):
                answer = self._read_line(timeout)
            if answer:
                return answer
            problem = f"gives only a blank line for `{line}`: the link is broken"
        raise LinkLost(problem)

    def _read_line(self, timeout: float) -> str:
        if timeout != self._timeout:  # setting it reconfigures a serial port
            self._timeout = timeout
            self._resource.timeout = round(1000 * timeout)
        text: str = self._resource.read_raw().decode("latin-1")
        # Over USB or GPIB, one message may hold the answer and an extra line.
        return text.strip(_PADDING).partition("\n")[0].strip(_PADDING)

    def _resynchronise(self) -> int:
        """Discard all input up to a fresh answer to *IDN?. Return the number of lines discarded."""
        sent = self._unverified
        self._unverified = []
        self._send(_MARKER_QUERY)
        for extra in range(_MOST_EXTRA_LINES):
            try:
                answer = self._read_answer(_MARKER_QUERY, self._spec.timeout)
            except LinkLost as lost:
                raise LinkLost(f"{lost}, after `{'`, `'.join(sent)}`" if sent else str(lost)) from None
            if answer == self._marker:
                self._skip_lines(self._lines_after_marker)
                if not extra:
                    self._quiet_headers.update(map(_header, sent))
                return extra
        raise LinkLost("keeps sending lines that were not asked for")

    def _skip_lines(self, count: int) -> None:
        for _ in range(count):
            self._read_answer(_MARKER_QUERY, self._spec.timeout)

    def _discard_waiting_input(self) -> bool:
        """Discard what has arrived unasked. Return whether any of it was more than blank lines."""
        found = False
        with suppress(Exception):  # a time-out ends it; the query itself reports any other failure
            for _ in range(_MOST_EXTRA_LINES):
                if not self._input_may_wait():
                    break
                if self._is_serial:
                    waiting = self._resource.read_bytes(self._resource.bytes_in_buffer)
                    found |= bool(waiting.strip(_PADDING.encode()))
                else:
                    found |= bool(self._read_line(0))
        return found

    def _input_may_wait(self) -> bool:
        if self._is_serial:
            return bool(self._resource.bytes_in_buffer)
        if self._session is not None:  # quicker than a read, which takes pyvisa-py a millisecond to time out
            readable, _, _ = select.select([self._session.interface], [], [], 0)
            return bool(readable or getattr(self._session, "_pending_buffer", True))
        # Over USB, GPIB or VXI-11, a read with no query before it is an error in the instrument.
        return self._spec.resource.upper().endswith("SOCKET")

    def close(self) -> None:
        with suppress(Exception):
            self._resource.close()


def _header(line: str) -> str:
    return line.partition(" ")[0]

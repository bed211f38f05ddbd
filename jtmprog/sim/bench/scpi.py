"""Connections to a simulated SCPI instrument: in this process, or on loopback through a real VISA library."""

import socketserver
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any, Literal

from jtmprog.bench.link import LinkLost, attached
from jtmprog.sim.bench.device import Hangup, SimInstrument, Wire
from jtmprog.sim.bench.multimeter import SimMultimeter
from jtmprog.sim.bench.sources import SimChamber, SimSupply
from jtmprog.sim.pack import SimPack

Role = Literal["multimeter", "load", "charger", "cells", "chamber", "switch"]
_MODELS: dict[str, type[SimInstrument]] = {"multimeter": SimMultimeter, "chamber": SimChamber, "switch": SimInstrument}
_numbers = count(1)


def sim_instrument(
    role: Role, pack: SimPack | None, routes: Mapping[int, Wire] | None = None, **more: Any
) -> SimInstrument:
    """Return a simulated instrument that knows the generic presets' commands."""
    return _MODELS.get(role, SimSupply)(role, pack, routes, **more)


class _DirectLink:
    def __init__(self, instrument: SimInstrument) -> None:
        self._instrument = instrument
        try:
            self._connection = instrument.accept()
        except Hangup:
            raise LinkLost("does not answer (connection refused)") from None

    def write(self, line: str) -> None:
        """Send a line. As on a socket, a line that is sent into a closed connection is lost with no error."""
        self._exchange(line)

    def query(self, line: str, timeout: float) -> str:
        answer = self._exchange(line)
        if answer is None:
            self._instrument.spend(timeout)
            raise LinkLost(f"does not answer `{line}` (timed out)")
        return answer.partition("\n")[0]

    def _exchange(self, line: str) -> str | None:
        if self._connection == self._instrument.connection:
            with suppress(Hangup):
                return self._instrument.handle(line)
        return None

    def close(self) -> None:
        return


@contextmanager
def in_process(instrument: SimInstrument) -> Iterator[str]:
    """Yield a resource name for a station file. No socket is used, and a time-out passes on the pack's clock."""
    resource = f"SIM{next(_numbers)}::{instrument.role}"
    with attached(resource, lambda: _DirectLink(instrument)):
        yield resource


@contextmanager
def serving(instrument: SimInstrument) -> Iterator[str]:
    """Serve an instrument on a loopback socket, and yield its VISA resource name."""
    turn = threading.Lock()  # lines may still be arriving on a connection that the client has given up

    class LineHandler(socketserver.StreamRequestHandler):
        """Passes each line from a client to the instrument, and sends back any reply."""

        disable_nagle_algorithm = True

        def handle(self) -> None:
            with suppress(OSError, Hangup):
                connection = instrument.accept()
                for line in self.rfile:
                    if connection != instrument.connection:
                        return
                    if not line.endswith(instrument.terminator.encode()):
                        continue
                    with turn:
                        answer = instrument.handle(line.decode().strip())
                    if answer is not None:
                        self.wfile.write((answer + instrument.terminator).encode())

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), LineHandler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET"
        finally:
            server.shutdown()

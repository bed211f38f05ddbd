"""Simulated SCPI instruments on loopback, wired to a simulated pack. They know the shipped presets' commands."""

import re
import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal

from jtmprog.measure import Quantity
from jtmprog.sim.bench.ideal import truth
from jtmprog.sim.pack import SimPack

Role = Literal["multimeter", "load", "charger", "cells", "chamber"]
_QUERIES: dict[str, tuple[Quantity, float]] = {
    "VOLT": ("voltage", 1e-3),
    "CURR": ("current", 1e-3),
    "TEMP": ("temperature", 1),
}


class SimInstrument:
    def __init__(
        self, role: Role, pack: SimPack, routes: dict[int, tuple[SimPack, Quantity | None]] | None = None
    ) -> None:
        """`routes` are a switch card's channels: the pack on each, and the tap, unless it is the whole stack."""
        self.role, self.pack = role, pack
        self.heard: list[str] = []
        self.errors: list[str] = []
        self.overloaded = self.mute = False
        self.on: set[int] = set()
        self._routes, self._tap = routes or {}, None
        self._channel = 1
        self._levels: dict[tuple[str, int], float] = {}

    def handle(self, line: str) -> str | None:
        self.heard.append(line)
        line = line.lstrip(":").upper()
        if "?" in line:
            answer = self._answer(line)
            return None if self.mute else answer
        if line == "*CLS":
            self.errors.clear()
        elif match := re.fullmatch(r"ROUT:CLOS \(@(\d+)\)", line):
            self.pack, self._tap = self._routes[int(match[1])]  # type: ignore[assignment]
        elif match := re.fullmatch(r"INST:NSEL (\d)", line):
            self._channel = int(match[1])
        elif match := re.fullmatch(r"(?:SOUR:)?(VOLT|CURR)(?::LEV:IMM)? ([\d.]+)", line):
            self._levels[match[1], self._channel] = 1000 * float(match[2])
            self._drive()
        elif match := re.fullmatch(r"(?:OUTP CH(\d),|SOUR:INP:STAT )(ON|OFF)", line):
            was_on = bool(self.on)
            (self.on.add if match[2] == "ON" else self.on.discard)(int(match[1] or 1))
            self._drive(switched=was_on)
        elif self.role == "chamber" and (match := re.fullmatch(r"TEMP ([\d.]+)", line)):
            self.pack.set(temperature_c=float(match[1]))
        elif line not in ("UNIT:TEMP C", "SOUR:FUNC CURR"):
            self.errors.append('-113,"Undefined header"')
        return None

    def _answer(self, line: str) -> str | None:
        if line == "*IDN?":
            return f"jtmprog,simulated {self.role},0,1"
        if line == "SYST:ERR?":
            return self.errors.pop(0) if self.errors else '+0,"No error"'
        if match := re.match(r"MEAS:(VOLT|CURR|TEMP)", line):
            quantity, scale = _QUERIES[match[1]]
            value = truth(self.pack.battery, self._tap or quantity if quantity == "voltage" else quantity) * scale
            return (
                "+9.90000000E+37"
                if self.overloaded
                else f"{-value if self.role == 'load' and quantity == 'current' else value:+.8E}"
            )
        self.errors.append('-113,"Undefined header"')
        return None

    def _drive(self, *, switched: bool = False) -> None:
        if not self.on and not switched:
            return
        battery = self.pack.battery
        volts, amps = (self._levels.get((name, self._channel), 0) for name in ("VOLT", "CURR"))
        if self.role == "cells":
            battery.set(held_mv=[self._levels.get(("VOLT", channel), 0) for channel in sorted(self.on)])
        elif self.role == "load":
            battery.set(current_ma=-amps * bool(self.on))
        else:
            battery.set(current_ma=amps * bool(self.on), charger_mv=volts)


@contextmanager
def serving(instrument: SimInstrument) -> Iterator[str]:
    """Yields the VISA resource name."""

    class Handler(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            with suppress(OSError):
                for line in self.rfile:
                    if (answer := instrument.handle(line.decode().strip())) is not None:
                        self.wfile.write(answer.encode() + b"\n")

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET"
        finally:
            server.shutdown()

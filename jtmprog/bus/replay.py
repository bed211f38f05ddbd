"""A logged run as a port. The tool must ask what it asked then, and is answered as it was then."""

import datetime
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from jtmprog import errors
from jtmprog.bus.protocol import Frame, I2c, Transfer, Wire
from jtmprog.bus.trace import FORMAT, MASK, describe_frames, describe_transfer
from jtmprog.clock import VirtualClock
from jtmprog.errors import BadInput, BusError, StationError
from jtmprog.measure import Quantity, Stimulus

_KEY_BLOCK_BYTES = 24  # no other secret write is this long


class Recording:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.clock = VirtualClock()
        self._next = 0
        self._diverged: StationError | None = None
        try:
            lines = path.read_text(encoding="utf-8-sig").splitlines()
        except OSError as error:
            raise BadInput(f"Cannot read {path}: {error.strerror}.") from error
        except UnicodeDecodeError:
            lines = []
        entries = [self._entry(line, number) for number, line in enumerate(lines, 1) if line.strip()]
        try:
            self.header, *self._entries = entries
            self.date = datetime.date.fromisoformat(self.header["date"])
            shapes = [self.header["format"], *(type(self.header[name]) for name in ("chip", "bus", "wired"))]
        except (ValueError, KeyError, TypeError):
            shapes = []
        if shapes != [FORMAT, str, str, list]:
            raise BadInput(f"{path} is not a jtmprog trace of format {FORMAT}.")

    def _entry(self, line: str, number: int) -> dict[str, Any]:
        try:
            entry = json.loads(line)
            if "format" not in entry:
                float(entry["t"])
                if "error" in entry:
                    str(entry["error"]["type"] + entry["error"]["kind"] + entry["error"]["message"])
                elif "write" in entry:
                    bytes.fromhex(entry["reply"].replace(MASK, "00"))
                elif "frames" in entry:
                    [int(value) for value in entry["reply"] if value != MASK]
                elif "measure" in entry:
                    float(entry["reply"])
            return dict(entry)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise BadInput(f"{self._path}:{number}: This is not a line of a jtmprog trace.") from None

    @property
    def installs_keys(self) -> bool:
        requests = (json.dumps(entry.get("write", entry.get("frames"))) for entry in self._entries)
        return any(request.count(MASK) >= _KEY_BLOCK_BYTES for request in requests)

    def answer(self, on: str, request: dict[str, Any]) -> Any:
        entry = self._entries[self._next] if self._next < len(self._entries) else {}
        if self._diverged is None and any(entry.get(key) != value for key, value in {"on": on, **request}.items()):
            held = json.dumps({key: entry.get(key) for key in request}) if entry else "nothing more"
            self._diverged = StationError(
                f"The run left {self._path} at line {self._next + 2}: it asks {json.dumps(request)}, "
                f"where the trace holds {held}.",
                kind="replay-diverged",
                hint="Use the command, golden image and serial of the logged run.",
            )
        if self._diverged:
            raise self._diverged
        self._next += 1
        self.clock.sleep(float(entry["t"]) - self.clock.now())
        if fault := entry.get("error"):
            kind = getattr(errors, fault["type"], None)
            if not (isinstance(kind, type) and issubclass(kind, StationError)):
                kind = StationError
            raise kind(fault["message"], kind=fault["kind"])
        return entry.get("reply")


class ReplayedI2c:
    """A trace holds no keys, so a stand-in chip hears everything and gives the answers that were masked."""

    def __init__(self, recording: Recording, name: str, stand_in: I2c) -> None:
        self._recording, self._name, self._stand_in = recording, name, stand_in

    def transfer(self, transfer: Transfer) -> bytes:
        reply = self._recording.answer(self._name, describe_transfer(transfer))
        masked = bytes(transfer.read)
        with suppress(BusError):
            masked = self._stand_in.transfer(transfer)
        return masked if transfer.secret else bytes.fromhex(reply)


class ReplayedWire:
    def __init__(self, recording: Recording, stand_in: Wire) -> None:
        self._recording, self._stand_in = recording, stand_in

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        reply: list[Any] = self._recording.answer("pack", describe_frames(frames))
        masked = [0] * len(reply)
        with suppress(BusError):
            masked = self._stand_in.exchange(frames)
        return masked if MASK in reply else reply


class ReplayedBench:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    def apply(self, stimulus: Stimulus) -> None:
        self._recording.answer("bench", {"apply": repr(stimulus)})

    def measure(self, quantity: Quantity) -> float:
        return float(self._recording.answer("bench", {"measure": quantity}))

    def off(self) -> None:
        """A recording has no outputs."""

    def identities(self) -> dict[str, str]:
        return {"bench": "replayed from a trace"}

"""Replays a trace as a bus and a bench. Each request must match the trace, and gets the recorded reply."""

import ast
import datetime
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, cast, get_args

from jtmprog import __version__, errors
from jtmprog.bus.protocol import Frame, I2c, Transfer, Wire
from jtmprog.bus.trace import FORMAT, MASK, describe_frames, describe_transfer
from jtmprog.clock import VirtualClock
from jtmprog.errors import AdapterError, BadInput, BusError, StationError
from jtmprog.files.size_limits import TRACE_FILE, TRACE_LINE, TRACE_LINES
from jtmprog.measure import Pulse, Quantity, Standing, Stimulus

_KEY_BLOCK_BYTES = 24  # no other secret write is this long
_LONGEST_RUN = 31 * 86400  # in seconds; a replay simulates all the time that has passed


def _read_lines(path: Path) -> list[str]:
    """Read a trace a line at a time, so that an endless file is refused as soon as it passes a limit."""
    lines: list[str] = []
    size = 0
    try:
        TRACE_FILE.check(path.stat().st_size, path)
        with path.open(encoding="utf-8-sig") as file:
            for line in iter(lambda: file.readline(TRACE_LINE.most + 1), ""):
                lines.append(line)
                size += len(line)
                TRACE_LINE.check(len(line), f"Line {len(lines)} of {path}")
                TRACE_LINES.check(len(lines), path)
                TRACE_FILE.check(size, path)
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError:
        return []
    return lines


def _read_header(path: Path, line: str) -> tuple[dict[str, Any], datetime.date]:
    try:
        header = json.loads(line)
        if header["format"] > FORMAT:
            raise BadInput(
                f"{path} is a trace of format {header['format']}; this jtmprog reads {FORMAT}.",
                hint="Upgrade jtmprog to replay it.",
            )
        if [header["format"], *(type(header[name]) for name in ("chip", "bus", "wired"))] == [FORMAT, str, str, list]:
            if not {"pack", "eeprom"} & set(header["wired"]):
                raise ValueError(header)
            return header, datetime.date.fromisoformat(header["date"])
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise BadInput(f"{path} is not a jtmprog trace of format {FORMAT}.")


def _read_entry(path: Path, line: str, number: int) -> dict[str, Any]:
    """Parse and validate one line, so that a damaged trace is found before the replay starts."""
    try:
        entry = json.loads(line)
        _check_time(float(entry["t"]))
        if "error" in entry:
            str(entry["error"]["type"] + entry["error"]["kind"] + entry["error"]["message"])
        elif "write" in entry:
            bytes.fromhex(entry["reply"].replace(MASK, "00"))
        elif "frames" in entry:
            _check_words(entry["reply"])
        elif "measure" in entry:
            float(entry["reply"])
        elif "resolution" in entry:
            entry["reply"] = None if entry["reply"] is None else float(entry["reply"])
        elif "pulse_refusal" in entry:
            str(entry["reply"] + "")
        elif "standing" in entry:
            get_args(Standing).index(entry["reply"])
        elif "apply" in entry:
            entry["apply"] = _logged_stimulus(entry["apply"])
        return dict(entry)
    except (ValueError, KeyError, TypeError, AttributeError, SyntaxError, RecursionError, MemoryError, OverflowError):
        raise _invalid_line(path, number) from None


def _check_words(reply: list[Any]) -> None:
    if not all(value == MASK or (type(value) is int and 0 <= value <= 0xFFFF) for value in reply):
        raise ValueError(reply)


def _check_time(seconds: float) -> None:
    if not 0 <= seconds <= _LONGEST_RUN:
        raise ValueError(seconds)


def _invalid_line(path: Path, number: int) -> BadInput:
    return BadInput(f"{path}:{number}: This is not a line of a jtmprog trace.")


def _logged_stimulus(text: str) -> dict[str | None, Any]:
    """Parse a traced `repr(Stimulus)`. It is compared by value, so old traces survive new fields."""
    call = ast.parse(text, mode="eval").body
    if not isinstance(call, ast.Call) or call.args:
        raise ValueError(text)
    return _without_defaults({each.arg: ast.literal_eval(each.value) for each in call.keywords})


def _without_defaults(values: dict[Any, Any]) -> dict[Any, Any]:
    defaults = asdict(Stimulus())
    return {name: value for name, value in values.items() if value != defaults.get(name)}


def _logged_error(fault: dict[str, str]) -> StationError:
    kind = getattr(errors, fault["type"], None)
    if isinstance(kind, type) and issubclass(kind, BusError | AdapterError):
        return kind(fault["message"], kind=fault["kind"])
    return StationError(fault["message"], kind=fault["kind"])


class Recording:
    """A trace file that is being replayed, with the position reached and a clock that follows its times."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.clock = VirtualClock()
        self._next = 0
        self._diverged: StationError | None = None
        lines = [(number, line) for number, line in enumerate(_read_lines(path), 1) if line.strip()]
        self.header, self.date = _read_header(path, lines[0][1] if lines else "")
        self._entries = [_read_entry(path, line, number) for number, line in lines[1:]]
        # The number of each entry's line, and then of the line that would follow the last.
        self._line_numbers = [number for number, _ in lines[1:]] + [lines[-1][0] + 1]

    @property
    def installs_keys(self) -> bool:
        requests = (json.dumps(entry.get("write", entry.get("frames"))) for entry in self._entries)
        return any(request.count(MASK) >= _KEY_BLOCK_BYTES for request in requests)

    def answer(self, on: str, request: dict[str, Any]) -> Any:
        """Return the next recorded reply, or raise the recorded error. Raise if the request differs from the trace."""
        entry = self._entries[self._next] if self._next < len(self._entries) else {}
        if self._diverged is None and any(entry.get(key) != value for key, value in {"on": on, **request}.items()):
            self._diverged = self._divergence(request, entry)
        if self._diverged:
            raise self._diverged
        self._next += 1
        self.clock.sleep(float(entry["t"]) - self.clock.now())
        fault = entry.get("error")
        if fault:
            raise _logged_error(fault)
        return entry.get("reply")

    def answer_if_logged(self, on: str, request: dict[str, Any], default: Any) -> Any:
        """Answer a question that a trace may lack, as one from an earlier release does. `default` then stands in."""
        entry = self._entries[self._next] if self._next < len(self._entries) else {}
        is_logged = all(entry.get(key) == value for key, value in request.items())
        return self.answer(on, request) if is_logged else default

    def damaged(self) -> BadInput:
        """Return the error for an invalid reply in the line that was just replayed."""
        return _invalid_line(self._path, self._line_numbers[self._next - 1])

    def _divergence(self, request: dict[str, Any], entry: dict[str, Any]) -> StationError:
        logged = {key: value for key, value in entry.items() if key not in ("t", "on", "reply", "error")}
        held = json.dumps(logged, default=repr) if entry else "nothing more"
        message = (
            f"The run left {self._path} at line {self._line_numbers[self._next]}: "
            f"it asks {json.dumps(request, default=repr)}, where the trace holds {held}."
        )
        hint = "Use the command, golden image and serial of the logged run."
        release = self.header.get("jtmprog", __version__)
        if release != __version__:
            message += f" The trace was made by jtmprog {release}, and this is {__version__}."
            hint += f" If you did, the traffic has changed between the two releases: replay it with jtmprog {release}."
        return StationError(message, kind="replay-diverged", hint=hint)


class ReplayedI2c:
    """An I2C bus that answers from a trace. A trace holds no keys, so a simulated chip gives the masked replies."""

    def __init__(self, recording: Recording, name: str, stand_in: I2c) -> None:
        self._recording, self._name, self._stand_in = recording, name, stand_in

    def transfer(self, transfer: Transfer) -> bytes:
        reply = self._recording.answer(self._name, describe_transfer(transfer))
        masked = bytes(transfer.read)
        with suppress(BusError):
            masked = self._stand_in.transfer(transfer)
        if transfer.secret:
            return masked
        if MASK in reply:
            raise self._recording.damaged()
        data = bytes.fromhex(reply)
        counted = 1 + sum(data[:1]) if transfer.counted else 0
        if len(data) != counted + transfer.read:
            raise self._recording.damaged()
        return data


class ReplayedWire:
    """A single wire that answers from a trace, with a simulated chip for the masked replies."""

    def __init__(self, recording: Recording, stand_in: Wire) -> None:
        self._recording, self._stand_in = recording, stand_in

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        reply: list[Any] = self._recording.answer("pack", describe_frames(frames))
        if len(reply) != sum(frame.value is None for frame in frames):
            raise self._recording.damaged()
        if self._recording.header["bus"] != "hdq16" and any(value != MASK and value > 0xFF for value in reply):
            raise self._recording.damaged()
        masked = [0] * len(reply)
        with suppress(BusError):
            masked = self._stand_in.exchange(frames)
        return masked if MASK in reply else reply


class ReplayedBench:
    """A bench that gives a trace's readings."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    def apply(self, stimulus: Stimulus) -> None:
        self._recording.answer("bench", {"apply": _without_defaults(asdict(stimulus))})

    def measure(self, quantity: Quantity) -> float:
        return float(self._recording.answer("bench", {"measure": quantity}))

    def standing(self, quantity: Quantity) -> Standing:
        if quantity == "ac_resistance":
            return cast(Standing, self._recording.answer_if_logged("bench", {"standing": quantity}, "none"))
        return cast(Standing, self._recording.answer("bench", {"standing": quantity}))

    def resolution(self, quantity: Quantity) -> float | None:
        return cast(float | None, self._recording.answer_if_logged("bench", {"resolution": quantity}, None))

    def pulse_refusal(self, pulse: Pulse) -> str:
        request = {"pulse_refusal": asdict(pulse)}
        return str(self._recording.answer_if_logged("bench", request, "the trace holds no such pulse"))

    def pulse(self, pulse: Pulse) -> None:
        self._recording.answer("bench", {"pulse": asdict(pulse)})

    def off(self) -> None:
        """Do nothing: a trace has no outputs."""

    def identities(self) -> dict[str, str]:
        return {"bench": "replayed from a trace"}

"""Keeps the connection to one adapter, and reopens it after the adapter has been unplugged."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from jtmprog.bus.adapters.adapter import Adapter
from jtmprog.bus.adapters.catalog import adapter_type
from jtmprog.bus.limits import LimitedI2c, require_capable
from jtmprog.bus.protocol import Frame, I2c, Transfer, Wire
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock
from jtmprog.errors import AdapterError
from jtmprog.interrupt import uninterrupted

T = TypeVar("T")


class AdapterConnection:
    """A bus on one adapter. A transaction that meets an adapter fault is never repeated; the next one reconnects."""

    _i2c: I2c
    _wire: Wire

    def __init__(self, url: str, clock: Clock) -> None:
        self._clock = clock
        self._adapter: Adapter | None = adapter_type(url).load().connect(url, clock)
        # This name has the serial number, so a reconnection never opens another adapter.
        self.url = self._adapter.url
        self.engine: SingleWire | None = None  # where the adapter samples the single wire
        self._set_up: Callable[[Adapter], None] = lambda adapter: None
        self._closed = False

    def as_i2c(self, hertz: float, stretch: float, *, gauge: bool, allow_assumed: bool) -> I2c:
        """Set the adapter up for I2C, now and after each reconnection."""

        def set_up(adapter: Adapter) -> None:
            require_capable(self.url, adapter.limits, gauge=gauge, allow_assumed=allow_assumed)
            self._i2c = LimitedI2c(self.url, adapter.i2c(hertz, stretch), adapter.limits)

        self._use(set_up)
        self._set_up = set_up
        return self

    def as_wire(self, timing: Timing) -> Wire:
        """Set the adapter up for a single wire, now and after each reconnection."""

        def set_up(adapter: Adapter) -> None:
            self._wire = adapter.wire(timing)
            if isinstance(self._wire, SingleWire):
                self._wire.on_waveform = self.engine.on_waveform if self.engine else None
                self.engine = self._wire

        self._use(set_up)
        self._set_up = set_up
        return self

    def transfer(self, transfer: Transfer) -> bytes:
        return self._use(lambda _: self._i2c.transfer(transfer))

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        return self._use(lambda _: self._wire.exchange(frames))

    def lines(self) -> dict[str, bool]:
        return self._use(lambda adapter: adapter.lines())

    def pack_present(self) -> bool | None:
        return self._use(lambda adapter: adapter.pack_present())

    def close(self) -> None:
        self._closed = True
        self._drop()

    def _use(self, action: Callable[[Adapter], T]) -> T:
        try:
            return action(self._adapter or self._reopen())
        except AdapterError:
            # Close it at once: while the old handle is open, Linux gives a replugged adapter another name.
            self._drop()
            raise

    def _reopen(self) -> Adapter:
        if self._closed:
            raise AdapterError(f"{self.url} has been closed.", hint="Open the port again.")
        with uninterrupted():
            self._adapter = adapter = adapter_type(self.url).load().connect(self.url, self._clock)
            try:
                self._set_up(adapter)
            except BaseException:
                self._drop()
                raise
        return adapter

    def _drop(self) -> None:
        adapter, self._adapter = self._adapter, None
        if adapter:
            adapter.close()

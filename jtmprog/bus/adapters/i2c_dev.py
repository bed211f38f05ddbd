"""Driver for `i2c:/dev/i2c-N` ports: any I2C controller that has a Linux driver, such as a Raspberry Pi's."""

import errno
import math
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from jtmprog.bus.adapters.adapter import Adapter, AdapterListing, NotInstalled, Unavailable, disconnected_error
from jtmprog.bus.limits import I2cLimits, Unacknowledged
from jtmprog.bus.protocol import I2c, Transfer, nack_error
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, BusError, BusStuck, Corrupt, StationError
from jtmprog.interrupt import uninterrupted

NODES, CONTROLLERS = Path("/dev"), Path("/sys/class/i2c-dev")
_SET_RETRIES, _SET_TIMEOUT = 0x0701, 0x0702  # from linux/i2c-dev.h; the time is in steps of 10 ms
_FASTEST_HZ = 100_000
_EREMOTEIO = 121  # which Python names only on Linux
# i2c-gpio waits 100 ms for a stretched clock, whatever time-out is set. This allows for the rounding of times.
_BIT_BANG_TIMEOUT = 0.095
_PI_ADVICE = "Use the kernel's software I2C on the same pins instead, as docs/wiring.md shows."


def _library() -> Any:
    """Import smbus2's inner module, which also has its structures and `ioctl`. It cannot be imported on Windows."""
    if sys.platform != "linux":
        raise NotInstalled("Only Linux has i2c: ports: choose another adapter from docs/wiring.md.")
    try:
        return import_module("smbus2.smbus2")
    except ImportError:
        raise NotInstalled("An i2c: port needs smbus2: run `pip install smbus2`.") from None


def _read_sysfs(node: Path, what: str) -> bytes:
    try:
        return (CONTROLLERS / node.resolve().name / what).read_bytes()
    except OSError:
        return b""


def _name(node: Path) -> str:
    return _read_sysfs(node, "name").decode(errors="replace").strip()


def _open(url: str, node: Path) -> Any:
    library = _library()
    bus = library.SMBus()
    try:
        bus.open(str(node))
    except OSError as error:
        bus.close()
        raise _open_error(url, error) from None
    if not bus.funcs & library.I2cFunc.I2C:
        bus.close()
        raise Unavailable(f"{url} can only do fixed SMBus commands, not plain I2C: use another bus or adapter.")
    return bus


def _open_error(url: str, error: OSError) -> StationError | BadInput:
    if isinstance(error, PermissionError):
        return Unavailable(f"There is no permission to use {url}: join the group i2c, and log in again.")
    if error.errno in (errno.ENOENT, errno.ENODEV):
        return Unavailable(f"There is no {url}: turn I2C on (`raspi-config` on a Pi), and run `modprobe i2c-dev`.")
    return BadInput(f"{url} is not an I2C bus.", hint="One looks like i2c:/dev/i2c-1.")


def find() -> list[AdapterListing]:
    if sys.platform == "linux" and not CONTROLLERS.exists():
        raise NotInstalled("The kernel's i2c-dev is not loaded: run `modprobe i2c-dev` to use an I2C bus of this PC.")
    listings = []
    for node in sorted(NODES.glob("i2c-*")):
        url, problem = f"i2c:{node}", ""
        try:
            _open(url, node).close()
        except (Unavailable, BadInput) as error:
            problem = error.message
        listings.append(AdapterListing(url, _name(node), problem))
    return listings


def connect(url: str, clock: Clock) -> Adapter:
    node = Path(url.removeprefix("i2c:"))
    hertz = int.from_bytes(_read_sysfs(node, "device/of_node/clock-frequency"), "big")
    if hertz > _FASTEST_HZ:
        raise Unavailable(f"{url} runs at {hertz // 1000} kHz: set it to 100 kHz or less in the device tree.")
    return I2cDev(node, _open(url, node), clock)


def _stretch_timeout() -> BusError:
    return BusError("The clock was held low for longer than the kernel waits.", kind="stretch-timeout")


class I2cDev(Adapter):
    """An open Linux I2C bus."""

    def __init__(self, node: Path, bus: Any, clock: Clock) -> None:
        self.url = f"i2c:{node}"
        self._library = _library()
        self._bus = bus
        self._clock = clock
        self._bit_banged = b"i2c-gpio" in _read_sysfs(node, "device/of_node/compatible")
        self._kernel_cp2112 = _name(node).startswith("CP2112")
        # Some controllers claim an address-only transfer and then refuse it, and few have a counted read.
        stretch_fault = _PI_ADVICE if _name(node).startswith("bcm2835") else ""
        self.limits = I2cLimits(address_only=False, counted_reads=False, stretch_fault=stretch_fault)

    def i2c(self, hertz: float, stretch: float) -> I2c:
        """Set the kernel's retries and time-out. The clock rate is set by the kernel, and cannot be changed here."""
        try:
            # Otherwise the kernel sends a whole transaction again when it loses arbitration.
            self._library.ioctl(self._bus.fd, _SET_RETRIES, 0)
            self._library.ioctl(self._bus.fd, _SET_TIMEOUT, math.ceil(max(2 * stretch, 1) * 100))
        except OSError as error:
            raise disconnected_error(self.url, error.strerror) from None
        return self

    def transfer(self, transfer: Transfer) -> bytes:
        library, messages = self._library, []
        if transfer.write:
            messages.append(library.i2c_msg.write(transfer.address, transfer.write))
        if transfer.read:
            messages.append(library.i2c_msg.read(transfer.address, transfer.read))
        request = library.i2c_rdwr_ioctl_data.create(*messages)
        with uninterrupted():
            began = self._clock.now()
            try:
                # SMBus.i2c_rdwr discards the count of completed messages, and a skipped read would return zeros.
                done = library.ioctl(self._bus.fd, library.I2C_RDWR, request)
            except OSError as error:
                raise self._failure(transfer, error, self._clock.now() - began) from None
            if self._bit_banged and len(messages) > 1 and self._clock.now() - began >= _BIT_BANG_TIMEOUT:
                # i2c-algo-bit ignores a time-out in a repeated START, and then returns data that nobody sent.
                raise _stretch_timeout()
        if done != len(messages):
            raise Corrupt(f"The kernel completed {done} of a transaction's {len(messages)} parts.", kind="short-read")
        return bytes(messages[-1]) if transfer.read else b""

    def close(self) -> None:
        with suppress(OSError):
            self._bus.close()

    def _failure(self, transfer: Transfer, error: OSError, seconds: float) -> StationError:
        """Translate an errno, by the kernel's Documentation/i2c/fault-codes and the drivers that depart from it."""
        if error.errno in (errno.ENXIO, errno.EIO) and seconds >= _BIT_BANG_TIMEOUT:
            # i2c-algo-bit uses the codes of a NACK for a time-out in an address or in read data.
            return _stretch_timeout()
        if error.errno == errno.ETIMEDOUT and self._kernel_cp2112:
            # hid-cp2112 uses this code for an absent device too.
            return Unacknowledged(str(error.strerror), if_present=_stretch_timeout())
        if error.errno == errno.ENXIO:
            return nack_error(transfer, 0)
        if error.errno in (_EREMOTEIO, errno.EIO):
            return Unacknowledged(str(error.strerror))
        if error.errno == errno.ETIMEDOUT:
            return _stretch_timeout()
        if error.errno == errno.EAGAIN:
            return Corrupt("Another device drove the bus during the transaction.", kind="collision")
        if error.errno == errno.EBUSY:
            return BusStuck("The clock or the data line is stuck low.")
        return disconnected_error(self.url, error.strerror)

"""Emulates the ioctls of a Linux I2C device file, so that the unmodified smbus2 package runs on them. Linux only."""

import ctypes
import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from jtmprog.bus.adapters import i2c_dev
from jtmprog.clock import Clock
from jtmprog.sim.adapters import i2c_controller
from jtmprog.sim.adapters.device import EmulatedDevice, EmulatedHost, patched
from jtmprog.sim.adapters.i2c_controller import I2cMessage, I2cResult
from jtmprog.sim.targets import I2cTarget

CALL_TIME = 100e-6  # assumed, for the system call and its interrupts
_RETRIES, _TIMEOUT, _FUNCS, _RDWR = 0x0701, 0x0702, 0x0705, 0x0707
_EREMOTEIO, _READS = 121, 0x0001
_BIT_BANG_TIMEOUT = 0.1  # i2c-gpio's own, which I2C_TIMEOUT does not change
KernelDriver = Literal["bcm2835", "documented", "i2c-gpio", "hid-cp2112"]
# Each driver's errno for a NACK of the address, and of a data byte.
_NACK_CODES: dict[KernelDriver, tuple[int, int]] = {
    "bcm2835": (_EREMOTEIO, _EREMOTEIO),
    "documented": (errno.ENXIO, errno.EIO),
    "i2c-gpio": (errno.ENXIO, errno.EIO),
    "hid-cp2112": (errno.ETIMEDOUT, errno.EIO),
}


class I2cDevAdapter(EmulatedDevice):
    """An emulated Linux I2C controller. Its device file is a plain file that exists while it is plugged in."""

    def __init__(self, clock: Clock, target: I2cTarget, *, name: str = "Emulated I2C", hertz: int = 100_000) -> None:
        super().__init__(clock)
        self.name, self.hertz = name, hertz
        self.functions = 0x0EFF0009  # plain I2C, and the SMBus commands that the kernel builds from it
        self.driver: KernelDriver = "bcm2835"  # whose error codes it gives
        self.loses_arbitration = 0  # this many times, at the end of a transaction
        self.retries, self.timeout = 3, 0.1
        self._target = target
        self._node = f"i2c-{self.address}"

    @property
    def node(self) -> Path:
        return i2c_dev.NODES / self._node

    def url(self, port: int = 1) -> str:
        return f"i2c:{self.node}"

    def create_files(self) -> None:
        """Create the device file and the sysfs entries."""
        about = i2c_dev.CONTROLLERS / self._node
        (about / "device/of_node").mkdir(parents=True, exist_ok=True)
        (about / "name").write_text(
            "CP2112 SMBus Bridge on hidraw0\n" if self.driver == "hid-cp2112" else self.name + "\n"
        )
        (about / "device/of_node/compatible").write_bytes(b"i2c-gpio\0" if self.driver == "i2c-gpio" else b"")
        (about / "device/of_node/clock-frequency").write_bytes(self.hertz.to_bytes(4, "big"))
        self.node.write_text(f"{self.serial} {self.generation}")

    def lose_power(self) -> None:
        self.retries, self.timeout = 3, 0.1
        self.node.unlink(missing_ok=True)

    def replug(self, *, same_address: bool = False) -> None:
        super().replug(same_address=same_address)
        self.create_files()

    def ioctl(self, generation: int, request: int, argument: Any) -> int:
        self.count_transfer()
        if not self.is_connected(generation):
            raise _error(errno.ENODEV)
        if self.access_denied:  # a real `open` would fail, but root can open any plain file
            raise _error(errno.EACCES)
        self.clock.sleep(CALL_TIME)
        if request == _RDWR:
            return self._transfer(argument.msgs[: argument.nmsgs])
        if request == _FUNCS:
            argument.value = self.functions
        elif request == _RETRIES:
            self.retries = argument
        elif request == _TIMEOUT:
            self.timeout = argument / 100
        else:
            raise _error(errno.ENOTTY)
        return 0

    def _transfer(self, parts: list[Any]) -> int:
        if not all(part.len for part in parts):
            raise _error(errno.EOPNOTSUPP)
        data = self._run([_message(part) for part in parts])
        if len(self.delivered(data)) < len(data):
            return len(parts) - 1
        if data:
            ctypes.memmove(parts[-1].buf, data, len(data))
        return len(parts)

    def _run(self, messages: list[I2cMessage]) -> bytes:
        for _ in range(1 + self.retries):
            outcome = i2c_controller.run(self._target, self.clock, self.hertz, messages)
            if self.driver == "i2c-gpio" and outcome.stretched > _BIT_BANG_TIMEOUT:
                return self._bit_bang_timeout(outcome)
            self.clock.sleep(min(outcome.stretched, self.timeout))
            if outcome.stretched > self.timeout:
                raise _error(errno.ETIMEDOUT)
            if outcome.refused:
                of_address, of_data = _NACK_CODES[self.driver]
                raise _error(of_address if outcome.refused == "address" else of_data)
            if not self.loses_arbitration:
                return outcome.data
            self.loses_arbitration -= 1
        raise _error(errno.EAGAIN)

    def _bit_bang_timeout(self, outcome: I2cResult) -> bytes:
        """End a transfer as i2c-algo-bit does. It ignores a time-out in a repeated START or a STOP."""
        self.clock.sleep(_BIT_BANG_TIMEOUT)
        if outcome.stretched_before == "write":
            raise _error(errno.ETIMEDOUT)
        if outcome.stretched_before == "read":
            raise _error(errno.EIO)
        if outcome.stretched_before == "restart" and outcome.stretched > 2 * _BIT_BANG_TIMEOUT:
            raise _error(errno.ENXIO)  # the address that follows has timed out too
        return b"\xff" * len(outcome.data)


def _message(part: Any) -> I2cMessage:
    if part.flags & _READS:
        return I2cMessage(part.addr, read=part.len)
    return I2cMessage(part.addr, bytes(part))


def _error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def _ioctl(descriptor: int, request: int, argument: Any) -> int:
    """Pass an ioctl to the adapter that the file names. A file opened before an unplugging stays invalid."""
    os.lseek(descriptor, 0, os.SEEK_SET)
    serial, _, generation = os.read(descriptor, 64).decode(errors="replace").partition(" ")
    for adapter in host.devices:
        if adapter.serial == serial:
            return adapter.ioctl(int(generation), request, argument)
    raise _error(errno.ENOTTY)


@contextmanager
def _replace_kernel() -> Iterator[None]:
    with ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="jtmprog-"))
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        stack.enter_context(patched(i2c_dev, "NODES", folder))
        stack.enter_context(patched(i2c_dev, "CONTROLLERS", folder / "sys"))
        stack.enter_context(patched(import_module("smbus2.smbus2"), "ioctl", _ioctl))
        yield


host: EmulatedHost[I2cDevAdapter] = EmulatedHost(_replace_kernel)


@contextmanager
def plugged(*adapters: I2cDevAdapter) -> Iterator[None]:
    """Plug the controllers in for the length of the block."""
    with host.plugged(*adapters), ExitStack() as stack:
        for adapter in adapters:
            adapter.create_files()
            stack.callback(adapter.unplug)
        yield

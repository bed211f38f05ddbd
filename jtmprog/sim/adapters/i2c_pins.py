"""Simulates an I2C target at the level of pin edges, and checks the host against the SMBus timing limits."""

import math

from jtmprog.clock import Clock
from jtmprog.sim.targets import I2cTarget

_US = 1e-6
_DATA_HOLD = 0.3 * _US


class I2cPins:
    """The open-drain SCL and SDA lines to one target. Times passed to `drive` and `settle` must never decrease."""

    def __init__(self, target: I2cTarget, clock: Clock) -> None:
        self.scl = self.sda = 1
        self.held_until = 0.0  # the target holds SCL low until then; infinity is a stuck line
        self.sda_stuck = False
        self.acknowledge_lingers = True  # the target keeps SDA low while it stretches; otherwise it lets go at once
        self.stretches_first = False  # it stretches before its acknowledge is clocked, instead of after
        self.violations: list[str] = []
        self.edges: list[tuple[float, int, int]] | None = None  # set to a list to record (time, SCL, SDA)
        self._target = target
        self._clock = clock
        self._host_scl = self._host_sda = self._own_sda = 1
        self._late_sda: int | None = None  # a stretching target presents its bit only as the stretch ends
        self._state = "idle"  # or: address, write, read, or ignore until the next START
        self._bit = self._byte = 0
        self._acknowledged = self._limits_waived = False
        self._rose = self._fell = self._started = self._stopped = -math.inf

    def drive(self, time: float, scl: int, sda: int) -> None:
        self.settle(time)
        self._host_scl, self._host_sda = scl, sda
        self._update(time)

    def host_lost_power(self) -> None:
        """Note that the host lost power, perhaps in a transaction. Timing limits are waived until the next STOP."""
        self.violations.clear()
        self._limits_waived = self._state != "idle"

    def host_released(self) -> None:
        """Note that the host released its pins. If the target is holding the clock, timing limits are waived."""
        if self.held_until:
            self._limits_waived = True

    def settle(self, time: float) -> None:
        """End a clock stretch whose time has passed."""
        if self.held_until and time >= self.held_until:
            ended, self.held_until = self.held_until, 0.0
            if self._late_sda is not None:
                self._own_sda, self._late_sda = self._late_sda, None
                self._update_sda(ended - _US)
            self._update(ended)

    def _update(self, time: float) -> None:
        scl = int(self._host_scl and not self.held_until)
        if scl < self.scl:
            self.scl = 0
            self._log(time)
            self._clock_fell(time)
            self._update_sda(time + _DATA_HOLD)
            return
        self._update_sda(time)
        if scl > self.scl:
            self.scl = 1
            self._log(time)
            self._clock_rose(time)

    def _update_sda(self, time: float) -> None:
        sda = int(self._host_sda and self._own_sda and not self.sda_stuck)
        if sda == self.sda:
            return
        self.sda = sda
        self._log(time)
        if not self.scl or self.sda_stuck:
            return
        if sda:
            self._limit("STOP set-up", time - self._rose, 4.0)
            if self._state != "idle":
                self._clock.sleep(time - self._clock.now())
                self._target.stop()
            self._state, self._stopped, self._limits_waived = "idle", time, False
        else:
            self._limit("START set-up", time - max(self._rose, self._stopped), 4.7)
            if self._state == "idle":
                self._rose = time
            self._state, self._bit, self._byte, self._started = "address", 0, 0, time

    def _clock_rose(self, time: float) -> None:
        self._limit("clock low", time - self._fell, 4.7)
        self._rose = time
        if self._bit < 8 and self._state != "read":
            self._byte = (self._byte << 1 | self.sda) & 0xFF
        elif self._bit == 8 and self._state == "read":
            self._acknowledged = not self.sda
        self._bit += 1

    def _clock_fell(self, time: float) -> None:
        self._fell = time
        if self._state == "idle":
            return
        self._limit("clock high", time - self._rose, 4.0, 50.0)
        self._limit("START hold", time - self._started, 4.0)
        if self._state == "ignore":
            return
        if self._bit == 8:
            self._byte_done(time)
        elif self._bit == 9:
            self._acknowledge_done(time)
        elif self._state == "read":
            self._own_sda = self._byte >> 7 - self._bit & 1

    def _byte_done(self, time: float) -> None:
        if self._state == "read":
            self._own_sda = 1
            return
        self._clock.sleep(time - self._clock.now())
        receive = self._target.start if self._state == "address" else self._target.write
        self._acknowledged = receive(self._byte)
        self._own_sda = int(not self._acknowledged)
        stretch = self._target.stretch() if self.stretches_first else 0
        if stretch:
            self.held_until = time + stretch

    def _acknowledge_done(self, time: float) -> None:
        self._bit, self._own_sda = 0, 1
        if not self._acknowledged:
            self._state = "ignore"
            return
        if self._state == "address":
            self._state = "read" if self._byte & 1 else "write"
        first_bit = 1
        if self._state == "read":
            self._byte = self._target.read()
            first_bit = self._byte >> 7
        stretch = self._target.stretch()
        if stretch:
            self.held_until, self._late_sda = time + stretch, first_bit
            self._own_sda = 0 if self.acknowledge_lingers else 1
        else:
            self._own_sda = first_bit

    def _limit(self, what: str, seconds: float, shortest: float, longest: float = math.inf) -> None:
        if not self._limits_waived and not shortest - 0.001 <= seconds / _US <= longest:
            self.violations.append(f"{what} of {seconds / _US:.2f} µs")

    def _log(self, time: float) -> None:
        if self.edges is not None:
            self.edges.append((time, self.scl, self.sda))

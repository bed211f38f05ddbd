"""The JTM6002 as a `Gauge`, on SMBus or SWI."""

import hmac
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from jtmprog.bus.protocol import TRIES, Registers, agreed, retrying
from jtmprog.bus.registers import I2cRegisters, WireLine, WireRegisters
from jtmprog.errors import BadInput, BusError, Corrupt, PackFailed, Refused, Unsupported
from jtmprog.gauges.closed_loop import needs_of
from jtmprog.gauges.gauge import Access, Gauge, Link, Needs, Progress, Report
from jtmprog.gauges.jtm6002 import security
from jtmprog.gauges.jtm6002.calibration import Calibration
from jtmprog.gauges.jtm6002.control import Control
from jtmprog.gauges.jtm6002.flash import BLOCK, BLOCK_CHECKSUM, BLOCK_DATA, CLASS, DataFlash, Place, checksum, places_of
from jtmprog.gauges.readings import Reading, decode, word_reading
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.profile import Profile
from jtmprog.image.profile.fields import Field, Memory
from jtmprog.image.profile.schema import Command, Subcommand
from jtmprog.image.profile.values import Values
from jtmprog.measure import Bench, Measurement

_VOLTAGE_FIELDS = ("flash_update_ok_voltage", "pack_v_gain", "pack_v_offset")
_MARGIN_MV = 50  # for noise, and for sag under the calibration load
_DIGEST_POLLS, _DIGEST_POLL = 10, 0.01


def _counted(string: bytes) -> bytes:
    return string[1 : 1 + string[0]]


class Jtm6002(Gauge):
    has_keys = True

    def __init__(self, profile: Profile, link: Link) -> None:
        if link.eeprom is not None:
            raise Unsupported("The JTM6002 has no external EEPROM.", hint="Use --port alone.")
        security.refuse_collisions(profile, link.keys)
        self.profile, self.progress = profile, Progress()
        self._link, self._clock = link, link.clock
        self._registers: Registers
        if link.wire is not None:
            self._registers = WireRegisters(
                WireLine(link.wire, link.clock, profile.commands["device_name_length"].code)
            )
        else:
            assert link.i2c is not None
            address, longest = profile.integer("address"), profile.integer("longest_transfer")
            self._registers = I2cRegisters(link.i2c, address, link.clock, min(max(longest, 1), 36))
        self._control = Control(self._registers, profile, link.clock)
        self._flash = DataFlash(self._registers, profile, link.clock, self.progress)
        self._calibration = Calibration(
            profile, link, self._registers, self._control, self._flash, self.progress, self._store
        )
        self._found: Access | None = None
        self._access: Access | None = None
        self._device_type = 0
        self._charged = False

    @contextmanager
    def session(self) -> Iterator[None]:
        try:
            yield
        except Corrupt:
            # Control has no checksum, and CONTROL_STATUS is one bit from SEALED.
            self.progress.sealing |= self.progress.written != "some"
            raise

    def present(self) -> bool:
        try:
            self._registers.wake()
        except BusError:
            return False
        return True

    def recognised(self) -> bool:
        return self.present() and self._registers.read(self.profile.commands["device_name_length"].code, 1)[0] <= 8

    def identify(self) -> None:
        self._registers.wake()
        accepted = self.profile.integers("device_types")
        if (found := self._control.ask("device_type")) not in accepted:
            raise Refused(
                f"The chip's device type is 0x{found:04X}, not a JTM6002's 0x{accepted[0]:04X}.",
                kind="wrong-chip",
                hint="If it is a JTM6002, accept its type with settings.device_types in a --profile file.",
            )
        self._device_type = found

    def describe(self) -> dict[str, str]:
        versions = {name: f"0x{self._control.ask(name):04X}" for name in ("fw_version", "hw_version")}
        return {"device_type": f"0x{self._device_type:04X}", **versions}

    def _device_name(self) -> bytes:
        return _counted(self._registers.read(self.profile.commands["device_name_length"].code, 9))

    # Access (datasheet 4.4)

    def access(self) -> Access:
        """Asked only when it may have changed, since each asking is one flipped bit from SEALED."""
        self._access = self._access or self._control.access()
        self._flash.sealed = self._access == Access.SEALED
        return self._access

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        access = self.access()
        self._found = self._found or access
        for locked, name in ((Access.SEALED, "unseal"), (Access.UNSEALED, "full_access"))[: 1 + full]:
            if access != locked:
                continue
            if self._link.keys is None and not factory_keys:
                hint = "Give its keys with --keys, or run `jtmprog unseal` if it has the factory's."
                raise Refused(f"The pack is {locked}.", kind="sealed", hint=hint)
            was_unlocked, self.progress.unlocked = self.progress.unlocked, True
            self._access = None
            if not self._control.try_keys(security.candidates(self.profile, self._link.keys, name), locked):
                self.progress.unlocked = was_unlocked
                tried = "Neither the given nor the factory" if self._link.keys else "No factory"
                message = f"{tried} {name} key opens the pack."
                raise Refused(message, kind="wrong-key", hint="Give this product's key file with --keys.")
            access = self.access()

    def relock(self) -> None:
        if not self.progress.unlocked or self.progress.changed:
            return
        self._seal()
        self.progress.sealing = False
        if self._found == Access.UNSEALED:  # the only way down from full access is through the seal
            self.unlock(factory_keys=True)
        self.progress.sealed = self._found == Access.SEALED and self.progress.written == "all"
        self.progress.unlocked, self._found = False, None

    def unseal(self, *, full: bool = False) -> str:
        self.unlock(full=full, factory_keys=True)
        return ""

    def seal(self) -> None:
        if self.access() != Access.SEALED:
            self.settle()
            name, info = self.profile.plain_fields["device_name"], self._mfg_place("A")
            stored = _counted(bytes(map(self._memory([name], fresh=False).__getitem__, name.addresses)))
            self._flash.known(info)
            self._seal()
            # These two can be read through the seal, and show that it went to the pack that was checked.
            self._flash.current(info)
            if not any(self._device_name() == stored for _ in range(TRIES)):
                raise self.progress.pack_changed()
        self.progress.sealed, self.progress.sealing, self.progress.unlocked = True, False, False

    def _seal(self) -> None:
        def begin() -> None:
            self._flash.confirm_same_pack(*places_of([self.profile.plain_fields["ccgain"]]))
            self.progress.sealing = True

        if self.access() != Access.SEALED:
            self._access = None
            self._control.seal(begin)
        self._access, self._flash.sealed = Access.SEALED, True

    def reset(self, *, soft: bool = False) -> str:
        if soft:
            raise Unsupported("The JTM6002 has only one kind of reset.", hint="Leave --soft out.")
        if self.access() == Access.SEALED:
            raise Refused("A sealed JTM6002 ignores RESET.", kind="sealed", hint="Give --keys, or unseal it first.")
        self.settle()
        self._access = None  # unknown, should this fail
        self._access = self._control.reset()
        self._flash.forget()
        if self.access() == Access.SEALED:
            self.progress.unlocked = False
        return ""

    # Data flash (5.3)

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        if fields is None:
            fields = [field for field in self.profile.plain_fields.values() if field.owner != "secret"]
        return self._memory(fields, fresh=True)

    def _memory(self, fields: Iterable[Field], *, fresh: bool) -> Memory:
        memory: Memory = {}
        for place in places_of(fields):
            memory.update(
                zip(place.addresses, (self._flash.current if fresh else self._flash.known)(place), strict=True)
            )
        return memory

    def check_writable(self, values: Values) -> None:
        """Below Flash Update OK Voltage the chip ignores writes in silence, the one that would undo this included."""
        now = self.profile.decode(self._memory((self.profile.plain_fields[n] for n in _VOLTAGE_FIELDS), fresh=False))
        threshold, gain, offset = (int(now.raw[name]) for name in _VOLTAGE_FIELDS)
        if self._charged and all(values.raw.get(name, now.raw[name]) == now.raw[name] for name in _VOLTAGE_FIELDS):
            return
        voltage = self._voltage()
        self._charged = voltage >= threshold
        if not self._charged:
            message = f"The cell reads {voltage} mV, under Flash Update OK Voltage, {threshold} mV."
            raise Refused(message, kind="low-voltage", hint="Charge the cell, then run again.")
        new_threshold, new_gain, new_offset = (int(values.raw.get(name, now.raw[name])) for name in _VOLTAGE_FIELDS)
        then = round((voltage - offset) * new_gain / max(gain, 1) + new_offset)
        if then - new_threshold < min(_MARGIN_MV, voltage - threshold):
            raise Refused(
                f"With these values the cell would read {then} mV against a Flash Update OK Voltage of "
                f"{new_threshold} mV, and the chip could no longer be written.",
                kind="low-voltage",
                hint="Check the values, or charge the cell first.",
            )

    def _voltage(self) -> int:
        """The middle one of three, since a reading has no checksum."""
        return sorted(self._registers.read_word(self.profile.commands["voltage"].code) for _ in range(3))[1]

    def write(self, values: Values) -> list[str]:
        self.check_writable(values)
        return self._store(self._calibration.while_measuring(values))

    def _store(self, values: Values) -> list[str]:
        # Laid over all zeros and over all ones, the values show which bits they set and which they clear.
        zeros = values.applied_to({})
        ones = values.applied_to(dict.fromkeys(zeros, 0xFF))

        def change(place: Place, old: bytes) -> bytes:
            pairs = zip(place.addresses, old, strict=True)
            return bytes([byte & ones[at] | zeros[at] if at in zeros else byte for at, byte in pairs])

        places = places_of(field for field, _ in values.stored())
        stale = [place for place in places if self._flash.may_need(place, partial(change, place))]
        if stale:
            self._flash.confirm_same_pack()
        return [str(place) for place in stale if self._flash.modify(place, partial(change, place))]

    def settle(self) -> None:
        if self._flash.last_commit is None:
            return
        if self.profile.flag("force_update"):
            self._control.send("force_update")
            self._flash.last_commit = self._clock.now()
        self._clock.sleep(self._flash.last_commit + self.profile.wait("flash_settle") - self._clock.now())
        self._flash.last_commit = None

    def key_values(self) -> Values:
        return security.as_values(self.profile, self._link.keys)

    def factory_keys(self, memory: Memory) -> list[str]:
        return security.still_factory(self.profile, memory)

    def _mfg_place(self, block: str) -> Place:
        if block.upper() not in ("A", "B", "C"):
            raise BadInput(f"The JTM6002 has blocks A, B and C, and {block!r} is none of them.")
        return places_of([self.profile.plain_fields[f"block_{block.lower()}"]])[0]

    def read_mfg(self, block: str) -> bytes:
        place = self._mfg_place(block)
        self.access()
        return self._flash.read(place)

    def write_mfg(self, block: str, data: bytes) -> None:
        place = self._mfg_place(block)
        if len(data) > BLOCK:
            raise BadInput(f"That is {len(data)} bytes, and a block holds {BLOCK}.")
        if block.upper() == "A" and self.access() == Access.SEALED:
            if self._link.keys is None:
                hint = "Give --keys, or use block B or C."
                raise Refused("Block A is read-only on a sealed pack.", kind="sealed", hint=hint)
            self.unlock()
        if self.access() != Access.SEALED:
            self.check_writable(self.profile.values({}))
        elif (voltage := self._voltage()) < int(self.profile.plain_fields["flash_update_ok_voltage"].default or 0):
            # A sealed pack hides its own threshold.
            message = f"The cell reads {voltage} mV, under the default Flash Update OK Voltage."
            raise Refused(message, kind="low-voltage", hint="Charge the cell, then run again.")
        self._flash.modify(place, lambda _old: data.ljust(BLOCK, b"\0"))

    # Calibration

    def needs(self, plan: CalibrationPlan, values: Values) -> Needs:
        return needs_of(self._calibration.stages(plan, values))

    @contextmanager
    def measuring(self, plan: CalibrationPlan, bench: Bench, values: Values) -> Iterator[None]:
        with self._calibration.measuring(plan, bench, values):
            yield

    def calibrate(self, plan: CalibrationPlan, bench: Bench, report: Report) -> None:
        self.check_writable(self.profile.values({}))
        self._calibration.run(plan, bench, report)

    def check_calibration(self, plan: CalibrationPlan, bench: Bench) -> list[Measurement]:
        return self._calibration.check(plan, bench)

    # Authentication

    def authenticate(self, challenge: bytes) -> bytes:
        # Only the first key will do: a pack that still has the factory's is not this product's.
        expected = security.digest(security.candidates(self.profile, self._link.keys, "auth")[0], challenge)
        self.access()
        for _ in range(TRIES):
            answer = retrying(lambda: self._digest(challenge), self._clock)
            if hmac.compare_digest(answer, expected):
                return answer
        whose = "the given" if self._link.keys and self._link.keys.auth else "the factory"
        raise PackFailed(
            f"The pack's SHA-1 digest is not the one that {whose} key gives.",
            kind="wrong-digest",
            hint="Check --keys. If every pack fails, see digest_reversed in docs/assumptions.md.",
        )

    def _digest(self, challenge: bytes) -> bytes:
        sent = challenge[::-1] if self.profile.flag("challenge_reversed") else challenge
        self._flash.select_outside_flash(0)
        # A challenge and its digest let a key be guessed off-line, so they stay out of traces.
        self._registers.write(BLOCK_DATA, sent + checksum(sent), secret=True)
        self._clock.sleep(self.profile.wait("digest"))
        for _ in range(_DIGEST_POLLS):
            if (answer := self._registers.read(BLOCK_DATA, security.DIGEST_SIZE, secret=True)) != sent:
                return answer[::-1] if self.profile.flag("digest_reversed") else answer
            self._clock.sleep(_DIGEST_POLL)
        raise Corrupt("The pack did not answer the challenge.")

    # Commands (5.1 and 5.2)

    def readings(self, names: Iterable[str]) -> list[Reading]:
        self._registers.wake()
        readings = []
        for name in names:
            if name in self.profile.subcommands:
                readings.append(word_reading(self.profile, name, self._control.ask(name), name))
                continue
            command, factor = self.profile.commands[name], 1
            if command.scaled:
                configuration = self._registers.read_word(self.profile.commands["pack_config"].code)
                factor = 10 if self.profile.bits["pack_configuration"]["ten_mwh"].of(configuration) else 1
            readings.append(decode(self.profile, name, command, self.read_command(command), factor))
        return readings

    def read_command(self, command: Command) -> bytes:
        if command.kind == "text":
            return agreed(self._device_name, "the device name")
        if self._may_hold_keys(command):
            raise Refused("The selected block holds the keys.", kind="secret", hint="Use `df get --show-keys`.")
        if command.size == 2:
            return self._registers.read_word(command.code).to_bytes(2, "little")
        return self._registers.read(command.code, command.size)

    def write_command(self, command: Command, data: bytes) -> None:
        commits = command.code <= BLOCK_CHECKSUM < command.code + len(data)
        if commits:
            self.progress.writing()
        secret = self._may_hold_keys(command) or (
            command.code == self.profile.commands["control"].code and not self._is_subcommand(data)
        )
        self._registers.write(command.code, data, secret=secret)
        self._clock.sleep(self.profile.wait("flash_write" if commits else "select"))

    def _is_subcommand(self, data: bytes) -> bool:
        return any(each.code == int.from_bytes(data, "little") for each in self.profile.subcommands.values())

    def _may_hold_keys(self, command: Command) -> bool:
        if command.code > BLOCK_CHECKSUM or command.code + command.size <= BLOCK_DATA:
            return False
        selected = agreed(lambda: self._registers.read(CLASS, 1)[0], "the selected subclass")
        return any(place.subclass == selected for place in self._flash.secret_places)

    def subcommand(self, subcommand: Subcommand) -> int | None:
        if subcommand.answers:
            return self._control.ask_once(subcommand.code)
        self._control.send_word(subcommand.code, secret=subcommand not in self.profile.subcommands.values())
        return None

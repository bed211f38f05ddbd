"""The JT2002's command 0xF0, which writes to its EEPROM and cannot read it. Its frame is assumed."""

from jtmprog.bus.protocol import retrying
from jtmprog.errors import BadInput, BusError, Refused
from jtmprog.gauges.gauge import GaugeLink
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.sbs.battery import SbsCommands
from jtmprog.gauges.sbs.config_store import plan_writes
from jtmprog.interrupt import uninterrupted
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory
from jtmprog.profile.settings import ProfileTable, Seconds, Texts
from jtmprog.profile.values import Values


class DownloadSettings(ProfileTable):
    """The profile setting that gives the order of the download frame's parts."""

    download_frame: Texts


class DownloadWaits(ProfileTable):
    """The profile's wait after each download, in seconds."""

    download: Seconds


class DownloadCommand:
    """Writes a JT2002's EEPROM over SMBus, with no read-back."""

    def __init__(self, profile: Profile, link: GaugeLink, battery: SbsCommands, tracker: PackStateTracker) -> None:
        self._profile, self._link, self._battery, self._tracker = profile, link, battery, tracker
        self._frame, self._wait = (
            profile.settings(DownloadSettings).download_frame,
            profile.waits(DownloadWaits).download,
        )

    def check(self) -> bytes:
        """Refuse unless the command may be used. Returns the access code."""
        if self._link.keys is None or self._link.keys.access_code is None:
            raise Refused(
                "Over SMBus a JT2002 takes data only with the vendor's access code, and cannot read it back.",
                kind="no-port",
                hint="Give --eeprom-port (on the simulator, `--eeprom-port sim:`), or put `access_code` in --keys.",
            )
        self._link.require_assumed("The frame of the JT2002's download command")
        if sorted(self._frame) not in (["address", "code", "count", "data"], ["address", "code", "data"]):
            raise BadInput("The profile's download_frame takes code, address and data once each, and may take count.")
        return self._link.keys.access_code

    def _marks(self, values: Values) -> Values:
        """Return the values that tell the gauge that its EEPROM holds an image."""
        return self._profile.values({f.name: f.default or 0 for f in values.fields.values() if f.owner == "mark"})

    def write(self, values: Values, shown: Memory) -> list[str]:
        """Download the values. `shown` is the part of the EEPROM that the running gauge shows."""
        profile = self._profile
        anchor = profile.plain_fields["cycle_count"]  # the one per-pack count that a command shows
        blank = anchor.get(shown) == 0xFFFF
        marks = self._marks(values)
        if blank and values.applied_to({}).keys().isdisjoint(marks.applied_to({})):
            raise Refused("The EEPROM is blank.", kind="no-image", hint="Write a whole golden image first.")
        first = values.with_raw(profile.nominal(values)).applied_to({}) if blank else {}
        new = values.applied_to(first)
        _require_whole_bytes(values, new)
        # What the gauge shows is what it loaded, not what is stored now, so nothing can be skipped.
        steps = plan_writes(profile, {}, marks.applied_to(new), first, list(anchor.addresses)) if new else []
        for run, source in steps:
            self._tracker.begin_write()
            self.send(run.start, bytes(source[address] for address in run))
        return list(dict.fromkeys(f"EEPROM 0x{run.start:02X}, unread" for run, _ in steps))

    def send(self, address: int, data: bytes) -> None:
        parts = {"code": self.check(), "address": bytes([address]), "data": data}
        parts["count"] = bytes([sum(map(len, parts.values()))])
        frame, battery = b"".join(parts[name] for name in self._frame), self._battery
        with uninterrupted():
            try:  # the same bytes to the same address are safe to repeat
                retrying(
                    lambda: battery.send(battery.code("download"), frame, secret=True), self._link.clock, self._wait
                )
            except BusError as error:
                error.hint += " Check the access code too."
                raise error.suspecting("settings.download_frame") from None
            self._link.clock.sleep(self._wait)


def _require_whole_bytes(values: Values, new: Memory) -> None:
    for field in values.fields.values():
        if field.name not in values and not field.per_pack and not new.keys().isdisjoint(field.addresses):
            message = f"{field.name} shares a byte with that, and cannot be read over SMBus."
            raise Refused(message, kind="no-port", hint="Set both, or give --eeprom-port.")

"""The settings and waits that both smart-battery gauges have."""

from jtmprog.profile.settings import Boolean, Integer, ProfileTable, Seconds


class SbsSettings(ProfileTable):
    """The profile `settings` that the bq2060A and JT2002 share."""

    address: Integer
    pec: Boolean
    eeprom_address: Integer
    eeprom_page: Integer
    reset_clears_at_rate: Boolean
    blank_anchor: str


class SbsWaits(ProfileTable):
    """The profile `waits` that the bq2060A and JT2002 share, in seconds."""

    reset: Seconds
    patience: Seconds
    update: Seconds
    eeprom_write: Seconds
    eeprom_patience: Seconds

"""Chip profiles: the facts, commands and fields of each gauge, protection IC and cell chemistry."""

from jtmprog.profile.gauge_profile import Profile, chip_name, chip_names, load_profile
from jtmprog.profile.loading import READ_ONLY_CHIP, READ_ONLY_REASON

__all__ = ["READ_ONLY_CHIP", "READ_ONLY_REASON", "Profile", "chip_name", "chip_names", "load_profile"]

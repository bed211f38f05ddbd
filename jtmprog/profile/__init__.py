"""Chip profiles: the facts, commands and fields of each gauge, protection IC and cell chemistry."""

from jtmprog.profile.gauge_profile import Profile, chip_name, chip_names, load_profile

__all__ = ["Profile", "chip_name", "chip_names", "load_profile"]

"""What is known of each part: its facts, fields and their codecs."""

from jtmprog.profile.gauge_profile import Profile, chip_name, chip_names, load_profile

__all__ = ["Profile", "chip_name", "chip_names", "load_profile"]

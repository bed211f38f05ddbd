"""Profiles, units, field codecs, golden images, rules and dump formats. Nothing here touches hardware."""

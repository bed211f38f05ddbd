"""Golden images: their sections, the rules that they must keep, and how a new one is written."""

from jtmprog.golden.image import Golden, load_golden, parse_golden

__all__ = ["Golden", "load_golden", "parse_golden"]

"""Golden images: loading, validation rules, templates, import and export."""

from jtmprog.golden.image import Golden, load_golden, parse_golden

__all__ = ["Golden", "load_golden", "parse_golden"]

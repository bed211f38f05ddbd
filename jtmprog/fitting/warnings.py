"""The former name of `caveats`."""

from jtmprog.fitting.caveats import conditions, notes

__all__ = ["conditions", "notes"]

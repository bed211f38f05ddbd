"""The exceptions that exclude a log or a discharge from a fit."""


class LeftOut(Exception):
    """A log or a discharge cannot be used. The message gives the reason, and continues "left out: "."""


class Contradiction(LeftOut):
    """A log contradicts itself about a discharge's charge. Unlike a partial discharge, this draws a warning."""

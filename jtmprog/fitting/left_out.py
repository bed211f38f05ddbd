"""The exception that excludes a log or a discharge from a fit."""


class LeftOut(Exception):
    """A log or a discharge cannot be used. The message gives the reason, and continues "left out: "."""

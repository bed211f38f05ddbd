"""Field codecs: convert between typed text, a raw value and the bytes in a chip.

A raw value is an integer count or, for text, all the bytes of the field. `parse` raises `ValueError` with a sentence
for the user. `parse(show(raw)) == raw` holds for every allowed raw value, once a text has its `padding`.
"""

from jtmprog.profile.fields.base import Basis, Field, Memory, Owner, Raw
from jtmprog.profile.fields.bits import Bits, Flags, describe_bits
from jtmprog.profile.fields.numbers import Code, Date, Integer, Number, show_date
from jtmprog.profile.fields.text import Text

__all__ = [
    "Basis",
    "Bits",
    "Code",
    "Date",
    "Field",
    "Flags",
    "Integer",
    "Memory",
    "Number",
    "Owner",
    "Raw",
    "Text",
    "describe_bits",
    "show_date",
]

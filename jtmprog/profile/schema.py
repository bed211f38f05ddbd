"""The data model of a gauge's profile file. docs/profiles.md describes each key."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, FiniteFloat, StringConstraints, field_validator

from jtmprog.files.document import AnyCase, Section
from jtmprog.files.units import Boolean, Integer
from jtmprog.profile import formula
from jtmprog.profile.fields import Basis, Owner


def _valid_formula(text: str) -> str:
    formula.parse(text)
    return text


Byte = Annotated[Integer, Field(ge=0, le=0xFF)]
Word = Annotated[Integer, Field(ge=0, le=0xFFFF)]
Formula = Annotated[str, AfterValidator(_valid_formula)]
Level = Literal["error", "warning", "note"]  # a note says what a chip cannot do, and never fails a check
# What the job does on a chip that differs from a fact. `copes`: it works all the same. `override`: it stops until
# `bring-up` has written an override. `stops`: it stops, and needs an engineer. `qualify`: it passes, and only
# `jtmprog qualify` detects that. `unseen`: no command detects it.
IfWrong = Literal["copes", "override", "stops", "qualify", "unseen"]
SHARED_TERMS = {
    "cells": "how many are in series",
    "lithium": "1 for lithium cells, else 0",
    "charging_mv": "the pack's charging voltage",
    "empty_mv": "the pack's voltage when it reads empty",
    "hottest_charge": "the highest temperature at which it lets the pack charge, in °C",
    "load_ma": "the load that the image expects, or 0",
}


class Provenance(Section):
    """Where a fact comes from, and what happens if it is wrong. The default `basis` is the profile's."""

    basis: Annotated[Basis, AnyCase] | None = None
    if_wrong: Annotated[IfWrong, AnyCase] = "copes"
    why: str = ""
    confirm: str = ""  # how to confirm it on a real pack


class Fact(Provenance):
    """One setting, wait or bus timing."""

    value: str | list[str] = []  # noqa: RUF012  (empty: the fact is only a description, and cannot be overridden)


class BitsSpec(Provenance):
    """One named bit, or group of bits, in a register."""

    bit: Integer = Field(ge=0, le=31)
    width: Integer = Field(default=1, ge=1, le=32)
    description: str
    choices: tuple[str, ...] = ()


class Command(Provenance):
    """One register that the gauge answers on the bus."""

    code: Byte
    description: str
    kind: Literal["unsigned", "signed", "hex", "kelvin", "minutes", "date", "text", "bytes", "action"] = "unsigned"
    unit: str = ""
    size: Byte = 2
    bits: str = ""  # the table under `bits` that names them
    writable: Boolean = False
    shown: Boolean = True  # by `info`
    live: Boolean = False  # by `monitor`, by default
    scaled: Literal["", "voltage", "current", "capacity", "rate"] = ""  # by SpecificationInfo and BatteryMode
    wire_code: Byte | None = None  # where HDQ16 has it elsewhere
    wire_size: Byte | None = None  # where HDQ16 shows only the start of it


class Subcommand(Provenance):
    """One code that is written to the gauge's control register."""

    code: Word
    description: str
    answers: Boolean = False
    when_sealed: Boolean = False
    irreversible: Boolean = False


class FieldSpec(Provenance):
    """The address, encoding and range of one field in data flash or EEPROM."""

    label: str
    description: str
    # U unsigned, I signed, N negated, H hex, S counted text, B bytes, D date; then the size in bytes.
    type: Annotated[str, StringConstraints(pattern=r"^([UINH][124]|H3|D2|[SB][1-9]\d?)$")]
    subclass: Byte | None = None
    at: Word | None = None  # the offset in the subclass, or the EEPROM address. None: no byte stores it
    high_at: Word | None = None  # where the high byte is not next to the low one
    mask: Integer | None = Field(default=None, ge=0, le=0xFFFFFFFF)
    bits: str = ""
    min: Integer | None = None  # these three are raw counts, as datasheets print them
    max: Integer | None = None
    default: str | None = None
    unit: str = ""
    scale: Formula = "1"
    bias: Formula = "0"
    reciprocal: Boolean = False
    decimals: Integer = Field(default=6, ge=0, le=15)
    owner: Annotated[Owner, AnyCase] = "model"
    when: Formula | None = None  # the field exists only then
    nominal: Formula | None = None  # for a per-pack field on a blank EEPROM, in place of `default`
    starts_as: str = ""  # for one that the chip learns: the field in which an image gives its first value
    estimate: Formula | None = None  # for a field that no byte stores, from those that are stored
    start: Formula | None = None  # what `golden new` suggests, from capacity, cells, the chemistry and other fields
    start_max: Formula | None = None  # the most that it may suggest, where that is less than the field holds
    start_text: tuple[str, ...] = ()  # the same for text: for nickel, then for the others if that differs
    part_of: str = ""  # the field that has these bits among its own. An image gives either the parts or the whole
    hashed_at_default: Boolean = True  # false for a field added since a release, whose images must keep their hashes
    wander: Integer = 0  # by how many counts the chip may move it by itself
    mirror: str = ""  # the command through which the running gauge shows it


class Channel(Provenance):
    """The calibration limits of one channel, in its own unit."""

    unit: str
    tolerance: FiniteFloat
    steady: FiniteFloat  # the largest spread of readings
    plausible: FiniteFloat  # the largest error that is corrected, plus `plausible_share` of the reference
    plausible_share: FiniteFloat = 0
    stimulus: FiniteFloat = 0


class Rule(Section):
    """A condition that the fields of a golden image must meet."""

    name: str = ""  # an image uses this to waive the rule
    require: Formula
    when: Formula = "1"
    unless: str = ""  # this rule is not reported if the rule of that name is broken too
    level: Annotated[Level, AnyCase] = "warning"
    why: str


class ProfileSpec(Section):
    """A whole profile file, validated."""

    format: Word
    chip: str
    title: str
    basis: Basis
    settings: dict[str, Fact]
    waits: dict[str, Fact]
    wire: dict[str, Fact] = {}  # noqa: RUF012
    channels: dict[str, Channel] = {}  # noqa: RUF012  (none: it cannot be calibrated)
    commands: dict[str, Command]
    subcommands: dict[str, Subcommand] = {}  # noqa: RUF012
    bits: dict[str, dict[str, BitsSpec]] = {}  # noqa: RUF012
    fields: dict[str, FieldSpec]
    terms: dict[str, Formula]
    rules: list[Rule]

    @field_validator("terms")
    @classmethod
    def _has_the_shared_terms(cls, terms: dict[str, str]) -> dict[str, str]:
        """Require the terms that the common rules use: a rule with a missing term would never be reported."""
        missing = [f"{name} ({meaning})" for name, meaning in SHARED_TERMS.items() if name not in terms]
        if missing:
            raise ValueError(f"The rules for every gauge need {', '.join(missing)}.")
        formula.check_terms(terms)
        return terms

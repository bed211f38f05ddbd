"""Any file that holds a pack's settings, read as values; and values written as any such file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import read_input
from jtmprog.image.document import Document
from jtmprog.image.formats import dumps, sheet
from jtmprog.image.golden import Golden, parse_golden
from jtmprog.image.golden.render import render
from jtmprog.image.profile import Profile, chip_names, load_profile
from jtmprog.image.profile.values import Values, is_valid
from jtmprog.image.text import decode

FORMS = {".yaml": "yaml", ".yml": "yaml", ".csv": "csv", **dumps.FORMATS}


@dataclass(frozen=True)
class Settings:
    """What a file or a pack holds."""

    profile: Profile
    values: Values  # per-model ones, and per-pack ones if it has any
    header: dict[str, Any] = field(default_factory=dict)  # name, revision and seal, as far as they are known
    golden: Golden | None = None  # if it came from YAML
    memory: bytes | None = None  # if it came from an EEPROM
    notes: tuple[str, ...] = ()

    @classmethod
    def of_golden(cls, golden: Golden) -> "Settings":
        header = {"name": golden.name, "revision": golden.plan.revision, "seal": golden.plan.seal}
        return cls(golden.profile, golden.values.with_raw({**golden.values.raw, **golden.pack.raw}), header, golden)


def load_settings(path: Path, chip: str | None = None, override: Path | None = None) -> Settings:
    """The kind of file is told by its content. Rules between fields are not enforced."""
    data, source = read_input(path), str(path)
    chip = chip and load_profile(chip).chip
    if (memory := dumps.read_dump(data, source)) is not None:
        return _of_dump(memory, path, chip, override)
    text = decode(data, source)
    if sheet.is_sheet(text):
        document, notes = sheet.read_sheet(text, source, chip)
        loaded = Settings.of_golden(parse_golden(document, override, enforce_rules=False))
        return Settings(loaded.profile, loaded.values, loaded.header, notes=tuple(notes))
    if "chip" not in text.lower():
        hint = "A sheet needs a heading row of name, value, unit; an image needs a `chip:` line."
        raise BadInput(
            f"{source} is not a golden image, a parameter sheet or an EEPROM dump.", kind="bad-file", hint=hint
        )
    golden = parse_golden(Document(text, source), override, enforce_rules=False)
    if chip and golden.profile.chip != chip:
        raise BadInput(f"{source} is for the {golden.profile.chip}, not the {chip}.", kind="foreign-file")
    return Settings.of_golden(golden)


def _of_dump(data: bytes, path: Path, chip: str | None, override: Path | None) -> Settings:
    memory = dict(enumerate(data))
    found = next(
        (
            name
            for name in chip_names()
            if load_profile(name).common.has_eeprom and is_valid(load_profile(name).plain_fields, memory)
        ),
        None,
    )
    if found is None:
        what = "a blank EEPROM" if len(set(data)) == 1 else "an EEPROM without the validity marks of any known gauge"
        raise BadInput(f"{path} is a dump of {what}.", kind="bad-dump", hint="Read a pack that works.")
    if chip not in (None, found):
        raise BadInput(f"{path} is a dump of a {found}'s EEPROM, not of a {chip}.", kind="foreign-file")
    profile = load_profile(found, override)
    if len(data) < profile.common.eeprom_size:
        raise BadInput(
            f"{path} has {len(data)} bytes, and a {found} uses {profile.integer('eeprom_size')}.", kind="bad-dump"
        )
    sealed = profile.bits["pack_configuration"]["seal"].of(
        data[profile.plain_fields["pack_configuration"].addresses[0]]
    )
    return Settings(profile, profile.decode(memory), {"name": path.stem, "seal": bool(sealed)}, memory=data)


def form_of(path: Path, form: str | None = None) -> str:
    if form is not None and form not in FORMS.values():
        raise BadInput(f"There is no format {form!r}. Choose from {', '.join(dict.fromkeys(FORMS.values()))}.")
    if form is None and path.suffix.lower() not in FORMS:
        raise BadInput(f"Cannot tell a format from the name {path.name}.", hint=f"End it in {', '.join(FORMS)}.")
    return form or FORMS[path.suffix.lower()]


def encode(settings: Settings, form: str, comment: str = "", *, with_pack: bool = False) -> bytes:
    profile, values = settings.profile, settings.values
    if form == "yaml":
        return render(profile, values, settings.header, comment, with_pack=with_pack).encode()
    if form == "csv":
        return sheet.write_sheet(profile, values, settings.header).encode()
    if not profile.common.has_eeprom:
        raise BadInput(f"The {profile.spec.title} has no EEPROM, so it has no dump.", hint="Use .csv or .yaml.")
    if settings.memory is not None:
        return dumps.write_dump(settings.memory, form)
    memory = dict.fromkeys(range(profile.common.eeprom_size), 0xFF)
    memory |= values.with_raw({**profile.nominal(values), **values.raw}).applied_to({})
    return dumps.write_dump(bytes(memory[address] for address in sorted(memory)), form)


@dataclass(frozen=True)
class Difference:
    field: str
    a: str
    b: str


def differences(a: Settings, b: Settings) -> list[Difference]:
    """Per-pack values count if both sides have them, and the other sections if both are images and not packs."""
    if a.profile.chip != b.profile.chip:
        raise BadInput(f"One is for the {a.profile.chip} and the other for the {b.profile.chip}.", kind="foreign-file")
    # A dump only hints at what no byte stores, so it is read in the light of the other side.
    left, right = (
        x.profile.decode(dict(enumerate(x.memory)), y.values.raw) if x.memory and not y.memory else x.values
        for x, y in ((a, b), (b, a))
    )
    found = []
    for name, spec in a.profile.spec.fields.items():
        if left.raw.get(name) != right.raw.get(name) and (spec.owner == "model" or (name in left and name in right)):
            found.append(Difference(name, *(side.shown().get(name, "-") for side in (left, right))))
    if a.golden and b.golden and not a.golden.pack.raw and not b.golden.pack.raw:
        one, other = _flat(a.golden.steps()), _flat(b.golden.steps())
        found += [
            Difference(n, one.get(n, "-"), other.get(n, "-")) for n in {**one, **other} if one.get(n) != other.get(n)
        ]
    return found


def _flat(data: Any, name: str = "") -> dict[str, str]:
    if isinstance(data, dict) and (data or not name):
        return {
            key: value
            for part, inner in data.items()
            for key, value in _flat(inner, f"{name}.{part}".lstrip(".")).items()
        }
    return {
        name: "true"
        if data in ({}, True) and not isinstance(data, float)
        else f"{data:g}"
        if isinstance(data, float)
        else str(data)
    }

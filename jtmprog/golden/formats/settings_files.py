"""Load a pack's settings from an image, a sheet or a dump, and encode them in any of those formats."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import dumps
from jtmprog.files.disk import read_input
from jtmprog.files.document import Document
from jtmprog.files.encodings import CODE_PAGES, likely_encodings
from jtmprog.files.file_types import is_workbook
from jtmprog.files.settings_types import SHEET_HEADING_HINT, read_sheet_table, refuse_foreign_file
from jtmprog.files.tables import NamedTable
from jtmprog.files.tables.workbook import write_workbook
from jtmprog.files.text import decode
from jtmprog.golden import Golden, parse_golden
from jtmprog.golden.formats.sheet import read_sheet
from jtmprog.golden.formats.sheet_rows import COLUMN_WIDTHS, sheet_rows, write_csv
from jtmprog.golden.render import render
from jtmprog.profile import Profile, chip_names, load_profile
from jtmprog.profile.values import Values, is_valid

FORMS = {".yaml": "yaml", ".yml": "yaml", ".csv": "csv", ".xlsx": "xlsx", **dumps.FORMATS}
SHEET_FORMS = ("csv", "xlsx")
DUMP_FORMS = tuple(dict.fromkeys(dumps.FORMATS.values()))
_ADDRESSABLE = 256  # these gauges give their EEPROM an address of one byte


@dataclass(frozen=True)
class Settings:
    """The field values and sections that were read from a file or a pack."""

    profile: Profile
    values: Values  # per-model ones, and per-pack ones if it has any
    header: dict[str, Any] = field(default_factory=dict)  # name, revision and the sections, as far as they are known
    golden: Golden | None = None  # if it came from YAML, or from a sheet that has the sections too
    memory: bytes | None = None  # if it came from an EEPROM
    notes: tuple[str, ...] = ()
    is_sheet: bool = False

    @classmethod
    def of_golden(cls, golden: Golden) -> "Settings":
        sections = {name: typed for name, typed in golden.sections.items() if name != "seal"}
        header = {"name": golden.name, "revision": golden.plan.revision, **sections, "seal": golden.plan.seal}
        return cls(golden.profile, golden.values.with_raw({**golden.values.raw, **golden.pack.raw}), header, golden)


@dataclass(frozen=True)
class _Source:
    """The file that is being loaded, with the user's --chip and --profile."""

    path: Path
    chip: str | None
    override: Path | None


def load_settings(
    path: Path,
    chip: str | None = None,
    override: Path | None = None,
    *,
    encoding: str | None = None,
    tab: str | None = None,
) -> Settings:
    """Load a file, whose format is detected from its content. Rules between fields are not enforced."""
    data = read_input(path)
    source = _Source(path, chip and load_profile(chip).chip, override)
    if is_workbook(data):
        table = read_sheet_table(data, str(path), tab=tab)
        if table is None:
            raise BadInput(f"{path} is a workbook with no heading row.", kind="bad-file", hint=SHEET_HEADING_HINT)
        return _of_sheet(table, source)
    refuse_foreign_file(data, str(path))
    memory = dumps.read_dump(data, str(path), encoding)
    if memory is not None:
        return _of_dump(memory, source)
    table = None
    try:
        table = read_sheet_table(data, str(path), encoding)
        return _of_sheet(table, source) if table else _of_yaml(decode(data, str(path), encoding), source)
    except BadInput as error:
        assumed = table.dialect.encoding if table else next(iter(likely_encodings(data)), "")
        if encoding is None and assumed in CODE_PAGES and not error.message.isascii():
            error.hint = f"{error.hint} The file was read as {assumed}. If it is not, give --encoding.".strip()
        raise


def _of_sheet(table: NamedTable, source: _Source) -> Settings:
    sheet = read_sheet(table, str(source.path), source.chip)
    loaded = Settings.of_golden(parse_golden(sheet.document, source.override, enforce_rules=False))
    golden = loaded.golden if sheet.whole else None
    return replace(loaded, golden=golden, notes=(*table.notes, *sheet.notes), is_sheet=True)


def _of_yaml(text: str, source: _Source) -> Settings:
    if not re.search(r"""(?i)chip["']?\s*[:：]""", text):
        # The message quotes nothing, since the file may be a key file.
        message = f"{source.path} is not a golden image, a parameter sheet or an EEPROM dump."
        if not text.strip():
            message += " It is empty."
        raise BadInput(message, kind="bad-file", hint=f"{SHEET_HEADING_HINT} An image needs a `chip:` line.")
    golden = parse_golden(Document(text, str(source.path)), source.override, enforce_rules=False)
    if source.chip and golden.profile.chip != source.chip:
        raise BadInput(f"{source.path} is for the {golden.profile.chip}, not the {source.chip}.", kind="foreign-file")
    return Settings.of_golden(golden)


def _of_dump(read_out: bytes, source: _Source) -> Settings:
    data, path = read_out[:_ADDRESSABLE], source.path
    profile = load_profile(_chip_of(data, source), source.override)
    size = profile.common.eeprom_size
    if len(data) < size:
        raise BadInput(f"{path} has {len(data)} bytes, and a {profile.chip} uses {size}.", kind="bad-dump")
    configuration = data[profile.plain_fields["pack_configuration"].addresses[0]]
    header = {"name": path.stem, "seal": bool(profile.bits["pack_configuration"]["seal"].of(configuration))}
    notes = []
    if len(read_out) > len(data):
        notes.append(
            f"{path} has {len(read_out)} bytes. A {profile.chip} uses the first {size}; the rest are left out."
        )
    return Settings(profile, profile.decode(dict(enumerate(data))), header, memory=data, notes=tuple(notes))


def _chip_of(data: bytes, source: _Source) -> str:
    for profile in map(load_profile, chip_names()):
        if profile.common.has_eeprom and is_valid(profile.plain_fields, dict(enumerate(data))):
            if source.chip not in (None, profile.chip):
                message = f"{source.path} is a dump of a {profile.chip}'s EEPROM, not of a {source.chip}."
                raise BadInput(message, kind="foreign-file")
            return profile.chip
    what = "a blank EEPROM" if len(set(data)) == 1 else "an EEPROM without the validity marks of any known gauge"
    raise BadInput(f"{source.path} is a dump of {what}.", kind="bad-dump", hint="Read a pack that works.")


def form_of(path: Path, form: str | None = None) -> str:
    """Return the format to write: the one given, or else the one that the file's ending stands for."""
    if form is not None and form not in FORMS.values():
        raise BadInput(f"There is no format {form!r}. Choose from {', '.join(dict.fromkeys(FORMS.values()))}.")
    if form is None and path.suffix.lower() not in FORMS:
        raise BadInput(f"Cannot tell a format from the name {path.name}.", hint=f"End it in {', '.join(FORMS)}.")
    return form or FORMS[path.suffix.lower()]


def encode(settings: Settings, form: str, comment: str = "", *, with_pack: bool = False) -> bytes:
    """Return the content of a file that holds the settings in one of `FORMS`."""
    profile, values = settings.profile, settings.values
    if form == "yaml":
        return render(profile, values, settings.header, comment, with_pack=with_pack).encode()
    if form in SHEET_FORMS:
        rows = sheet_rows(profile, values, settings.header, whole=settings.golden is not None)
        return write_csv(rows).encode() if form == "csv" else write_workbook(rows, "parameters", COLUMN_WIDTHS)
    if not profile.common.has_eeprom:
        raise BadInput(f"The {profile.spec.title} has no EEPROM, so it has no dump.", hint="Use .csv, .xlsx or .yaml.")
    return dumps.write_dump(settings.memory or _new_eeprom(profile, values), form)


def _new_eeprom(profile: Profile, values: Values) -> bytes:
    memory = dict.fromkeys(range(profile.common.eeprom_size), 0xFF)
    memory |= values.with_raw({**profile.nominal(values), **values.raw}).applied_to({})
    return bytes(memory[address] for address in sorted(memory))

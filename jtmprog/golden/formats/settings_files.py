"""Any file that holds a pack's settings, read as values; and values written as any such file."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import encodings
from jtmprog.files import file_types as foreign
from jtmprog.files.disk import read_input
from jtmprog.files.document import Document
from jtmprog.files.text import decode
from jtmprog.golden import Golden, parse_golden
from jtmprog.golden.formats import dumps
from jtmprog.golden.formats.sheet import read_sheet
from jtmprog.golden.formats.sheet_rows import sheet_rows, write_csv
from jtmprog.golden.formats.sheet_table import NEEDED, SheetTable, table_in_text
from jtmprog.golden.render import render
from jtmprog.profile import Profile, chip_names, load_profile
from jtmprog.profile.values import Values, is_valid

FORMS = {".yaml": "yaml", ".yml": "yaml", ".csv": "csv", ".xlsx": "xlsx", **dumps.FORMATS}
SHEET_FORMS = ("csv", "xlsx")
DUMP_FORMS = tuple(dict.fromkeys(dumps.FORMATS.values()))
_ADDRESSABLE = 256  # these gauges give their EEPROM an address of one byte


@dataclass(frozen=True)
class Settings:
    """What a file or a pack holds."""

    profile: Profile
    values: Values  # per-model ones, and per-pack ones if it has any
    header: dict[str, Any] = field(default_factory=dict)  # name, revision and the sections, as far as they are known
    golden: Golden | None = None  # if it came from YAML, or from a sheet that speaks for the sections too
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
    """The kind of file is told by its content. Rules between fields are not enforced."""
    data, source = read_input(path), _Source(path, chip and load_profile(chip).chip, override)
    if foreign.is_workbook(data):
        return _of_sheet(*_workbooks().read_workbook(data, str(path), tab), source=source)
    foreign.refuse(data, str(path))
    if (memory := dumps.read_dump(data, str(path), encoding)) is not None:
        return _of_dump(memory, source)
    try:
        if found := _csv_table(data, str(path), encoding):
            return _of_sheet(*found, source=source)
        return _of_yaml(decode(data, str(path), encoding), source)
    except BadInput as error:
        guess = encodings.candidates(data)[:1]
        if encoding is None and guess and not guess[0].startswith("utf") and not error.message.isascii():
            error.hint = f"{error.hint} The file was read as {guess[0]}. If it is not, give --encoding.".strip()
        raise


def _workbooks() -> ModuleType:
    from jtmprog.golden.formats import workbook  # it imports openpyxl, which is slow

    return workbook


def _csv_table(data: bytes, name: str, encoding: str | None) -> tuple[SheetTable, list[str]] | None:
    """With a note if the encoding is a guess, and a value depends on it."""
    guesses = encodings.candidates(data) if encoding is None else []
    if len(guesses) < 2:
        table = table_in_text(decode(data, name, encoding))
        return (table, []) if table else None
    tables = {guess: table for guess in guesses if (table := table_in_text(decode(data, name, guess)))}
    if not tables:
        return None
    first = next(iter(tables))
    readings = {tuple(table.cell(cells, "value") for _, cells in table.rows) for table in tables.values()}
    doubt = f"{name} is read as {first}, but could be {' or '.join(list(tables)[1:])}. If so, give --encoding."
    return tables[first], [doubt] if len(readings) > 1 else []


def _of_sheet(table: SheetTable, notes: list[str], *, source: _Source) -> Settings:
    sheet = read_sheet(table, str(source.path), source.chip)
    loaded = Settings.of_golden(parse_golden(sheet.document, source.override, enforce_rules=False))
    return replace(loaded, golden=loaded.golden if sheet.whole else None, notes=(*notes, *sheet.notes), is_sheet=True)


def _of_yaml(text: str, source: _Source) -> Settings:
    if not re.search(r"""(?i)chip["']?\s*[:：]""", text):
        first = " ".join(text.strip().partition("\n")[0].split())[:60]
        what = f"It begins {first!r}" if first else "It is empty"
        message = f"{source.path} is not a golden image, a parameter sheet or an EEPROM dump. {what}."
        raise BadInput(message, kind="bad-file", hint=f"{NEEDED} An image needs a `chip:` line.")
    golden = parse_golden(Document(text, str(source.path)), source.override, enforce_rules=False)
    if source.chip and golden.profile.chip != source.chip:
        raise BadInput(f"{source.path} is for the {golden.profile.chip}, not the {source.chip}.", kind="foreign-file")
    return Settings.of_golden(golden)


def _of_dump(read_out: bytes, source: _Source) -> Settings:
    data, path = read_out[:_ADDRESSABLE], source.path
    profile = load_profile(_chip_of(data, source), source.override)
    if len(data) < (size := profile.common.eeprom_size):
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
    if form is not None and form not in FORMS.values():
        raise BadInput(f"There is no format {form!r}. Choose from {', '.join(dict.fromkeys(FORMS.values()))}.")
    if form is None and path.suffix.lower() not in FORMS:
        raise BadInput(f"Cannot tell a format from the name {path.name}.", hint=f"End it in {', '.join(FORMS)}.")
    return form or FORMS[path.suffix.lower()]


def encode(settings: Settings, form: str, comment: str = "", *, with_pack: bool = False) -> bytes:
    profile, values = settings.profile, settings.values
    if form == "yaml":
        return render(profile, values, settings.header, comment, with_pack=with_pack).encode()
    if form in SHEET_FORMS:
        rows = sheet_rows(profile, values, settings.header, whole=settings.golden is not None)
        return write_csv(rows).encode() if form == "csv" else bytes(_workbooks().write_workbook(rows))
    if not profile.common.has_eeprom:
        raise BadInput(f"The {profile.spec.title} has no EEPROM, so it has no dump.", hint="Use .csv, .xlsx or .yaml.")
    return dumps.write_dump(settings.memory or _new_eeprom(profile, values), form)


def _new_eeprom(profile: Profile, values: Values) -> bytes:
    memory = dict.fromkeys(range(profile.common.eeprom_size), 0xFF)
    memory |= values.with_raw({**profile.nominal(values), **values.raw}).applied_to({})
    return bytes(memory[address] for address in sorted(memory))

"""The size limit of every input, in one table. docs/limits.md is generated from it."""

from dataclasses import dataclass

from jtmprog.errors import BadInput

_MB = 1_000_000


@dataclass(frozen=True)
class SizeLimit:
    """The largest input of one kind that is accepted. Each lies well above real use."""

    applies_to: str  # as the manual words it
    most: int
    unit: str

    def __str__(self) -> str:
        if self.unit == "bytes" and self.most >= _MB:
            return f"{self.most / _MB:,g} MB"
        return f"{self.most:,} {self.unit}"

    def error(self, source: object, hint: str = "Check that it is the right file.") -> BadInput:
        """Return the error for an input that is past this limit."""
        return BadInput(f"{source} is larger than the limit of {self}.", hint=hint)

    def check(self, size: int, source: object, hint: str = "Check that it is the right file.") -> None:
        """Raise `BadInput` if `size` is past this limit."""
        if size > self.most:
            raise self.error(source, hint)


INPUT_FILE = SizeLimit(
    "An image, station file, file of steps, instrument model, key file, profile override, signature, dump or sheet",
    _MB,
    "bytes",
)
INPUT_LINES = SizeLimit("Any of those, with its empty lines", 100_000, "lines")
YAML_VALUES = SizeLimit("A YAML file, with its aliases expanded", 20_000, "values")
YAML_DEPTH = SizeLimit("Nesting in a YAML file", 16, "levels")
QUANTITY = SizeLimit("A number with its unit", 64, "characters")
FORMULA = SizeLimit("A formula in a profile", 1000, "characters")
FORMULA_DEPTH = SizeLimit("Nesting in a formula, or in a chain of terms", 50, "levels")
TERM_USES = SizeLimit("A term, with the terms that it uses written out", 1000, "names")
SHEET_ROWS = SizeLimit("A parameter sheet", 5000, "rows")
SHEET_WORKBOOK = SizeLimit("A parameter workbook, unpacked", 10 * _MB, "bytes")
STUDY_FILE = SizeLimit("A gauge study", 10 * _MB, "bytes")
STUDY_ROWS = SizeLimit("A gauge study", 100_000, "rows")
STUDY_LINES = SizeLimit("A gauge study, with its empty lines", 250_000, "lines")
STUDY_WORKBOOK = SizeLimit("A gauge study's workbook, unpacked", 50 * _MB, "bytes")
LOG_FILE = SizeLimit("A cycler log", 1000 * _MB, "bytes")
LOG_ROWS = SizeLimit("A cycler log", 2_000_000, "rows")
LOG_WORKBOOK = SizeLimit("A cycler workbook, unpacked", 150 * _MB, "bytes")
TABLE_LINE = SizeLimit("One line of a cycler log", 1 << 20, "characters")
WORKBOOK_TABS = SizeLimit("Any workbook", 256, "tabs")
WORKBOOK_TAB_ROWS = SizeLimit("One tab of a workbook, down to its last cell, even an empty one", 1_048_576, "rows")
WORKBOOK_ROWS = SizeLimit("All tabs of a workbook together, counted the same way", 8 * 1_048_576, "rows")
TRACE_FILE = SizeLimit("A trace to replay", 100 * _MB, "bytes")
TRACE_LINES = SizeLimit("A trace to replay", 1_000_000, "lines")
TRACE_LINE = SizeLimit("One line of a trace", 100_000, "bytes")
BARCODE = SizeLimit("A barcode", 128, "characters")
STATUS_SCANS = SizeLimit("Scans piped into `records status`", 1_000_000, "lines")
PIPED_LINE = SizeLimit("One line of piped scans or answers", 100_000, "bytes")


def all_limits() -> list[SizeLimit]:
    """Return every limit above, in order."""
    return [each for each in globals().values() if isinstance(each, SizeLimit)]

"""Add cells to a saved workbook that openpyxl would refuse to write."""

import zipfile


def empty_cell(column, row):
    return f'<row r="{row}"><c r="{column}{row}" s="0"/></row>'


def far_right_rows(first, last):
    return "".join(empty_cell("XFD", row) for row in range(first, last))


def with_rows(path, xml):
    """Return a copy of the workbook, with rows of XML at the end of each tab."""
    copy = path.with_stem("extended")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", f"{xml}</sheetData>".encode()))
    return copy

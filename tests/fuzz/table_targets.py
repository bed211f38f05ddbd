"""Fuzz targets for parameter sheets, dumps and cycler logs."""

import io
import zipfile
from functools import cache

from jtmprog import api
from jtmprog.files.dumps import write_dump
from jtmprog.files.tables.workbook import write_workbook
from jtmprog.fitting import caveats, report
from jtmprog.fitting.discharges import CellLayout, CellSpec
from jtmprog.fitting.fit import fit_image
from jtmprog.fitting.log_survey import LogOptions, survey
from jtmprog.golden.formats.settings_files import encode, load_settings
from tests.fitting import synthetic
from tests.fitting.test_cross_check import Cycler
from tests.fuzz.harness import Target
from tests.support import BQ_LI, RELEASED

STORED = RELEASED.parent
_TAB = "xl/worksheets/sheet1.xml"


def _sheets():
    whole = encode(load_settings(STORED / "every-section.yaml"), "csv")
    short = "Title\n\nParameter;Setting;Unit\nchip;jtm6002;\nOT Chg;520;0.1°C\nCharging Voltage;4,15;V\n"
    return [whole, (STORED / "sheets/bq2060a.csv").read_bytes(), short.encode("cp1252"), short.encode("utf-16")]


def _dumps():
    data = (STORED / "dumps/bq2060a.bin").read_bytes()
    listing = "".join(f"{at:08x}  {data[at : at + 16].hex(' ')}  |..|\n" for at in range(0, 128, 16)) + "00000080\n"
    gg = "[Device]\nName=BQ2060\n[EEPROM Contents]\n" + "".join(f"{at}={byte:02X}\n" for at, byte in enumerate(data))
    return [
        *(write_dump(data, form) for form in ("bin", "hex", "srec", "i2cdump", "text")),
        listing.encode(),
        gg.encode(),
    ]


def _read_settings(path):
    return encode(load_settings(path), "yaml")


def _logs():
    samples = synthetic.discharge(every=300)
    layouts = (synthetic.digatron, synthetic.maccor, synthetic.biologic, synthetic.neware_layered, synthetic.bdf)
    cyclers = [
        Cycler(rows=25, counter="net", wall_clock=True),
        Cycler(rows=25, counter="step", counter_unit="", time_unit="min", time_stated="", fault="load not logged"),
        Cycler(rows=25, wall_clock=True, current_stated="", fault="clock stopped"),
    ]
    restarted = synthetic.novonix(samples[:6]) + synthetic.novonix(samples)
    return [text.encode() for text in (*(each(samples) for each in layouts), *map(Cycler.text, cyclers), restarted)]


@cache
def _image():
    return api.load_golden(BQ_LI)


def _read_log(path):
    options = LogOptions(CellSpec(4200, 3000), CellLayout(4, 2))
    found = survey([path], options)
    text = [(list(report.describe(each)), list(report.log_warnings(each)), report.log_json(each)) for each in found]
    discharges = [discharge for each in found for discharge in each.discharges]
    if discharges:
        fit = fit_image(_image(), discharges, options.cell, options.pack)
        text.append((report.fit_json(fit), list(caveats.notes(fit)), list(caveats.warnings(fit))))
    return text


def _workbook_target(rows, read):
    """Mutate the XML of the tab, since a mutated zip file fails its checksum and tests little."""

    @cache
    def parts():
        with zipfile.ZipFile(io.BytesIO(write_workbook(rows(), "tab", {}))) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    def read_zipped(path):
        with zipfile.ZipFile(path.with_suffix(".xlsx"), "w") as archive:
            for name, content in (parts() | {_TAB: path.read_bytes()}).items():
                archive.writestr(name, content)
        return read(path.with_suffix(".xlsx"))

    words = (b'"XFD1"', b'"2000000000"', b'"A1048576"', b'"e"', b'"b"', b'"d"', b'"inlineStr"', b"f")
    return Target(lambda: [parts()[_TAB].replace(b"<row", b"\n<row")], read_zipped, ".xml", words)


def _sheet_rows():
    return [("name", "value", "unit"), ("chip", "jtm6002", ""), ("ot_chg", 52, "°C"), ("charging_voltage", 4.15, "V")]


def _log_rows():
    return [("time/s", "U/V", "I/A"), *((s.seconds, s.volts, s.amps) for s in synthetic.discharge(every=400))]


TABLE_TARGETS = {
    "sheet": Target(_sheets, _read_settings, ".csv", (b"json:", b"raw:", b"hex:", b"accept.", b"padding", b"[0]")),
    "sheet-workbook": _workbook_target(_sheet_rows, _read_settings),
    "dump": Target(_dumps, _read_settings, words=(b"*", b"XX", b"/*", b"]={", b":02000004FFFFFC", b"ffffffff")),
    "log": Target(_logs, _read_log, ".csv", (b"9.9E37", b"1e29", b"-1e29", b"1e-320", b"99d 1:2:3", b"Total")),
    "log-workbook": _workbook_target(_log_rows, _read_log),
}

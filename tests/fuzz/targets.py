"""The parsers to fuzz, each with valid inputs to start from."""

import contextlib
import json

from jtmprog import api
from jtmprog.cli.screen.keyboard import Keyboard, PipedInput
from jtmprog.errors import BadInput
from jtmprog.golden.formats.settings_files import Settings, encode
from jtmprog.profile import load_profile
from jtmprog.station.config import load_station
from jtmprog.station.scanning import read_scan
from tests.fuzz.harness import Target
from tests.fuzz.table_targets import TABLE_TARGETS
from tests.manual import blocks
from tests.support import BQ_NI, GOLDEN, JTM, RELEASED

STORED = RELEASED.parent


def _files(folder, pattern):
    return [path.read_bytes() for path in sorted(folder.glob(pattern))]


def _without_comments(data):
    return b"\n".join(line.split(b" # ")[0].rstrip() for line in data.split(b"\n") if not line.startswith(b"#"))


def _images():
    added = b"\ncells: 4\nkey_fingerprint: a586bd\n"
    found = [*_files(GOLDEN, "*.yaml"), *_files(STORED, "saved/*.yaml"), *_files(STORED, "every-section.yaml")]
    return [_without_comments(data) for data in (*found, found[0] + added)]


def _read_image(path):
    golden = api.load_golden(path)
    return golden.content_hash, golden.cells, golden.chemistry, encode(Settings.of_golden(golden), "yaml")


def _formulas():
    specs = [load_profile(chip).spec for chip in ("jtm6002", "bq2060a")]
    return [text.encode() for spec in specs for text in (*spec.terms.values(), *(rule.require for rule in spec.rules))]


def _read_formula(path):
    """Try it as a rule and as the term `cells`, on an image."""
    formula = path.read_text(encoding="utf-8", errors="replace")
    override = {"rules": [{"require": formula, "why": "x"}]} if len(formula) % 4 else {"terms": {"cells": formula}}
    path.write_text(json.dumps(override), encoding="utf-8")
    golden = api.load_golden(BQ_NI, path)
    return golden.cells, golden.chemistry


def _overrides():
    extra = (
        b"fields:\n  ot_chg: {type: I2, at: 0, mask: 0xFFFF, scale: 1/10, bias: 0, min: 0, max: 1200, decimals: 1}\n"
    )
    bits = b"bits:\n  pack_configuration:\n    sleep: {bit: 5, width: 1}\nterms: {cells: 1, load_ma: 0}\n"
    return [blocks("docs/profiles.md", "yaml")[0].encode(), extra, bits]


def _read_override(path):
    golden = api.load_golden(JTM, path)
    return golden.content_hash, golden.values.shown(), golden.values.applied_to({}), golden.profile.common_waits


def _replay(path):
    with api.open_pack(f"replay:{path}") as pack:
        return pack.info()


_SCANS = [
    b"LOT-4711\r\nA\tRESUME\n",
    b"]d2010950600013435210AB12\x1d21XY-9\n",
    b"(01)09506000134352(11)260131(17)280100(3103)000150(21)42\n",
    b"\x02[)>\x1e05\x1d0109506000134352\x1d2142\x1e\x04\x03\r",
    b"]C1" + b"00095060001343520005" + b"3930978100\x1d7003260131235980110950600013435\n",
    "】Ｑ３0109506000134352217\n".encode(),
]


def _read_scans(path):
    data = path.read_bytes()[:4000]
    for keys in (PipedInput(), Keyboard()):
        keys.feed(data, 0)
        keys.close(1)
        with contextlib.suppress(KeyboardInterrupt):
            for entry in keys.take(2):
                for gs in ("", "~"):
                    with contextlib.suppress(BadInput):
                        read_scan(entry.text, gs)


def _stations():
    return [*map(_without_comments, _files(STORED, "station*.yaml")), blocks("docs/stations.md", "yaml")[0].encode()]


_FORMULA_WORDS = tuple(b"min( max( round( abs( ) , * / ** - < not and if else lambda . 1j series.cells".split())
TARGETS = {
    **TABLE_TARGETS,
    "image": Target(_images, _read_image, ".yaml", (b"raw:", b"hex:", b"{next_serial:099}", b"(?P<a>", b"all")),
    "formula": Target(_formulas, _read_formula, ".yaml", _FORMULA_WORDS),
    "override": Target(_overrides, _read_override, ".yaml", (b"U4", b"S99", b"B1", b"D2", b"H3", b"when", b"part_of")),
    "trace": Target(lambda: _files(STORED, "traces/info-*.jsonl"), _replay, ".jsonl"),
    "scan": Target(lambda: _SCANS, _read_scans, words=(b"(", b")", b"~", b"\x03", b"\x08", b"]C1", b"3920", b"8005")),
    "station": Target(_stations, load_station, ".yaml", (b"postgresql://u:p@[h/x", b"central ", b"password=")),
    "keys": Target(lambda: _files(STORED, "keys*.yaml"), api.load_keys, ".yaml"),
}

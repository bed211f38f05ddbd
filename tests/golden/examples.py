"""The examples as 0.1.0 shipped them and as they are today, and variations on either."""

from jtmprog.files.document import Document
from jtmprog.golden import parse_golden
from tests.support import ROOT

RELEASED = ROOT / "tests" / "released" / "data" / "0.1.0" / "files" / "golden"
SHIPPED = ROOT / "golden"
JTM, JT_2S, JT_4S = "jtm6002-1s.yaml", "jt2002-2s.yaml", "jt2002-4s.yaml"
BQ_LI, BQ_NI, BQ_FE = "bq2060a-liion-4s.yaml", "bq2060a-nimh-10s.yaml", "bq2060a-lifepo4-4s.yaml"


def varied(name, fields="", sections="", *, without=(), enforce_rules=False):
    """Today's example with these fields and sections, each given as the inside of a YAML `{}`."""
    document = Document.load(SHIPPED / name)
    document.data["fields"] |= Document(f"{{{fields}}}", "fields").data
    document.data |= Document(f"{{{sections}}}", "sections").data
    for key in without:
        document.data.pop(key, None)
        document.data["fields"].pop(key, None)
    return parse_golden(document, enforce_rules=enforce_rules)


def broken(golden):
    return {finding.rule: finding.level for finding in golden.findings}

"""Variants of the example images that are built without parsing or rules, for quick tests of one function."""

from dataclasses import replace

from jtmprog.golden.sections import ImagePlan
from tests.rigs import golden_of
from tests.support import GOLDEN

JTM, BQ, JT, JT_4S = "jtm6002-1s", "bq2060a-liion-4s", "jt2002-2s", "jt2002-4s"
NIMH, LFP = "bq2060a-nimh-10s", "bq2060a-lifepo4-4s"


def variant(name, fields=None, **sections):
    """Return the example with these fields changed, and with no sections but these. A field of None is removed."""
    golden = golden_of(GOLDEN / f"{name}.yaml")
    raw = dict(golden.values.raw)
    for field, value in (fields or {}).items():
        if value is None:
            del raw[field]
        else:
            raw[field] = golden.values.fields[field].parse(str(value))
    plan = ImagePlan(chip=golden.plan.chip, **sections)
    chemistry = plan.chemistry or golden.values.chemistry
    return replace(golden, plan=plan, values=replace(golden.values, raw=raw, cells=plan.cells, chemistry=chemistry))

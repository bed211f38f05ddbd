"""Keys that were added after a release: they travel through every format, and leave older hashes alone."""

from dataclasses import replace

import jsonschema
import pytest
import yaml
from pydantic import create_model

from jtmprog.errors import BadInput
from jtmprog.files.document import Section
from jtmprog.golden import load_golden
from tests.golden.examples import BQ_NI, JTM, SHIPPED, varied
from tests.support import edited


def with_a_new_key(section):
    """The same settings, in a later release's model that has one more optional key at every level."""
    model = create_model("Later", __base__=type(section), later=(Section | None, None))
    values = {name: with_a_new_key(each) if isinstance(each, Section) else each for name, each in section}
    return model.model_construct(**values)


def test_a_new_optional_key_at_any_level_leaves_the_hash_alone():
    golden = varied(JTM)
    later = with_a_new_key(golden.plan)
    assert later.accept.later is None
    assert later.accept.model_dump(mode="json", exclude_defaults=True) == golden.steps()["accept"]
    assert replace(golden, plan=later).content_hash == golden.content_hash


def test_a_key_that_is_used_counts_in_the_hash_however_it_is_spelt():
    def hash_with(sections):
        return varied(BQ_NI, sections=sections).content_hash

    assert len({hash_with(each) for each in ("", "cells: 10", "key_fingerprint: a586bd")}) == 3
    assert hash_with("Key Fingerprint: 0xA586BD") == hash_with("key_fingerprint: a586bd")


@pytest.mark.parametrize("typed", ["a586b", "C3A95E71", "''", "[a586bd]"])
def test_a_bad_fingerprint_is_refused_and_not_quoted(typed):
    with pytest.raises(BadInput, match="key_fingerprint") as refusal:
        varied(JTM, sections=f"key_fingerprint: {typed}")
    assert typed not in str(refusal.value)


@pytest.mark.parametrize(
    ("fingerprint", "form"), [("a586bd", "csv"), ("012340", "csv"), ("12e345", "csv"), ("123456", "xlsx")]
)
def test_the_keys_survive_a_sheet_and_fit_the_schema(cli, tmp_path, fingerprint, form):
    image = edited(SHIPPED / BQ_NI, tmp_path, add=f"cells: 10\nkey_fingerprint: {fingerprint}\n")
    assert cli("golden", "export", image, "-o", tmp_path / f"sheet.{form}").code == 0
    assert cli("golden", "import", tmp_path / f"sheet.{form}", "-o", tmp_path / "back.yaml").code == 0
    back = load_golden(tmp_path / "back.yaml")
    assert (back.plan.cells, back.plan.key_fingerprint) == (10, fingerprint)
    assert back.content_hash == load_golden(image).content_hash
    data = yaml.safe_load((tmp_path / "back.yaml").read_text(encoding="utf-8"))
    assert data["key_fingerprint"] == fingerprint
    jsonschema.validate(data, yaml.safe_load(cli("golden", "schema", "--chip", "bq2060a").out))

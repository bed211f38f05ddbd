"""An image with `key_fingerprint` allows only that key file, and refuses any other before the pack is touched."""

import pytest

from jtmprog.security.keys import load_keys
from tests.support import JTM, edited, key_file, write


@pytest.fixture
def keys(tmp_path):
    return key_file(tmp_path)


@pytest.fixture
def image(tmp_path, keys):
    return edited(JTM, tmp_path, add=f"key_fingerprint: {load_keys(keys).fingerprint.upper()}\n")


@pytest.mark.parametrize(
    ("command", "with_other_keys"),
    [
        ("program --serial LOT-0001", True),
        ("program --serial LOT-0001", False),
        ("program --dry-run", False),
        ("df write", True),
        ("verify", True),
        ("verify --accept", True),
    ],
)
def test_other_keys_or_none_are_refused_with_no_bus_traffic(cli, image, tmp_path, command, with_other_keys):
    other = ["--keys", write(tmp_path / "other.yaml", "unseal: 12345678")] if with_other_keys else []
    result = cli(*command.split(), image, "--port", "sim:", "--trace", tmp_path / "t.jsonl", "--json", *other)
    assert (result.kind, result.json["error"]["pack_state"]) == ((4, "wrong-key-file"), "untouched")
    assert len((tmp_path / "t.jsonl").read_text().splitlines()) <= 1  # at most the header


def test_the_line_does_not_start_without_the_keys(cli, image):
    result = cli("line", "run", image, "--port", "sim:", stdin="LOT-0001\n")
    assert result.code == 4 and "fingerprint" in result.err


def test_the_named_keys_pass_and_the_final_test_needs_none(cli, image, keys, tmp_path):
    pack = ("--port", f"sim:{tmp_path / 'p.json'}", "--serial", "LOT-0001")
    assert cli("program", image, *pack, "--keys", keys).code == 0
    assert cli("verify", "--accept", image, *pack).code == 0

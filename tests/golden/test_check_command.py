"""`golden check` on several files, and on a signed one."""

import shutil
from xml.etree import ElementTree

import pytest

from tests.golden.examples import BQ_NI, JTM, SHIPPED
from tests.support import edited, write


@pytest.fixture
def images(tmp_path):
    good = shutil.copy(SHIPPED / JTM, tmp_path / "good.yaml")
    doubtful = edited(SHIPPED / BQ_NI, tmp_path, add="cells: 11\n")
    return good, doubtful, write(tmp_path / "bad.yaml", "format: 1\nchip: jtm6002\nseal: perhaps\n")


def test_several_files_give_one_exit_code_and_one_report(cli, images, tmp_path):
    good, doubtful, bad = images
    result = cli("golden", "check", bad, tmp_path / "missing.yaml", doubtful, good, "--json", "--junit", tmp_path / "r")
    assert result.kind == (2, "bad-file")
    assert [each["ok"] for each in result.json["files"]] == [False, False, True, True]
    assert result.json["files"][3]["hash"] == cli("golden", "check", good, "--json").json["hash"]
    assert [suite.get("failures") != "0" for suite in ElementTree.parse(tmp_path / "r").getroot()] == [1, 1, 0, 0]


def test_strict_applies_to_each_file(cli, images):
    assert cli("golden", "check", *images[:2]).code == 0
    result = cli("golden", "check", *images[:2], "--strict", "--json")
    assert (result.kind, [each["ok"] for each in result.json["files"]]) == ((2, "strict"), [True, False])


def test_one_file_has_its_keys_at_the_top(cli, images):
    keys = {"ok", "chip", "name", "hash", "chemistry", "cells", "waivers", "notes", "warnings"}
    assert cli("golden", "check", images[0], "--json").json.keys() == keys


def test_a_wildcard_is_expanded_and_must_match(cli, images, tmp_path):
    assert len(cli("golden", "check", tmp_path / "*.yaml", "--json").json["files"]) == 3
    assert cli("golden", "check", tmp_path / "*.yml").code == 2


def test_a_signature_that_no_longer_matches_is_reported(cli, images, tmp_path):
    good = images[0]
    cli("keys", "new", "--signing", "--no-password", "-o", tmp_path / "k")
    cli("golden", "sign", good, "--key", tmp_path / "k")
    good.write_bytes(good.read_bytes().replace(b"\n", b"\r\n"))
    assert "is for this content" in cli("golden", "check", good, "--strict").out
    good.write_bytes(good.read_bytes() + b"# edited\r\n")
    result = cli("golden", "check", good)
    assert result.code == 0 and "stale signature" in result.err
    assert cli("golden", "check", good, "--strict", "--json").kind == (2, "strict")
    write(tmp_path / "good.yaml.minisig", "damaged")
    assert "is not a signature" in cli("golden", "check", good).err

"""A key file is given to every argument that takes a file. No output may show a key, and the file must survive."""

import inspect
import re
import shlex
import shutil

import pytest

from jtmprog.cli.app import every_command
from jtmprog.cli.screen.keyboard import PipedInput
from jtmprog.errors import BadInput
from jtmprog.files.key_redaction import hide_keys
from jtmprog.golden import load_golden
from jtmprog.profile import load_profile
from jtmprog.station.config import load_station
from tests.support import JTM, KEYS, write

UNSEAL, AUTH = KEYS["unseal"], KEYS["auth"]
LAYOUTS = [
    f"unseal: {UNSEAL}\nauth: 0x{AUTH}\n",
    f"{{unseal:0x{UNSEAL.lower()}, auth:{AUTH}}}\n",
    f"{UNSEAL}: unseal\n{UNSEAL}: again\nformat: {AUTH}\n",
    f"chip: jtm6002\nformat: 1\nunseal key {UNSEAL}: x\nname: y\n",
    f"UNSEAL = C3 A9 5E 71\nAUTH = {AUTH}\n",
    f"name,value\n,{UNSEAL}\n{AUTH},auth\n",
    f"{UNSEAL}\n{AUTH}Z\n",
    "0xC3, 0xA9, 0x5E, 0x71, oops\n",
]
COMMANDS = every_command()
# All commands read these through the same code, so a few stand for the rest.
SHARED = ("--keys", "--profile", "--station", "--port", "--eeprom-port", "--trace", "--records")
WITH_SHARED = ("program", "line run", "golden sign", "records list")


def assert_no_key(text):
    digits = re.sub(r"0x|[^0-9a-z]", "", text.lower())
    assert not any(key[at : at + 6].lower() in digits for key in (UNSEAL, AUTH) for at in range(len(key) - 5)), text


def example_of(name):
    return shlex.split(COMMANDS[name].epilog.removeprefix("Example: jtmprog "))


def command_lines(name):
    """Yield the command's example, with the key file in each place that takes a file."""
    command, words = COMMANDS[name], example_of(name)
    for index, word in enumerate(words):
        if re.search(r"\.[a-z]+$|/", word) and not words[index - 1].startswith("-"):
            yield [*words[:index], "secret.txt", *words[index + 1 :]]
    parameters = inspect.signature(command.callback).parameters
    for option in command.params:
        flag = option.opts[0]
        if not flag.startswith("-") or (flag in SHARED and name not in WITH_SHARED):
            continue
        if option.metavar == "PORT":
            yield from ([*words, flag, f"{scheme}:secret.txt"] for scheme in ("sim", "replay"))
        elif option.metavar == "FILE" or "pathlib" in str(parameters[option.name].annotation):
            yield [*words, flag, "secret.txt"]


@pytest.mark.parametrize("name", [name for name in COMMANDS if any(command_lines(name))])
def test_no_argument_shows_a_key(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for word in example_of(name):
        if re.fullmatch(r"(product|handset)\.yaml", word) and f"-o {word}" not in COMMANDS[name].epilog:
            shutil.copy(JTM, word)
    for words in command_lines(name):
        # An output file is refused unread, and valid keys would run a whole job: one layout is enough for those.
        for layout in LAYOUTS[4:5] if {"--output", "--trace", "--junit"} & set(words) else LAYOUTS:
            if layout == LAYOUTS[0] and words[-2] == "--keys":
                continue
            write(tmp_path / "secret.txt", layout)
            result = cli(*words)
            assert_no_key(result.out + result.err)
            assert (tmp_path / "secret.txt").read_text() == layout, words


@pytest.mark.parametrize("load", [load_golden, load_station, lambda path: load_profile("jtm6002", path)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_library_shows_no_key_either(tmp_path, load, layout):
    with pytest.raises(BadInput) as refusal:
        load(write(tmp_path / "secret.txt", layout))
    assert_no_key(str(refusal.value))


@pytest.mark.parametrize("layout", [LAYOUTS[0], LAYOUTS[1], LAYOUTS[4], f"# ours\nunseal\t{UNSEAL}\n", f"0x{UNSEAL}\n"])
def test_a_key_file_is_not_taken_for_scans(cli, layout):
    result = cli("line", "run", JTM, "--port", "sim:", stdin=layout)
    assert result.code == 2 and "looks like a key file" in result.out
    status = cli("records", "status", stdin=layout)
    assert status.code == 2 and "looks like a key file" in status.err
    assert_no_key(result.out + result.err + status.out + status.err)


def with_pattern(folder, pattern):
    return write(folder / "image.yaml", re.sub("pattern: .*", f"pattern: '{pattern}'", JTM.read_text()))


def test_a_bare_key_that_is_refused_as_a_barcode_is_not_shown(cli, tmp_path):
    image = with_pattern(tmp_path, "DEMO-[0-9]{4}")
    result = cli("line", "run", image, "--port", "sim:", stdin=f"{UNSEAL}\n{AUTH}\nC3 A9 5E 71\n12345678\nDEMO-0001\n")
    assert_no_key(result.out + result.err)
    assert result.out.count("could be a key") == 3
    assert "12345678 does not fit" in result.out and "PASS  DEMO-0001" in result.out


def test_a_product_may_have_barcodes_in_hex(cli, tmp_path):
    image = with_pattern(tmp_path, "[0-9A-F]{8}")
    assert "PASS  00AB12CD" in cli("line", "run", image, "--port", "sim:", stdin="00AB12CD\n").out


def test_a_barcode_is_not_taken_for_a_key():
    keys = PipedInput()
    keys.feed(b"MASTER-20260101\nAUTH12345678\nKEY 12345678\n12345678\n", 0)
    assert len(keys.take(0)) == 4


def test_a_part_of_a_key_is_hidden_and_an_images_own_numbers_are_not():
    assert hide_keys("k/C3A95E:1: 'c3 a9 5e' at 3700", f"u={UNSEAL}", "k/C3A95E") == "k/C3A95E:1: '(hidden)' at 3700"
    assert hide_keys("'access_code=12ab'", "access_code=12ab") == "'access_code=(hidden)'"
    assert hide_keys("99999999 is too large", "chip: jtm6002\nx: 99999999") == "99999999 is too large"


@pytest.mark.parametrize("flags", [(), ("--json",)])
@pytest.mark.parametrize("layout", [f"{AUTH}\n", "C3 A9 5E 71\n", *LAYOUTS[2:]])
def test_records_status_shows_no_piped_key(cli, layout, flags):
    assert cli("line", "run", JTM, "--port", "sim:", stdin="DEMO-0001\n").code == 0
    result = cli("records", "status", *flags, stdin=layout)
    assert result.code in (1, 2)
    assert_no_key(result.out + result.err)


def test_records_status_shows_a_hex_barcode_that_the_records_know(cli, tmp_path):
    cli("line", "run", with_pattern(tmp_path, "[0-9A-F]{8}"), "--port", "sim:", stdin="00AB12CD\n")
    result = cli("records", "status", stdin=f"00AB12CD\n{AUTH}\n12345678\nSN-20260101\n")
    assert result.code == 1
    for line in ("00AB12CD  shippable", "(scan 2)  unknown", "12345678  unknown", "SN-20260101  unknown"):
        assert line in result.out
    assert "00AB12CE  unknown" in cli("records", "status", "00AB12CE").out


@pytest.mark.parametrize("key", [UNSEAL, AUTH, f"0x{UNSEAL}", f"'{AUTH}'", "C3 A9 5E 71"])
@pytest.mark.parametrize("layout", ["{}: 1", "fields:\n  {}: 1", "fields: {{a: 1, {}: 1}}", "{}"])
def test_a_key_as_a_field_name_in_an_image_is_hidden(tmp_path, key, layout):
    text = f"chip: jtm6002\nformat: 1\nname: y\n{layout.format(key)}\n"
    with pytest.raises(BadInput) as refusal:
        load_golden(write(tmp_path / "image.yaml", text))
    assert_no_key(str(refusal.value))

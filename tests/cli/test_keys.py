"""`keys new` and `golden sign`."""

import errno
import os
import re
import shutil
import stat
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from jtmprog.api import load_golden, load_keys
from jtmprog.errors import BadInput
from jtmprog.files.disk import SourceFile
from jtmprog.security.private_file import write_secret
from jtmprog.security.signing import load_public_key, signer_of
from tests.support import GOLDEN, JTM, ROOT, need_program, write

KINDS = [(), ("--per-pack",), ("--signing", "--no-password")]
each_kind = pytest.mark.parametrize("kind", KINDS, ids=["product", "per-pack", "signing"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work"


@pytest.fixture
def release(cli):
    assert cli("keys", "new", "--signing", "--no-password", "-o", "release.key").code == 0
    return Path(shutil.copy(JTM, "g.yaml"))


@pytest.fixture
def terminal(monkeypatch):
    """Someone at a terminal, who types what is put in the list."""
    typed = []
    monkeypatch.setattr("jtmprog.cli.passwords._at_terminal", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda _prompt: typed.pop(0))
    return typed


def files():
    return sorted(path.name for path in Path().iterdir())


def signer(path):
    return signer_of(SourceFile.read(path), [load_public_key("release.key.pub")])


def sign(cli, path, *more):
    return cli("golden", "sign", path, "--key", "release.key", "--json", *more)


def test_new_keys_seal_a_pack_that_only_they_open(cli):
    made = cli("keys", "new", "-o", "keys.yaml", "--json").json
    assert made["fingerprint"] == load_keys("keys.yaml").fingerprint
    assert cli("sim", "new", "pack.json", "--chip", "jtm6002").code == 0
    assert cli("program", JTM, "--port", "sim:pack.json", "--serial", "DEMO-0001", "--keys", "keys.yaml").code == 0
    assert cli("unseal", "--port", "sim:pack.json", "--json").kind == (4, "wrong-key")
    assert cli("unseal", "--full", "--port", "sim:pack.json", "--keys", "keys.yaml").code == 0


@each_kind
@pytest.mark.parametrize("form", [(), ("--json",)], ids=["text", "json"])
def test_no_key_is_printed(cli, kind, form):
    result = cli("keys", "new", *kind, *form, "-o", "k")
    secrets = re.findall(r'(?<="0x)\w+|\S{100,}', Path("k").read_text())
    assert result.code == 0
    assert secrets
    assert not any(secret.lower() in (result.out + result.err).lower() for secret in secrets)


@each_kind
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has an ACL instead of a mode")
def test_only_the_owner_can_read_it_whatever_the_umask(cli, kind):
    before = os.umask(0)
    try:
        assert cli("keys", "new", *kind, "-o", "k", "--json").json["warnings"] == []
    finally:
        os.umask(before)
    assert stat.S_IMODE(Path("k").stat().st_mode) == 0o600


@each_kind
@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has an ACL")
def test_on_windows_the_acl_names_no_other_user(cli, kind):
    security, api = pytest.importorskip("win32security"), pytest.importorskip("win32api")
    assert cli("keys", "new", *kind, "-o", "k", "--json").json["warnings"] == []
    token = security.OpenProcessToken(api.GetCurrentProcess(), security.TOKEN_QUERY)
    user = security.ConvertSidToStringSid(security.GetTokenInformation(token, security.TokenUser)[0])
    acl = security.GetFileSecurity("k", security.DACL_SECURITY_INFORMATION).GetSecurityDescriptorDacl()
    named = {security.ConvertSidToStringSid(acl.GetAce(index)[2]) for index in range(acl.GetAceCount())}
    assert named - {"S-1-5-18"} == {user}  # Wine keeps the ACL as a Unix mode, and adds the system when it reads it


def test_a_disk_with_no_permissions_is_warned_of(cli, monkeypatch):
    monkeypatch.setattr("jtmprog.security.private_file.is_private", lambda _descriptor: False)
    assert "anyone who has it can read" in cli("keys", "new", "-o", "k").err


@pytest.mark.parametrize(("kind", "there"), [*((kind, "k") for kind in KINDS), (("--signing",), "k.pub")])
def test_no_file_is_replaced(cli, kind, there):
    write(Path(there), "old")
    result = cli("keys", "new", *kind, "-o", "k")
    assert (result.code, files(), Path(there).read_text()) == (2, [there], "old")
    assert f"{there} already exists" in result.err
    assert "--force" not in result.err


@pytest.mark.parametrize("there", ["k", "k.pub"])
def test_nor_is_one_that_appears_at_the_last_moment(there):
    write(Path(there), "old")
    with pytest.raises(BadInput, match=f"{there} already exists"):
        write_secret(Path("k"), b"secret", {Path("k.pub"): b"public"})
    assert (files(), Path(there).read_text()) == ([there], "old")


@each_kind
def test_a_full_disk_leaves_no_part_of_a_key(cli, monkeypatch, kind):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert "Cannot write k: the disk is full" in cli("keys", "new", *kind, "-o", "k").err
    assert files() == []


@pytest.mark.parametrize(
    "arguments",
    ["", "-o .", "-o no/k", "--signing -o .", "--signing --per-pack -o k", "--no-password -o k", "--force -o k"],
)
def test_a_wrong_command_makes_nothing(cli, arguments):
    assert (cli("keys", "new", *arguments.split()).code, files()) == (2, [])


def test_a_pipeline_gives_the_password_in_a_variable(cli, monkeypatch):
    monkeypatch.setenv("JTMPROG_KEY_PASSWORD", "")
    assert cli("keys", "new", "--signing", "-o", "release.key", "--json").kind == (4, "no-password")
    assert files() == []
    monkeypatch.setenv("JTMPROG_KEY_PASSWORD", "right")
    key_id = cli("keys", "new", "--signing", "-o", "release.key", "--json").json["key_id"]
    image = shutil.copy(JTM, "g.yaml")
    for password, kind in (("wrong", "wrong-password"), ("", "no-password")):
        monkeypatch.setenv("JTMPROG_KEY_PASSWORD", password)
        assert sign(cli, image).kind == (4, kind)
    assert "g.yaml.minisig" not in files()
    monkeypatch.setenv("JTMPROG_KEY_PASSWORD", "right")
    assert sign(cli, image).json["key_id"] == key_id
    assert signer(image) == f"release.key.pub ({key_id})"


def test_a_person_types_a_new_password_twice(cli, terminal):
    for typed, message in (([""], "is empty"), (["one", "other"], "differ")):
        terminal += typed
        assert message in cli("keys", "new", "--signing", "-o", "release.key").err
        assert files() == []
    terminal += ["same", "same", "same"]
    assert cli("keys", "new", "--signing", "-o", "release.key").code == 0
    assert sign(cli, shutil.copy(JTM, "g.yaml")).code == 0
    assert terminal == []


@pytest.mark.parametrize(("key", "code"), [(KeyboardInterrupt, 130), (EOFError, 4)])
def test_leaving_the_prompt_makes_nothing(cli, terminal, monkeypatch, key, code):
    monkeypatch.setattr("getpass.getpass", Mock(side_effect=key))
    result = cli("keys", "new", "--signing", "-o", "release.key")
    assert (result.code, files()) == (code, [])
    assert "pack" not in result.err


def test_an_edit_needs_a_new_signature_which_replaces_the_old(cli, release):
    assert sign(cli, release).json["hash"] == load_golden(JTM).content_hash
    release.write_bytes(release.read_bytes() + b"# approved\n")
    assert sign(cli, release).code == 0
    assert signer(release).startswith("release.key.pub")
    assert files() == ["g.yaml", "g.yaml.minisig", "release.key", "release.key.pub"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 1\nchip: jtm6002\nfields: {design_capacity: 99 Ah}", "design_capacity"),
        ("format: 1\nchip: jtm6002\nname: x\nwaits: {flash_write: 200 ms}", "waits: Unknown name"),
        ("format: 1\nchip: bq2060a", "must be given"),
        ("waits: {flash_writ: 200 ms}", "Did you mean flash_write?"),
        ("chip: jt2002\nwaits: {flash_write: 200 ms}", "flash_write: Unknown name"),
        ("", "empty"),
    ],
)
def test_a_file_with_an_error_is_not_signed(cli, release, text, message):
    result = sign(cli, write(Path("bad.yaml"), text))
    assert result.kind == (2, "bad-file")
    assert message in result.json["error"]["message"]
    assert "bad.yaml.minisig" not in files()


@pytest.mark.parametrize(
    "text", ["Waits: {flash_write: 200 ms}", "format: 1\nchip: JTM6002\nfields: {ot_chg: {max: 1000}}"]
)
def test_a_profile_override_is_signed_too(cli, release, text):
    override = write(Path("o.yaml"), text)
    assert "o.yaml is not signed" in sign(cli, release, "--profile", override).json["warnings"][-1]
    result = sign(cli, override).json
    assert (result["signed"], result["chips"]) == ("profile", ["jtm6002"])
    assert signer(override).startswith("release.key.pub")
    assert sign(cli, override, "--chip", "bq2060a").code == 2


def test_an_image_of_nothing_but_bits_is_no_override(cli, release):
    image = write(Path("i.yaml"), "format: 1\nchip: jtm6002\nfields: {pack_configuration: {sleep: true}}")
    result = sign(cli, image).json
    assert result["signed"] == "image"
    assert any("has no `name`" in warning for warning in result["warnings"])


def test_the_shipped_example_is_not_signed_in_place(cli, release):
    assert sign(cli, f"golden/{JTM.name}").code == 2


def test_the_public_key_cannot_sign(cli, release):
    assert "not the .pub" in cli("golden", "sign", release, "--key", "release.key.pub").err


def test_the_other_golden_commands_start_without_the_library():
    code = "import sys, jtmprog.cli; jtmprog.cli.run(sys.argv[1:]); print('cryptography' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", code, "golden", "check", JTM], capture_output=True, check=True)
    assert result.stdout.split()[-1] == b"False"


@pytest.mark.parametrize(
    ("page", "program", "expected"),
    [("keys.md", "openssl", "CD:65:2C:86:54:5D:FE:58"), ("releases.md", "minisign", "signature verified")],
)
def test_the_manuals_commands_run(folder, page, program, expected):
    need_program(program)
    shutil.copytree(GOLDEN, folder / "golden")
    script = "".join(re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M | re.S))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "JTMPROG_KEY_PASSWORD": "a password"}
    result = subprocess.run([need_program("bash"), "-ec", script], env=environment, capture_output=True, check=False)
    assert result.returncode == 0, result.stderr
    assert expected.encode() in result.stdout

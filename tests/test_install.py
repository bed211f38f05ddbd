"""The tool as it is installed, and as a Windows console or a shell meets it."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import BQ_LI, ROOT, need_program


def run(*command, **options):
    return subprocess.run([*map(str, command)], check=True, capture_output=True, **options).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_the_main_job_outside_the_checkout(tmp_path, source):
    copy, venv, elsewhere = tmp_path / "copy", tmp_path / "venv", tmp_path / "elsewhere"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, copy)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        git = (need_program("git"), "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for arguments in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "test")):
            run(*git, *arguments)
        requirement = f"git+{copy.as_uri()}"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        venv,
        requirement,
    )
    shutil.rmtree(copy, ignore_errors=True)
    elsewhere.mkdir()
    # -S leaves out the path file of the editable install, so that only the installed copy can be found.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(venv), sysconfig.get_path("purelib")])}
    jtmprog = (sys.executable, "-S", "-m", "jtmprog")
    output = run(
        *jtmprog,
        "program",
        "golden/jtm6002-1s.yaml",
        "--port",
        "sim:",
        "--serial",
        "DEMO-0001",
        cwd=elsewhere,
        env=environment,
    )
    assert b"PASS  DEMO-0001  sealed" in output
    assert b"Saved" in run(*jtmprog, "records", "report", "-o", "r.html", cwd=elsewhere, env=environment)


@pytest.mark.parametrize(("encoding", "spelling"), [("cp1252", "20 mohm"), ("gbk", "50 uV"), ("ascii", "53 degC")])
def test_it_survives_a_console_that_lacks_its_characters(encoding, spelling):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    assert spelling.encode() in run(
        sys.executable, "-m", "jtmprog", "df", "read", "--chip", "bq2060a", "--port", "sim:", env=environment
    )
    assert b"PASS" in run(
        sys.executable,
        "-m",
        "jtmprog",
        "line",
        "run",
        BQ_LI,
        "--port",
        "sim:",
        "--lang",
        "zh",
        input=b"A-1",
        env=environment,
    )
    assert b"program" in run(sys.executable, "-m", "jtmprog", "--help", env=environment)


def test_the_shell_completes_commands_and_options():
    for words, expected in (("jtmprog golden ch", b"check"), ("jtmprog verify --eep", b"--eeprom-port")):
        environment = os.environ | {"_JTMPROG_COMPLETE": "complete_bash", "COMP_WORDS": words, "COMP_CWORD": "2"}
        assert run(sys.executable, "-m", "jtmprog", env=environment).strip() == expected


def test_help_loads_none_of_the_heavy_libraries():
    heavy = "{'pydantic', 'sqlalchemy', 'pyftdi', 'yaml'}"
    code = f"import sys, jtmprog.cli; jtmprog.cli.run(['--help']); print({heavy} & set(sys.modules))"
    assert run(sys.executable, "-c", code).strip().endswith(b"set()")


def test_lasting_options_come_from_the_environment(cli, monkeypatch):
    monkeypatch.setenv("JTMPROG_PORT", "sim:")
    monkeypatch.setenv("JTMPROG_CHIP", "JT2002")
    assert cli("info", "--json").json["chip"] == "jt2002"

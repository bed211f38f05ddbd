"""The tool as it is installed, and as a Windows console or a shell meets it."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.manual import blocks
from tests.support import BQ_LI, ROOT, need_program, write

# -S leaves out the path file of an editable install, so that only the installed copy can be found.
PYTHON = (sys.executable, "-S")


def run(*command, **options):
    result = subprocess.run([*map(str, command)], check=False, capture_output=True, **options)
    assert result.returncode == 0, (result.stdout + result.stderr).decode(errors="replace")
    return result.stdout


def copy_of_checkout(folder):
    return shutil.copytree(ROOT, folder / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))


def install(requirement, target):
    pip = (sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index")
    run(*pip, "--target", target, requirement)
    return target


def as_a_user(installed, folder):
    """Runs a command in a folder that has no checkout, where `jtmprog` is the installed one."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(installed), sysconfig.get_path("purelib")]),
        "PATH": os.pathsep.join([str(installed / "bin"), os.environ["PATH"]]),
    }
    return lambda *command: run(*command, cwd=folder, env=environment).decode(errors="replace")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive and installed, with no source left behind."""
    folder = tmp_path_factory.mktemp("wheel")
    copy = copy_of_checkout(folder)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, copy)
    shutil.rmtree(copy, ignore_errors=True)
    (built,) = folder.glob("*.whl")
    return install(built, folder / "installed")


@pytest.fixture
def user(wheel, tmp_path):
    return as_a_user(wheel, tmp_path)


def run_page(user, page):
    """Both streams of a page's shell commands, which stop at the first that fails."""
    return user(need_program("bash"), "-eo", "pipefail", "-c", "exec 2>&1\n" + "".join(blocks(page, "sh")))


def run_the_readmes_demo(user):
    (demo,) = (line for block in blocks("README.md", "") for line in block.splitlines() if line.startswith("jtmprog "))
    assert "PASS  DEMO-0001  sealed" in user(*PYTHON, "-m", *demo.split())
    assert "Saved" in user(*PYTHON, "-m", "jtmprog", "records", "report", "-o", "r.html")


def test_the_examples_run_on_the_installed_copy(user, wheel):
    assert wheel.name in user(sys.executable, "-c", "import jtmprog; print(jtmprog.__file__)")
    assert shutil.which("jtmprog", path=wheel / "bin")


def test_the_readmes_demo_runs_from_a_wheel(user):
    run_the_readmes_demo(user)


def test_the_readmes_demo_runs_when_installed_from_git(tmp_path):
    copy = copy_of_checkout(tmp_path)
    git = (need_program("git"), "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "test")):
        run(*git, *arguments)
    installed = install(f"git+{copy.as_uri()}", tmp_path / "installed")
    shutil.rmtree(copy, ignore_errors=True)
    run_the_readmes_demo(as_a_user(installed, tmp_path))


def test_the_engineer_gets_from_cell_logs_to_a_signed_image(user, tmp_path):
    output = run_page(user, "docs/engineer.md")
    for verdict in ("PASS  LOT-0001  written", "PASS  LOT-0002", "PASS  LOT-0003  sealed"):
        assert verdict in output
    assert "release.key.pub" in (tmp_path / "LOT-0002.html").read_text(encoding="utf-8")
    # The only error is `golden diff` saying that there are differences.
    assert [line for line in output.splitlines() if line.startswith("error:") and "differ" not in line] == []
    assert "different images" not in output


def test_a_pack_gets_from_bare_board_to_carton(user, tmp_path):
    output = run_page(user, "docs/route.md")
    for words in ("PASS  PCB-000001  written", "PASS  LOT-0001  sealed", "Not shippable yet", "is due at", "Too early"):
        assert words in output
    certificate = (tmp_path / "LOT-0001.html").read_text(encoding="utf-8")
    for words in ("Board test", "Programming and test", "Final test", "Cell 2 self-discharge", "CL0007"):
        assert words in certificate
    assert not re.search(r"[a-z]_[a-z0-9]|`", re.sub(r"<style.*?</style>|<[^>]*>", "", certificate, flags=re.S))


@pytest.mark.parametrize("page", ["docs/acceptance.md", "docs/ci.md", "docs/operator.md"])
def test_a_pages_commands_run(user, page):
    assert "PASS" in run_page(user, page)


@pytest.mark.parametrize("example", range(len(blocks("docs/python.md", "python"))))
def test_a_python_example_passes_its_pack(user, example):
    output = user(*PYTHON, "-c", blocks("docs/python.md", "python")[example])
    assert output.splitlines()[-1].startswith("pass ")


def test_the_pytest_examples_pass(user, tmp_path):
    examples = blocks("docs/ci.md", "python")
    for number, example in enumerate(examples):
        write(tmp_path / f"test_example_{number}.py", example)
    assert f"{len(examples)} passed" in user(*PYTHON, "-m", "pytest", "-q")


@pytest.mark.parametrize(("encoding", "spelling"), [("cp1252", "20 mohm"), ("gbk", "50 uV"), ("ascii", " degC")])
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

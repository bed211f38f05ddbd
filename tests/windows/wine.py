"""Runs Python for Windows under Wine, on Debian 12. `make test-windows` is two calls of this.

    python3 -m tests.windows.wine -m pytest tests/image     whatever follows is given to python.exe

The set-up is kept in ~/.cache/jtmprog/windows, and a part of it is done again only when what it came from has changed.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "jtmprog" / "windows"
PREFIX, PYTHON = CACHE / "prefix", CACHE / "python"
SITE = PYTHON / "Lib" / "site-packages"

DEBIAN_PACKAGES = ("wine", "wine64", "gcc-mingw-w64-x86-64-win32")
COMPILER = "x86_64-w64-mingw32-gcc"
BUILD = "python=3.11"
# pip reads markers for the host, and so misses these. `pip check`, under Wine, names any other that Windows needs.
WINDOWS_ONLY = ("colorama", "pyreadline3", "pywin32", "tzdata")
INSTALLERS = ("pip", "editables")


def main(arguments):
    # Imported here, since Windows has none and its tests import this file.
    import fcntl

    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # a second run waits for the first one's set-up
        set_up()
    return python_exe(*arguments)


def set_up():
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    shim = HERE / "bcryptprimitives.c"
    install_debian_packages()
    once(make_prefix, shim.read_text(encoding="utf-8"))
    once(make_python, BUILD, *requirements(project))
    patch_pyserial()
    once(install_project, BUILD, *requirements(project), project, str(ROOT))


def once(step, *inputs):
    """Do a step of the set-up, unless it was last finished with these inputs."""
    stamp, digest = CACHE / f"{step.__name__}.done", hashlib.sha256(repr(inputs).encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    stamp.unlink(missing_ok=True)
    print(f"Setting up in {CACHE}: {step.__name__}", flush=True)
    step()
    stamp.write_text(digest)


def install_debian_packages():
    if shutil.which("wine") and shutil.which(COMPILER):
        return
    if not shutil.which("apt-get"):
        sys.exit(f"This needs Wine and MinGW-w64, which Debian calls {', '.join(DEBIAN_PACKAGES)}.")
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if os.geteuid() != 0:
        apt.insert(0, "sudo")
    print(f"Installing {', '.join(DEBIAN_PACKAGES)}: about 1 GB", flush=True)
    run(*apt, "update")
    run(*apt, "install", "-y", "--no-install-recommends", *DEBIAN_PACKAGES)


def make_prefix():
    require(wine("wineboot", "--init"), "Wine could not make its prefix")
    library = PREFIX / "drive_c/windows/system32/bcryptprimitives.dll"
    run(COMPILER, "-shared", "-o", library, HERE / "bcryptprimitives.c", "-ladvapi32")


def make_python():
    shutil.rmtree(PYTHON, ignore_errors=True)
    if not shutil.which("micromamba"):
        sys.exit("This needs micromamba on the PATH, to fetch conda-forge's build of Python for Windows.")
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    run("micromamba", "create", "--yes", "--quiet", "--prefix", PYTHON, *source, BUILD)
    # micromamba lays pip out as on Linux, in a `lib` that Windows could not tell from `Lib`.
    shutil.rmtree(PYTHON / "lib")
    target = ("--target", SITE, "--platform", "win_amd64", "--python-version", "3.11", "--only-binary=:all:")
    pip("install", *target, *requirements((ROOT / "pyproject.toml").read_text(encoding="utf-8")))


def patch_pyserial():
    """Its list of ports cannot be imported without a function that Wine 8 lacks, and that only words an error."""
    module, missing = SITE / "serial/tools/list_ports_windows.py", b"cfgmgr32.CM_MapCrToWin32Err"
    if missing in (source := module.read_bytes()):
        module.write_bytes(source.replace(missing, b"lambda result, default: default"))


def install_project():
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-warn-script-location")
    require(python_exe("-m", "pip", "--isolated", "install", "-q", *offline, "-e", "."), "jtmprog did not install")
    require(python_exe("-m", "pip", "--isolated", "check"), "A package is missing: add it to WINDOWS_ONLY")


def requirements(pyproject):
    """What `pip install ".[test]"` asks for on Windows."""
    project = tomllib.loads(pyproject)["project"]
    wanted = [*project["dependencies"], *extra(project, "test"), *WINDOWS_ONLY, *INSTALLERS]
    return sorted({each.partition(";")[0] for each in wanted if "sys_platform == 'linux'" not in each})


def extra(project, name):
    """An extra's requirements, with those of the extras that it names."""
    found = []
    for requirement in project["optional-dependencies"][name]:
        if requirement.startswith("jtmprog["):
            for other in requirement.removeprefix("jtmprog[").removesuffix("]").split(","):
                found += extra(project, other.strip())
        else:
            found.append(requirement)
    return found


def python_exe(*arguments):
    return wine(PYTHON / "python.exe", *arguments)


def wine(*command):
    """Wine gets pipes, since Python cannot start on a Unix terminal or file that Wine has inherited."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", *map(str, command)], cwd=ROOT, env=environment(), **pipes) as process:
        process.stdin.close()
        while chunk := process.stdout.read1():
            sys.stdout.buffer.write(chunk)
            sys.stdout.flush()
    return process.returncode


def environment():
    """Without this PC's settings: Windows must not open its records, and with CI set would miss Debian's programs."""
    ours = ("PYTHON", "PIP_", "JTMPROG_")
    kept = {name: value for name, value in os.environ.items() if name == "JTMPROG_SAMPLES" or not name.startswith(ours)}
    kept.pop("CI", None)
    return kept | {"WINEPREFIX": str(PREFIX), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}


def pip(*arguments):
    run(sys.executable, "-m", "pip", "-qq", *arguments)


def run(*command):
    require(subprocess.run([*map(str, command)], check=False).returncode, f"{' '.join(map(str, command))} failed")


def require(exit_code, failure):
    if exit_code != 0:
        sys.exit(f"{failure} (exit {exit_code}).")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

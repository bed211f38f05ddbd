"""Pin a release: `python -m tests.released.pin CHECKOUT` fills data/VERSION with what that checkout writes and does."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def main(checkout):
    with tempfile.TemporaryDirectory() as folder:
        # Only the product is copied, so that the checkout's own tests cannot stand in for these.
        for name in ("jtmprog", "profiles", "golden"):
            shutil.copytree(checkout / name, Path(folder, name))
        environment = {name: value for name, value in os.environ.items() if not name.startswith("JTMPROG_")}
        environment["PYTHONPATH"] = os.pathsep.join([folder, str(ROOT)])
        command = [sys.executable, "-P", "-m", "tests.released.make", folder]
        return subprocess.run(command, env=environment, check=False).returncode


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "jtmprog").is_dir():
        sys.exit("Usage: python -m tests.released.pin CHECKOUT, where CHECKOUT is a checkout of the release.")
    sys.exit(main(Path(sys.argv[1])))

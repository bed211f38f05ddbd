"""A simulated pack in a file keeps its board's defects, and has one user at a time."""

import subprocess
import sys

import pytest

from jtmprog import api
from jtmprog.sim.options import read_options
from jtmprog.sim.pack import SimPack
from tests.support import JT_2S, ROOT


def test_it_keeps_its_protectors_defect_until_told_otherwise(cli, tmp_path):
    def program(options):
        port = f"sim:{tmp_path / 'p.json'}{options}"
        return cli("program", JT_2S, "--port", port, "--eeprom-port", "sim:", "--serial", "PCB-0001", "--json")

    assert program("?off_limits=over_charge").kind == (1, "protection")
    assert program("").kind == (1, "protection")
    assert program("?off_limits=").code == 0


def test_it_stays_locked_out_until_it_is_released(tmp_path):
    file = tmp_path / "p.json"
    SimPack("jtm6002", protector="JSTD06A2N2N", locked_out=True).save(file)
    pack = SimPack.load(file, read_options({}))
    assert pack.protector.locked_out
    pack.protector.short_sense_pin()
    pack.save(file)
    assert not SimPack.load(file).protector.locked_out


def test_a_second_user_is_refused_and_nothing_is_left_behind(cli, tmp_path):
    folder = tmp_path / "packs"
    folder.mkdir()
    file = folder / "p.json"
    with api.open_pack(f"sim:{file}"):
        for command in (("info", "--port", f"sim:{file}"), ("sim", "new", file, "--force")):
            result = cli(*command, "--json")
            assert result.code == 3
            assert "The port is in use" in result.json["error"]["message"]
    assert cli("info", "--port", f"sim:{file}").code == 0
    assert list(folder.iterdir()) == [file]


def test_a_killed_process_leaves_no_lock(tmp_path):
    file = tmp_path / "p.json"
    script = (
        "import sys, pathlib; from jtmprog.files.lock import locked\n"
        "with locked(pathlib.Path(sys.argv[1]), None): print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, file], cwd=ROOT, **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(api.StationError, match="in use"), api.open_pack(f"sim:{file}"):
            pass
        holder.kill()
    with api.open_pack(f"sim:{file}") as pack:
        assert pack.info().chip == "jtm6002"

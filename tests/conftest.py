import io
import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

import jtmprog.cli
from jtmprog.api import load_golden
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated_environment(monkeypatch, tmp_path):
    """No test sees the user's settings or writes to the user's records."""
    for name in [name for name in os.environ if name.startswith("JTMPROG_") and name != "JTMPROG_SAMPLES"]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("JTMPROG_RECORDS", str(tmp_path / "records.sqlite"))
    monkeypatch.setattr("jtmprog.records.store.default_path", lambda: tmp_path / "records.sqlite")  # for the API
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))  # for the API in another process
    monkeypatch.setenv("COLUMNS", "160")
    monkeypatch.setenv("JTMPROG_DEBUG", "1")


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def kind(self):
        return self.code, self.json["error"]["kind"]


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process."""

    def run(*arguments, stdin=""):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data), encoding="utf-8"))
        capsys.readouterr()
        code = jtmprog.cli.run([str(argument) for argument in arguments])
        return Result(code, *capsys.readouterr())

    return run


class Rig:
    """The command line on one pack: through `sim:FILE`, or through `ftdi://` and the emulated adapter."""

    def __init__(self, cli, way, folder):
        self._cli, self._way, self._file = cli, way, folder / "pack.json"
        self.pack, self.bus = SimPack("jtm6002"), "swi" if way == "swi" else "smbus"

    def use(self, chip, golden=None, **options):
        self.pack = SimPack(chip, golden and load_golden(golden), **options)
        self.bus = "smbus" if self._way != "swi" else "swi" if chip == "jtm6002" else "hdq16"
        return self.pack

    def __call__(self, *arguments, eeprom=False, gauge=True, **more):
        arguments = (*arguments, "--bus", self.bus)
        if self._way == "sim":
            self.pack.save(self._file)
            port = f"sim:{self._file}?noise={self.pack.options.noise}&write_protect={self.pack.options.write_protect}"
            result = self._cli(*arguments, *["--port", port] * gauge, *["--eeprom-port", port] * eeprom, **more)
            self.pack = SimPack.load(self._file, self.pack.options)
            return result
        with emulated(self.pack, self.bus, eeprom=eeprom) as wiring:
            ports = ["--port", wiring.adapter.url() if eeprom else "ftdi://ftdi:232h/1"] * gauge
            result = self._cli(
                *arguments, *ports, *(["--eeprom-port", wiring.eeprom_adapter.url()] if eeprom else []), **more
            )
        self.pack.wait(2)
        return result


@pytest.fixture(params=["sim", "ftdi"])
def rig(request, cli, tmp_path):
    return Rig(cli, request.param, tmp_path)


@pytest.fixture(params=["sim", "ftdi", "swi"])
def any_bus(request, cli, tmp_path):
    return Rig(cli, request.param, tmp_path)


@pytest.fixture
def ftdi(cli, tmp_path):
    return Rig(cli, "ftdi", tmp_path)


@pytest.fixture
def single_wire(cli, tmp_path):
    return Rig(cli, "swi", tmp_path)

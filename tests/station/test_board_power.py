"""The bench powers a bare board for every command that talks to one."""

import json

import pytest

from jtmprog import api
from jtmprog.ports import PortSpec, open_port
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from jtmprog.station.fixture import open_fixture
from tests.support import ROOT, write

EXAMPLES = sorted(path.name for path in (ROOT / "golden").glob("*.yaml") if "route" not in path.stem)
GAUGES = ["jtm6002-1s.yaml", "bq2060a-liion-4s.yaml", "jt2002-4s.yaml"]
JTM = ROOT / "golden" / GAUGES[0]


def example(name):
    return api.load_golden(ROOT / "golden" / name)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_programs_a_simulated_bare_board(cli, name):
    eeprom = ("--eeprom-port", "sim:") if name.startswith("jt2002") else ()
    result = cli(
        "program", ROOT / "golden" / name, "--port", "sim:?bare_board", *eeprom, "--serial", "PCB-0001", "--json"
    )
    assert result.code == 0, result.json["error"]
    steps = {step["name"]: step for step in result.json["steps"]}
    assert steps["accept"]["detail"].endswith("as a board")
    assert not steps.keys() & {"ship", "vfc_calibration"}
    assert any("shipping sequence" in warning for warning in result.json["warnings"])


@pytest.mark.parametrize("chip", ["jtm6002", "bq2060a", "jt2002"])
@pytest.mark.parametrize(
    "command", ["info", "df read", "raw read voltage", "monitor --count 2", "doctor", "reset", "cal all"]
)
def test_each_command_powers_a_simulated_bare_board(cli, chip, command):
    eeprom = ("--eeprom-port", "sim:") if chip == "jt2002" else ()
    result = cli(*command.split(), "--chip", chip, "--port", "sim:?bare_board", *eeprom)
    assert result.code == 0, result.err


@pytest.mark.parametrize("bus", ["smbus", "swi"])
def test_bring_up_powers_it(cli, bus, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # its backup goes into the current folder
    result = cli("bring-up", "--chip", "jtm6002", "--bus", bus, "--port", "sim:?bare_board", "--yes", "--json")
    assert result.code == 0, result.json["error"]


def test_a_fixture_with_live_cells_powers_nothing(cli, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, live_cells: true}]")
    assert cli("info", "--port", "sim:?bare_board", "--station", station, "--json").kind == (3, "no-contact")


@pytest.mark.parametrize("name", GAUGES)
def test_cell_simulators_stay_on_between_visits_and_go_off_at_the_end(name):
    golden = example(name)
    board = SimPack(golden.profile.chip, golden, bare_board=True, blank=False, pulses=False)
    with simulated_bench(board, bare=True) as bench:
        with api.open_pack(board, golden=golden, station=StationSpec.model_validate(bench.station())) as pack:
            assert not bench.left_on, "nothing is switched on until the board is needed"
            assert pack.info().chip == golden.profile.chip
            assert board.battery.cells_mv == [3600] * golden.cells
            pack.info()
            assert board.battery.power_changes == 1
        assert not bench.left_on
        assert not bench.violations


def test_a_job_takes_the_bench_over_and_an_error_leaves_it_off(tmp_path):
    golden = example(GAUGES[0])
    board = SimPack("jtm6002", golden, bare_board=True, pulses=False)
    with simulated_bench(board, bare=True) as bench:
        station = StationSpec.model_validate(bench.station())
        with pytest.raises(ZeroDivisionError), api.open_pack(board, golden=golden, station=station) as pack:
            pack.info()
            assert api.program(pack, golden, "PCB-0001", records=tmp_path / "records.sqlite").outcome == "pass"
            assert not bench.left_on
            assert pack.info().access.name == "SEALED"
            raise ZeroDivisionError
        assert not bench.left_on


def test_an_unknown_chip_is_powered_to_detect_it():
    board = SimPack("bq2060a", bare_board=True, pulses=False)
    board.chip = None  # as on a real port
    with simulated_bench(board, bare=True) as bench:
        with (
            open_fixture(StationSpec.model_validate(bench.station()), None, None) as fixture,
            open_port(PortSpec(board), power=fixture.powered) as port,
        ):
            assert port.profile.chip == "bq2060a"
        assert not bench.left_on


def test_ten_nickel_cells_are_shared_among_four_sources():
    golden = example("bq2060a-nimh-10s.yaml")
    board = SimPack("bq2060a", golden, bare_board=True, blank=False, pulses=False)
    with simulated_bench(board, bare=True) as bench:
        with api.open_pack(board, golden=golden, station=StationSpec.model_validate(bench.station())) as pack:
            pack.info()
            assert board.battery.voltage_mv == pytest.approx(10 * golden.chemistry.charge_min)
        assert not bench.violations


def test_line_check_and_line_run_power_it(cli, tmp_path):
    content = {"format": 1, "fixtures": [{"name": "A", "port": "sim:?bare_board"}]}
    station = write(tmp_path / "s.yaml", json.dumps(content))
    checked = cli("line", "check", JTM, "--station", station, "--json")
    assert checked.code == 0
    assert "with the cell sources on, a gauge answers" in checked.out
    assert cli("line", "run", JTM, "--station", station, stdin="PCB-0001\nPCB-0002\n").code == 0

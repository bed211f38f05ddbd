"""`accept.supply_current`, in the job on a bare board."""

import pytest

from jtmprog import api
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests.support import ROOT, write


def image(folder, name="jtm6002-1s.yaml", limit="200 µA"):
    text = (ROOT / "golden" / name).read_text(encoding="utf-8")
    head, found, tail = text.partition("\naccept:")
    assert found
    first, rest = tail.split("\n", 1)
    return write(folder / name, f"{head}{found}{first}\n  supply_current: {{max: {limit}}}\n{rest}")


def program(cli, path, options):
    eeprom = ("--eeprom-port", "sim:") if "jt2002" in path.name else ()
    result = cli("program", path, "--port", f"sim:?{options}", *eeprom, "--serial", "PCB-0001", "--json")
    return result, next(each for each in result.json["measurements"] if each["name"] == "supply_current")


@pytest.mark.parametrize("name", ["jtm6002-1s.yaml", "bq2060a-liion-4s.yaml", "jt2002-4s.yaml"])
@pytest.mark.parametrize(("microamps", "code"), [(199, 0), (201, 1)])
def test_a_board_is_held_to_the_images_limit(cli, tmp_path, name, microamps, code):
    result, found = program(cli, image(tmp_path, name), f"bare_board&supply_current={microamps}uA")
    assert (result.code, found["value"], found["high"]) == (code, microamps, 200)
    assert (result.json["pack_state"] == "sealed") == (code == 0)


def test_with_no_limit_it_is_recorded(cli):
    result, found = program(cli, ROOT / "golden" / "jtm6002-1s.yaml", "bare_board")
    assert (result.code, found["value"], found["high"]) == (0, 100, None)


def test_on_a_pack_it_is_not_measured(cli, tmp_path):
    result, found = program(cli, image(tmp_path), "supply_current=5mA")
    assert (result.code, found["value"], found["note"]) == (0, None, "not measured: it needs a bare board")


@pytest.mark.parametrize(("limit", "measured"), [("5 µA", True), ("4.9 µA", False)])
def test_the_meter_must_resolve_a_tenth_of_the_limit(tmp_path, limit, measured):
    golden = api.load_golden(image(tmp_path, limit=limit))
    board = SimPack("jtm6002", golden, bare_board=True, pulses=False, supply_current=0.003)
    with simulated_bench(board, bare=True) as bench:
        with api.open_pack(board, golden=golden, station=StationSpec.model_validate(bench.station())) as pack:
            attempt = api.program(pack, golden, "PCB-0001", records=tmp_path / "records.sqlite")
        assert not bench.left_on
    (found,) = (each for each in attempt.measurements if each.name == "supply_current")
    assert found.value == (pytest.approx(3, abs=0.3) if measured else None)
    assert measured or "resolves only 0.5 µA" in found.note

"""What belongs to one pack, and the edges of the calls around the job."""

import pytest

from jtmprog import api
from tests.job.rig import BQ, JT, JTM, PackUnderTest, example, path_of
from tests.support import edited


@pytest.fixture
def starts_at_4200(tmp_path):
    return api.load_golden(edited(path_of(BQ), tmp_path, ("\nfields:\n", "\nfields:\n  starting_capacity: 4200 mAh\n")))


def test_a_blank_pack_begins_at_the_starting_capacity(starts_at_4200):
    assert PackUnderTest(starts_at_4200).finished().field("last_measured_discharge") == 4200
    assert PackUnderTest(example(BQ)).finished().field("last_measured_discharge") == 4400


@pytest.mark.parametrize(("cycles", "capacity"), [(0, 4200), (37, 3900)])
def test_only_a_pack_with_no_cycles_loses_what_it_has_learnt(starts_at_4200, cycles, capacity):
    dut = PackUnderTest(example(BQ), blank=False)
    usage = dut.golden.profile.values({"cycle_count": cycles, "last_measured_discharge": 3900})
    dut.pack.gauge.preset(usage.applied_to(dut.stored()))
    assert dut.program(starts_at_4200).outcome == "pass", dut.error
    assert (dut.field("cycle_count"), dut.field("last_measured_discharge")) == (cycles, capacity)


@pytest.mark.parametrize("name", [BQ, JT])
def test_info_on_a_blank_eeprom(cli, name):
    options = ("--port", "sim:?blank=true", "--chip", name.split("-")[0])
    result = cli("info", *options)
    assert result.code == 0
    assert "blank" in result.out + result.err
    assert cli("info", *options, "--json").json["access"] != "sealed"


def test_records_in_memory_make_no_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("program", path_of(JTM), "--port", "sim:", "--serial", "LOT-4711", "--records", ":memory:").code == 0
    assert list(tmp_path.iterdir()) == []


def test_watching_a_reading_that_the_chip_lacks_is_bad_input():
    with PackUnderTest(example(JTM)).open() as pack:
        with pytest.raises(api.BadInput, match="no reading 'current'"):
            next(pack.watch(["current"]))
        _, (reading,) = next(pack.watch(["AverageCurrent"]))
    assert reading.name == "average_current"

import pytest

from jtmprog.errors import BadInput
from jtmprog.sim.options import read_options
from jtmprog.sim.pack import SimPack


@pytest.mark.parametrize("kind", ["imbalanced", "missing_cell"])
def test_a_defect_that_one_cell_cannot_have_is_refused(kind):
    with pytest.raises(BadInput, match=f"one cell cannot be {kind}"):
        SimPack("jtm6002", bad=kind)


def test_a_saved_pack_keeps_its_defect_and_takes_no_other(tmp_path):
    path = tmp_path / "pack.json"
    SimPack("jtm6002", bad="hot").save(path)
    SimPack.load(path).save(path)
    assert SimPack.load(path, read_options({"bad": "hot"})).battery.temperature_c > 45
    with pytest.raises(BadInput, match="not made with bad=flat"):
        SimPack.load(path, read_options({"bad": "flat"}))

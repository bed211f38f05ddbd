import pytest

from jtmprog import api
from tests.support import BQ_LI, JT_2S, JTM


def test_the_api_returns_objects_and_prints_nothing(tmp_path, capsys):
    golden = api.load_golden(JTM)
    with api.open_pack("sim:", golden=golden) as pack:
        assert pack.read().values["design_capacity"] == "1000 mAh"
        assert len(pack.verify(golden).differences) == len(pack.write(golden).before.differences) == 15
        assert all(each.passed for each in pack.calibrate())
        attempt = api.program(pack, golden, "A1", records=tmp_path / "r.sqlite")
        assert (attempt.outcome, pack.state, pack.info().access) == ("pass", "sealed", "sealed")
        with pytest.raises(api.Refused) as raised:
            api.program(pack, golden, "B2", records=tmp_path / "r.sqlite")
        assert (raised.value.attempt.error_kind, raised.value.pack_state) == ("other-identity", "untouched")
    assert capsys.readouterr() == ("", "")


def test_the_plugin_shows_an_image_raising_its_flag(simulated_pack):
    pack = simulated_pack(JTM)
    pack.set(current="250 mA", temperature="49.5 °C", voltage="4 V")
    pack.wait("1 min")
    assert not pack.flag("otc") and pack.read("voltage") == pytest.approx(4000, abs=3)
    pack.set(temperature=50.5)
    pack.wait(4)
    assert pack.flag("OTC")
    with pytest.raises(api.BadInput, match="Did you mean otc"):
        pack.flag("otcc")


@pytest.mark.parametrize(("image", "limit"), [(BQ_LI, 53), (JT_2S, 61)])
def test_the_plugin_serves_the_smart_gauges_too(simulated_pack, image, limit):
    pack = simulated_pack(image)
    for celsius, hot in ((limit - 1, False), (limit + 1, True)):
        pack.set(temperature=celsius)
        pack.wait(5)
        assert pack.flag("over_temp_alarm") == hot

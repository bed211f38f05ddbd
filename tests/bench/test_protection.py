import pytest

from jtmprog.profile.protection import THRESHOLDS, find_part, parts
from jtmprog.sim.pack import SimPack
from tests.support import JT_2S, write


def measured(result):
    return {each["name"]: each for each in result.json["measurements"]}


def test_parts_lists_all_thirteen(cli):
    found = {each["name"]: each for each in cli("protect", "parts", "--json").json["parts"]}
    assert len(found) == 13 and cli("protect", "parts").out.count("\nJ") == 13
    assert found["JTM5420-OB"]["charge_over_current"] == {"low": 85, "typical": 100, "high": 115, "unit": "mV"}
    assert "125 / 155 / 185 ms" in cli("protect", "parts", "jstd06a2n2n").out


@pytest.mark.parametrize("part", parts())
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_part_passes_as_itself_within_2_mv_of_the_truth(cli, part, seed):
    result = cli("protect", "test", "--part", part, "--port", f"sim:?seed={seed}", "--json")
    assert result.json["outcome"] == "pass"
    protector, found = SimPack(None, protector=part, seed=seed).protector, measured(result)
    for name in THRESHOLDS:
        values = [
            each["value"] for label, each in found.items() if label.split("_", label.startswith("cell"))[-1] == name
        ]
        assert values == pytest.approx(
            [protector.truth[name]] * (1 if "current" in name else find_part(part).cells), abs=2
        )
    assert found["cell1_over_charge_delay"]["value"] == pytest.approx(1000 * protector.delays["over_charge"], abs=6)
    assert (
        found["charge_over_current_delay"]["value"] is None
        and "not measured" in found["charge_over_current_delay"]["note"]
    )
    assert cli("protect", "test", "--part", part, "--port", f"sim:?seed={seed}", "--quick").code == 0


@pytest.mark.parametrize("form", [(), ("--quick",)])
@pytest.mark.parametrize(
    ("expected", "fitted", "threshold"),
    [
        ("AB", "BB", "discharge_over_current"),
        ("AB", "MB", "cell2_over_charge"),
        ("CB", "DB", "cell1_over_discharge"),
        ("LB", "OB", "charge_over_current"),
        ("LB", "NB", "recovers_without_charger"),
        ("CB", "NB", "releases_with_charger_on"),
    ],
)
def test_another_variant_fails_naming_the_threshold(cli, form, expected, fitted, threshold):
    result = cli(
        "protect",
        "test",
        "--part",
        f"JTM5420-{expected}",
        "--port",
        f"sim:?protector=JTM5420-{fitted}",
        "--json",
        *form,
    )
    assert result.kind == (1, "protection") and threshold in result.json["error"]["message"]
    assert measured(result)[threshold]["passed"] is False


@pytest.mark.parametrize("threshold", THRESHOLDS)
def test_a_part_out_of_tolerance_fails_and_is_recorded(cli, threshold):
    assert (
        cli("protect", "test", "--part", "JSTD06A2N2N", "--port", f"sim:?off_limits={threshold}", "--serial", "B1").code
        == 1
    )
    (record,) = cli("records", "show", "B1", "--json").json["records"]
    assert [m["name"].removeprefix("cell1_") for m in record["measurements"] if m["passed"] is False] == [threshold]


def test_the_first_connection_lock_out_is_no_failure(cli):
    assert cli("protect", "test", "--part", "JTM5420-AB", "--port", "sim:?locked_out=1", "--quick").code == 0


def test_it_refuses_unless_the_station_declares_no_live_cells(cli, tmp_path):
    assert cli("protect", "test", "--part", "JSTD06A2N2N", "--json").kind == (4, "live-cells")
    for declared, kind in (("true", (4, "live-cells")), ("false", (2, "bench"))):
        station = write(tmp_path / "s.yaml", f"format: 1\nfixtures: [{{name: A, live_cells: {declared}}}]")
        assert cli("protect", "test", "--part", "JSTD06A2N2N", "--station", station, "--json").kind == kind


def test_an_image_that_asks_for_the_test_is_not_written_to_a_bad_board(cli):
    result = cli(
        "program", JT_2S, "--port", "sim:?protector=JTM5420-GB", "--eeprom-port", "sim:", "--serial", "A", "--json"
    )
    assert result.kind == (1, "protection") and result.json["pack_state"] == "untouched"


class TestStateMachine:
    def board(self, part, **options):
        self.pack = SimPack(None, protector=part, **options)
        return self.pack.protector

    def flows(self, current, millivolts=3600, seconds=2.0, headroom=1000):
        cells = [millivolts] * self.pack.protector.part.cells
        self.pack.battery.set(current_ma=current, held_mv=cells, charger_mv=sum(cells) + headroom)
        self.pack.wait(seconds)
        return self.pack.battery.current_ma == current

    def test_an_excursion_shorter_than_the_delay_does_not_trip(self):
        self.board("JTM5420-AB")
        assert (
            self.flows(100, 4500, 0.6)
            and self.flows(100)
            and self.flows(100, 4500, 0.6)
            and not self.flows(100, 4500, 0.8)
        )

    def test_a_load_releases_over_charge_below_the_trip_point(self):
        self.board("JTM5420-AB")
        assert not self.flows(100, 4500) and self.flows(-100, 4500) and not self.flows(100, 4250)
        assert self.flows(-100, 4250) and self.flows(100, 4250)

    @pytest.mark.parametrize("part", ["JTM5420-AB", "JSTD06A2N2N"])
    def test_a_detected_charger_releases_over_discharge_sooner(self, part):
        self.board(part)
        assert not self.flows(-100, 2000) and not self.flows(-100, 3600)
        assert self.flows(100, 2890, headroom=50) and not self.flows(-100, 2890)
        assert self.flows(100, 2890) and self.flows(-100, 2890)

    def test_over_current_lasts_until_the_load_is_gone_and_a_short_is_cut_at_once(self):
        self.board("JSTD06A2N2N")
        assert self.flows(-1500, seconds=0.005) and not self.flows(-1500, seconds=0.007) and not self.flows(-10)
        assert self.flows(0) and not self.flows(-20000, seconds=0.0002)

    def test_a_flat_cell_is_charged_with_no_over_current_check(self):
        self.board("JSTD06A2N2N")
        assert not self.flows(1500, 0, headroom=1000) and self.flows(1500, 0, headroom=4200) and not self.flows(1500)

    def test_the_lock_out_ends_with_a_charger_or_a_short_of_the_sense_pin(self):
        self.board("JTM5420-AB", locked_out=True)
        assert not self.flows(-100) and self.flows(100) and self.flows(-100)
        self.board("JTM5420-AB", locked_out=True).short_sense_pin()
        assert self.flows(-100)


def test_in_a_simulated_pack_the_protector_really_cuts_the_current(cli):
    result = cli("cal", "cur", "--stimulus=-1.5A", "--port", "sim:?protector=JSTD06A2N2N", "--json")
    assert result.kind == (4, "implausible-reference") and "Only 0 mA flows" in result.json["error"]["message"]

"""The station file: whom it trusts, what its errors quote, and `line check`."""

import datetime
import json
import shutil
from dataclasses import replace

import pytest

from jtmprog import api
from jtmprog.files.disk import SourceFile
from jtmprog.records import model
from jtmprog.security.signing import signature_path
from jtmprog.security.signing_keys import SecretKey
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import load_station
from jtmprog.station.station import Station
from tests.line.rig import running
from tests.support import JTM, edited, write

ONE_FIXTURE = "format: 1\nfixtures: [{name: A, port: 'sim:'}]\n"


class TestTrusted:
    @pytest.fixture(autouse=True)
    def released(self, tmp_path):
        self.key, self.image = SecretKey.new(), tmp_path / "g.yaml"
        shutil.copy(JTM, self.image)
        (tmp_path / "release.key.pub").write_bytes(self.key.public("release.key.pub").as_file())
        self.station = write(tmp_path / "s.yaml", ONE_FIXTURE + "trusted: [release.key.pub]")

    def sign(self, path):
        signature_path(path).write_bytes(self.key.sign(SourceFile.read(path), 0).as_file())

    @pytest.mark.parametrize("command", [("program", "--serial", "P1"), ("df", "write"), ("line", "run")])
    def test_only_the_signed_image_runs(self, cli, command):
        def run():
            return cli(*command, self.image, "--station", self.station, "--json", stdin="P1\n")

        assert run().kind == (4, "unsigned")
        self.sign(self.image)
        assert run().code == 0
        self.image.write_bytes(self.image.read_bytes().replace(b"2600 mAh", b"2700 mAh"))
        assert run().kind == (4, "bad-signature")

    def test_an_override_needs_its_own_signature_and_the_record_names_the_signer(self, cli, tmp_path):
        self.sign(self.image)
        override = write(tmp_path / "p.yaml", "waits: {flash_write: 200 ms}")
        command = ("program", self.image, "--serial", "P1", "--station", self.station, "--profile", override, "--json")
        assert cli(*command).kind == (4, "unsigned")
        assert cli("seal", "--yes", "--station", self.station, "--profile", override, "--json").kind == (4, "unsigned")
        golden = api.load_golden(self.image, override)
        with pytest.raises(api.Refused, match=r"p\.yaml is not signed"):
            Station(load_station(self.station)).approve(golden, api.load_golden(JTM).profile)
        self.sign(override)
        assert cli(*command).json["signer"].startswith("release.key.pub (")

    @pytest.mark.parametrize(
        "command",
        [
            "df set ot_chg=50C",
            "cal all",
            "cal vfc --chip bq2060a",
            "mfg-block write B --text A",
            "raw write at_rate 1",
            "unseal",
            "reset",
            "led --chip jt2002",
            "bring-up --yes -o chip.yaml",
        ],
    )
    def test_every_command_that_writes_refuses_an_unsigned_override(self, cli, tmp_path, monkeypatch, command):
        monkeypatch.chdir(tmp_path)
        override = write(tmp_path / "p.yaml", "waits: {patience: 11 s}")
        result = cli(*command.split(), "--station", self.station, "--profile", override, "--json")
        assert result.kind == (4, "unsigned") and result.json["error"]["pack_state"] == "untouched"
        assert "p.yaml is not signed" in result.json["error"]["message"]

    def test_bring_up_needs_no_signature_for_what_it_finds_itself(self, cli, tmp_path):
        found = cli("bring-up", "--yes", "--station", self.station, "-o", tmp_path / "chip.yaml", "--json").json
        assert {each["fact"]: each["status"] for each in found["facts"]}["settings.formulas"] == "confirmed"

    def test_an_image_with_no_file_is_refused(self):
        golden = replace(api.load_golden(self.image), file=None)
        with pytest.raises(api.Refused, match="not read from a file"):
            Station(load_station(self.station)).approve(golden, golden.profile)

    @pytest.mark.parametrize("keys", ["[]", "", "[missing.pub]"])
    def test_no_key_never_means_any_image(self, cli, keys):
        write(self.station, f"{ONE_FIXTURE}trusted: {keys}")
        assert cli("line", "run", self.image, "--station", self.station, stdin="P1\n").code == 2


@pytest.mark.parametrize("between", [",", ": ", "\n", "\n  ", "'", '"', "{", "]", " #", "@", "/", "\\", " &", ", *"])
@pytest.mark.parametrize(
    "form",
    [
        "central: URL",
        "central:URL",
        "centrl: URL",
        "central: 'URL'",
        'central: "URL"',
        "central: [URL]",
        "central: {URL}",
        "central:\n  URL: 1",
        "URL: 1\nURL: 2",
        "hooks: {central: URL}",
        "retests: URL",
    ],
)
def test_no_error_quotes_a_piece_of_the_password(tmp_path, form, between):
    text = ONE_FIXTURE + form.replace("URL", f"postgresql://line:Zq7{between}Wx9@db.example/packs") + "\nlanguage: xx"
    with pytest.raises(api.BadInput) as raised:
        load_station(write(tmp_path / "s.yaml", text))
    said = str(raised.value).replace(str(tmp_path), "").lower()
    assert "zq7" not in said and "wx9" not in said


def test_other_errors_are_still_quoted_beside_a_password(tmp_path):
    with pytest.raises(api.BadInput, match="Did you mean retests"):
        load_station(write(tmp_path / "s.yaml", ONE_FIXTURE + "central: postgresql://u:retest@db.example/p\nretest: 1"))


def failed(result):
    return [(each["fixture"], each["name"]) for each in result.json["checks"] if not each["ok"]]


def test_line_check_tries_everything_and_touches_nothing(cli, tmp_path):
    packs = [SimPack("jtm6002", api.load_golden(JTM)) for _ in range(2)]
    stored = packs[0].gauge.stored()
    with simulated_bench(packs) as bench, emulated(packs[0]) as a, emulated(packs[1], model="cp2112") as b:
        for fixture, wiring in zip(bench.fixtures, (a, b), strict=True):
            fixture["port"] = wiring.adapter.url()

        def check(**more):
            path = write(tmp_path / "s.yaml", json.dumps(bench.station() | more))
            return cli("line", "check", JTM, "--station", path, "--json")

        result = check()
        names = {each["name"] for each in result.json["checks"]}
        assert result.code == 0 and names >= {"adapter", "dmm routing", "load source", "records", "clock", "job"}
        b.adapter.unplug()
        bench.instruments["load_a"]["calibration_due"] = "2020-01-01"
        result = check(hooks={"after": ["no-such-program-anywhere"]})
        assert result.json["error"]["kind"] == "not-ready"
        assert failed(result) == [("A", "load_a calibration"), ("A", "job"), ("B", "adapter"), ("", "after hook")]
        assert bench.left_on == [] and packs[0].gauge.stored() == stored
    assert cli("records", "list", "--json").json["records"] == []


def test_a_prompt_with_no_terminal_is_refused_at_the_start(cli, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, port: 'sim:', meters: {voltage: prompt}}]")
    assert ("A", "voltage meter") in failed(cli("line", "check", JTM, "--station", station, "--json"))
    assert cli("line", "run", JTM, "--station", station, "--json", stdin="P1\n").kind == (2, "bench")


def test_a_wrong_clock_stops_the_line(cli, tmp_path, monkeypatch):
    with running(tmp_path, [SimPack("jtm6002")]) as (line, scan, result, _):
        monkeypatch.setattr(model, "utc_now", lambda: datetime.datetime(2009, 1, 1, tzinfo=datetime.UTC))
        scan("P1")
        refused = result()
        assert refused.attempt is None
        assert (refused.error.pack_state, line.failure.kind, line.stop.is_set()) == ("untouched", "clock", True)
    assert cli("line", "run", JTM, "--port", "sim:", "--json", stdin="P1\n").kind == (3, "clock")
    assert failed(cli("line", "check", JTM, "--port", "sim:", "--json")) == [("", "clock")]


def test_a_revision_with_two_hashes_is_warned_of_at_the_start(cli, tmp_path):
    assert "warning: handset" not in cli("line", "run", JTM, "--port", "sim:").err
    other = edited(JTM, tmp_path, ("HS-2600", "HS-2601"))
    assert api.load_golden(JTM).content_hash[:8] in cli("line", "run", other, "--port", "sim:").err


def test_one_adapter_under_two_names_is_refused(cli, tmp_path):
    with emulated(SimPack("jtm6002"), model="cp2112") as wiring:
        fixtures = [{"name": "A", "port": "cp2112:"}, {"name": "B", "port": wiring.adapter.url()}]
        station = write(tmp_path / "s.yaml", json.dumps({"format": 1, "fixtures": fixtures}))
        assert cli("line", "run", JTM, "--station", station, "--json").kind == (2, "bad-input")
        assert failed(cli("line", "check", JTM, "--station", station, "--json")) == [("B", "adapter")]

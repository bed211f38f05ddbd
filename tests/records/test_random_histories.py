"""Random histories of real simulated packs, at stations whose clocks disagree and whose network comes and goes.

The judge is the simulated chip itself: a pack that is shippable or certified must be right, and sealed.
"""

import itertools
from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from jtmprog import api
from jtmprog.errors import JtmprogError
from jtmprog.records.model import folded
from jtmprog.records.selection import Selection
from jtmprog.records.sync.central import Central
from jtmprog.sim.pack import SimPack
from tests import truth
from tests.records.making import ledger_of, station
from tests.rigs import JTM, PRODUCT_KEYS, golden_of

CLOCK_ERRORS = {"on-time": timedelta(0), "fast": timedelta(hours=3), "next-day": timedelta(days=1)}
WHO = ("--reason", "test", "--operator", "QA")

ACTIONS = ["program"] * 3 + ["rework"] * 2 + ["final"] * 2 + ["relabel", "hold", "release"]
# Contact is lost for good at some transaction of the job, or the pack is too warm, or its cell is over-discharged.
LOST_CONTACT = st.integers(1, 260).map(lambda at: f"fault=lost_contact&lasting&at={at}")
TROUBLES = st.one_of(st.just(""), st.just(""), LOST_CONTACT, st.sampled_from(["temperature=38C", "voltage=1.2V"]))
MOVES = st.tuples(st.sampled_from(ACTIONS), st.sampled_from(list(CLOCK_ERRORS)), st.booleans(), TROUBLES)


class Factory:
    """Three stations with a record file each, and the central database."""

    def __init__(self, cli, server, clock, folder):
        self.cli, self.url, self.clock, self.folder = cli, server.url, clock, folder
        self.stations = {name: station(server, folder, name) for name in CLOCK_ERRORS}
        self.golden = golden_of(JTM)
        self.labels = (f"LOT-{number:04}" for number in itertools.count())

    def run(self, action, name, online, barcode, port):
        """Out of touch, a station works from its own file alone."""
        self.clock.error = CLOCK_ERRORS[name]
        _, station_file, _, records = self.stations[name]
        if action in ("hold", "release"):
            where = ("--records", self.url) if online else ("--records", records)
            return self.cli("records", action, barcode, *WHO, *where).code == 0
        opening = {"golden": self.golden, "keys": PRODUCT_KEYS, "station": station_file if online else None}
        with suppress(JtmprogError), api.open_pack(port, **opening) as pack:
            if action == "final":
                return api.accept(pack, self.golden, barcode, records=records)
            return api.program(pack, self.golden, barcode, records=records, rework=action != "program")
        return None

    def sync(self):
        for name, options in self.stations.items():
            with ledger_of(options[-1], self.url, name) as ledger:
                ledger.forward()


@pytest.fixture
def factory(cli, server, clock, tmp_path):
    made = Factory(cli, server, clock, tmp_path)
    made.sync()
    return made


def test_no_pack_is_shippable_or_certified_unless_its_chip_is_right_and_sealed(factory, cli, tmp_path):
    endings = []

    # Shrinking a failure would take minutes, and a history is short already.
    @settings(max_examples=12, phases=[Phase.explicit, Phase.generate], suppress_health_check=list(HealthCheck))
    @given(st.lists(MOVES, min_size=2, max_size=5))
    @example([("program", "fast", True, "")])
    @example([("program", "fast", True, "temperature=38C"), ("final", "on-time", False, "")])
    @example([("program", "next-day", False, ""), ("program", "on-time", False, "fault=lost_contact&lasting&at=32")])
    @example([("program", "next-day", False, ""), ("relabel", "on-time", False, "")])
    @example([("program", "fast", True, ""), ("hold", "on-time", True, ""), ("final", "fast", False, "")])
    def check(moves):
        barcode, old_labels, held = next(factory.labels), [], set()
        file = tmp_path / f"{barcode}.json"
        for action, name, online, trouble in moves:
            worn = barcode
            if action == "relabel":
                barcode = next(factory.labels)
            port = f"sim:{file}?{trouble}" + "&temperature=25C" * ("temp" not in trouble)
            done = factory.run(action, name, online, barcode, port + "&voltage=3.8V" * ("volt" not in trouble))
            if action == "relabel" and done and _label_in_chip_was(worn, done):
                old_labels.append(worn)
            if action == "hold" and done:
                held.add(barcode)
            if action == "release":
                held.discard(barcode)
        factory.sync()

        central = ("--records", factory.url)
        gate = cli("records", "status", barcode, *old_labels, *central, "--json")
        assert gate.code in (0, 1), gate.out
        packs = gate.json["packs"]
        status = packs[0]["status"]
        endings.append(status)
        certified = cli("records", "certificate", barcode, "-o", tmp_path / "c.html", "--force", *central).code == 0
        assert certified == (status == "shippable")
        assert all(each["status"] != "shippable" for each in packs[1:])
        if status == "shippable":
            gauge = SimPack.load(file).gauge
            assert barcode not in held and truth.is_sealed(gauge, factory.golden)
            assert truth.wrong_with(gauge, factory.golden, barcode, PRODUCT_KEYS) == []
        with Central(factory.url) as database:
            from_index = database.standings(Selection(simulated=True, barcode=barcode))
        assert not from_index or from_index[folded(barcode)].status == status

    check()
    assert {"shippable", "failed", "in-process", "held"} <= set(endings), endings


def _label_in_chip_was(barcode, rework):
    return barcode in rework.before.values()

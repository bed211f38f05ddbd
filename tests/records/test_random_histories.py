"""Random histories of real simulated packs, at stations whose clocks disagree and whose network comes and goes.

The judge is the simulated chip itself: a pack that is shippable or certified must be right, and sealed.
"""

import itertools
from datetime import timedelta
from functools import cache

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from jtmprog import api
from jtmprog.errors import JtmprogError
from jtmprog.records.model import folded
from jtmprog.records.selection import Selection
from jtmprog.records.sync.central import Central
from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack
from tests import truth
from tests.records.making import ledger_of, station
from tests.rigs import BQ, JT, JTM, PRODUCT_KEYS, ROUTES, golden_of, program

CLOCK_ERRORS = {"on-time": timedelta(0), "fast": timedelta(hours=3), "next-day": timedelta(days=1)}
WHO = ("--reason", "test", "--operator", "QA")

ACTIONS = ["program"] * 3 + ["rework"] * 2 + ["final"] * 2 + ["relabel", "hold", "release"]
# The pack is too warm, or over-discharged, or contact is lost for good at this percentage of a whole job.
TROUBLES = st.one_of(st.just(""), st.just(""), st.integers(1, 100), st.sampled_from(["warm", "over-discharged"]))
MOVES = st.tuples(st.sampled_from(ACTIONS), st.sampled_from(list(CLOCK_ERRORS)), st.booleans(), TROUBLES)


@cache
def transactions_in_job(image):
    golden = golden_of(image)
    pack = SimPack(golden.profile.chip, golden, pulses=False)
    pack.faults = Faults(pack, None)
    assert program(next(each for each in ROUTES.values() if each.image == image), pack) is None
    return len(pack.faults.seen)


class Factory:
    """Three stations with a record file each, and the central database."""

    def __init__(self, cli, server, clock, folder):
        self.cli, self.url, self.clock, self.folder = cli, server.url, clock, folder
        self.stations = {name: station(server, folder, name) for name in CLOCK_ERRORS}
        self.labels = (f"LOT-{number:04}" for number in itertools.count(1))
        self.sync(self.stations)

    def sync(self, names):
        for name in names:
            with ledger_of(self.stations[name][-1], self.url, name) as ledger:
                ledger.forward()

    def note(self, action, name, online, barcode):
        where = self.url if online else self.stations[name][-1]
        return self.cli("records", action, barcode, *WHO, "--records", where).code == 0

    def test(self, image, file, barcode, move):
        """Return the run's record. Out of touch, a station works from its own file alone."""
        action, name, online, trouble = move
        _, station_file, _, records = self.stations[name]
        golden, rework = golden_of(image), action in ("rework", "relabel")
        port = f"sim:{file}?temperature={38 if trouble == 'warm' else 25}C"
        port += f"&voltage={golden.cells * (1200 if trouble == 'over-discharged' else 3750)}mV"
        if isinstance(trouble, int):
            port += f"&fault=lost_contact&lasting&at={transactions_in_job(image) * trouble // 100}"
        as_found = _open_eeprom_seal(file) if rework and image != JTM and file.exists() else None
        opening = {"golden": golden, "keys": PRODUCT_KEYS, "station": station_file if online else None}
        try:
            with api.open_pack(port, eeprom_port=port if image == JT else None, **opening) as pack:
                if action == "final":
                    return api.accept(pack, golden, barcode, records=records)
                return api.program(pack, golden, barcode, records=records, rework=rework)
        except JtmprogError as error:
            if as_found and (error.outcome, error.pack_state) == ("error", "untouched"):
                file.write_bytes(as_found)  # whoever opened it for a rework that did not begin closes it again
            return getattr(error, "attempt", None)

    def play(self, image, moves):
        """Put one pack through the moves, judge what the records say of it, and return its status."""
        barcode, old_labels, stopped, in_chip = next(self.labels), [], False, None
        file = self.folder / f"{barcode}.json"
        for move in moves:
            action, name, online, _trouble = move
            self.clock.error = CLOCK_ERRORS[name]
            if action in ("hold", "release"):
                stopped = self.note(action, name, online, barcode) and action == "hold"
                continue
            worn = barcode
            if action == "relabel":
                barcode = next(self.labels)
            record = self.test(image, file, barcode, move)
            passed = record is not None and record.outcome == "pass"
            if action == "relabel" and passed and in_chip == worn:
                old_labels.append(worn)
            elif action == "relabel":
                stopped = False  # nothing links the two labels
            if passed and action != "final":
                in_chip = barcode
            stopped |= record is not None and record.error_kind == "unsafe"
        self.sync(sorted({move[1] for move in moves}))

        central = ("--records", self.url)
        gate = self.cli("records", "status", barcode, *old_labels, *central, "--json")
        assert gate.code in (0, 1), gate.out
        status, *old_statuses = (each["status"] for each in gate.json["packs"])
        certificate = self.cli("records", "certificate", barcode, "-o", self.folder / "c.html", "--force", *central)
        assert (certificate.code == 0) == (status == "shippable")
        assert "shippable" not in old_statuses
        if status == "shippable":
            gauge, golden = SimPack.load(file).gauge, golden_of(image)
            assert not stopped and truth.is_sealed(gauge, golden)
            assert truth.wrong_with(gauge, golden, barcode, PRODUCT_KEYS) == []
        with Central(self.url) as database:
            from_index = database.standings(Selection(simulated=True, barcode=barcode))
        assert not from_index or from_index[folded(barcode)].status == status
        return status


def _open_eeprom_seal(file):
    """Clear SEAL as an engineer would before a rework, with no record. Return the file as it was."""
    as_found, pack = file.read_bytes(), SimPack.load(file)
    if pack.gauge.status()["sealed"]:
        pack.gauge.rom.data[pack.gauge.configuration_at] &= ~0x40
        pack.gauge.power_cycle()
        pack.wait(5)
        pack.save(file)
    return as_found


@pytest.fixture
def factory(cli, server, clock, tmp_path):
    return Factory(cli, server, clock, tmp_path)


MADE = ("program", "next-day", False, "")
# Each status is reached by a history of its own, so that none depends on what is drawn.
KNOWN_ENDINGS = {
    JTM: [
        ([MADE, ("program", "on-time", False, 10)], "in-process"),
        ([MADE, ("hold", "on-time", True, ""), ("final", "fast", False, "")], "held"),
        ([MADE, ("final", "fast", False, "over-discharged"), ("relabel", "on-time", False, "")], "quarantined"),
    ],
    BQ: [([("program", "on-time", False, 50), MADE, ("final", "fast", True, "")], "shippable")],
    JT: [
        ([("program", "fast", True, "warm"), ("final", "on-time", False, "")], "failed"),
        ([MADE, ("relabel", "on-time", False, "")], "shippable"),
    ],
}


@pytest.mark.parametrize("image", KNOWN_ENDINGS, ids=lambda image: image.stem)
def test_no_pack_is_shippable_or_certified_unless_its_chip_is_right_and_sealed(factory, image):
    for moves, status in KNOWN_ENDINGS[image]:
        assert factory.play(image, moves) == status, moves

    # Shrinking a failure would take minutes, and a history is short already.
    @seed(image.stem)
    @settings(max_examples=4, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(st.lists(MOVES, min_size=2, max_size=4))
    def check(moves):
        factory.play(image, moves)

    check()

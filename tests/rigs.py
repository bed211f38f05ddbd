"""The whole job on a simulated pack, with no records, for the tests that run it thousands of times."""

from dataclasses import dataclass, replace
from functools import cache

from jtmprog import api
from jtmprog.golden.sections import StagesPlan
from jtmprog.job.attempts import new_attempt
from jtmprog.job.job import Job
from jtmprog.job.runner import run_job
from jtmprog.job.stage_choice import step_list_for
from jtmprog.job.step_lists import PROGRAM
from jtmprog.records.events import event_of
from jtmprog.records.history import History
from jtmprog.station.scanning import Scan
from tests.support import GOLDEN, KEYS

SERIAL = "LOT-4711"
PRODUCT_KEYS = api.Keys(**{name: bytes.fromhex(key) for name, key in KEYS.items()})
JTM, BQ, JT = (GOLDEN / f"{name}.yaml" for name in ("jtm6002-1s", "bq2060a-liion-4s", "jt2002-4s"))
golden_of = cache(api.load_golden)


@cache
def with_board_stage(image):
    golden = golden_of(image)
    return replace(golden, plan=golden.plan.model_copy(update={"stages": StagesPlan(board={})}))


@dataclass(frozen=True)
class Connection:
    image: object
    bus: str = "smbus"
    eeprom: bool = False
    used: bool = False  # it has been through another line: other settings, its own history, and on a JTM6002 a seal
    keys: api.Keys = PRODUCT_KEYS
    stage: str | None = None  # the image is given a board stage, and this stage is run

    @property
    def golden(self):
        return with_board_stage(self.image) if self.stage else golden_of(self.image)

    @property
    def ports(self):
        return {"bus": self.bus, "eeprom_port": "sim:" if self.eeprom else None}


ROUTES = {
    "jtm6002-smbus": Connection(JTM),
    "jtm6002-swi": Connection(JTM, "swi"),
    "bq2060a-smbus": Connection(BQ),
    "bq2060a-hdq16": Connection(BQ, "hdq16", eeprom=True),
    "jt2002-smbus": Connection(JT, eeprom=True),
}


class NoRecords:
    """Records are tested elsewhere, and would double the time."""

    outage = ""

    def __init__(self, *earlier):
        """`earlier` are the only records that it knows of."""
        self._history = History(list(earlier), [(each.rank, event_of(each)) for each in earlier])

    def history(self, barcode, *, simulated):
        return self._history

    def save(self, attempt):
        return

    def history_before(self, attempt):
        return self._history

    def making_record(self, barcode, *, simulated):
        return None

    def barcode_in_chip(self, rework):
        return None

    def next_serial(self, series, first):
        return first


def program(route, pack, golden=None, *, steps=PROGRAM, policy=None, attempt=None, **options):
    """The error, or None on a pass."""
    golden, attempt = golden or golden_of(route.image), attempt or api.Attempt(SERIAL)
    with api.open_pack(pack, golden=golden, keys=route.keys, **route.ports, **options) as opened:
        job = Job(opened, golden, Scan(attempt.barcode), attempt, NoRecords(), *filter(None, [policy]))
        try:
            run_job(job, steps)
        except api.JtmprogError as error:
            assert error.pack_state == opened.state
            return error
    return None


def run_stage(route, pack, *earlier):
    """The record of one run of the route's stage, and its error or None."""
    golden, scan = route.golden, Scan(SERIAL)
    with api.open_pack(pack, golden=golden, keys=route.keys, **route.ports) as opened:
        attempt = new_attempt(golden, route.stage, scan, opened.fixture, "")
        job = Job(opened, golden, scan, attempt, NoRecords(*earlier))
        error = None
        try:
            run_job(job, step_list_for(golden, route.stage, opened.fixture))
        except api.JtmprogError as raised:
            assert raised.pack_state == opened.state
            error = raised
        attempt.outcome, attempt.pack_state = error.outcome if error else "pass", opened.state
    return attempt, error

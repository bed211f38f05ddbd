"""Each limit of the `screen` step, just inside and just outside, on made-up readings."""

from types import SimpleNamespace

import pytest

from jtmprog.errors import JtmprogError
from jtmprog.golden.sections import AcceptPlan
from jtmprog.job.steps.screen import is_unscreened, screen
from tests.golden.variants import BQ, JT, JTM, variant
from tests.job.acceptance.readings import rows, vitals

HINTS = {"unsafe": "Quarantine", "low-voltage": "Send it to be charged", "broken-tap": "Do not charge it"}
HINTS |= {"temperature": "Let it warm up"}


class FakeJob:
    """As much of a `Job` as the screen uses. The gauge's readings are stale until the step has waited for new ones."""

    def __init__(self, name, readings, *, terminals=None, written=False, **sections):
        self.golden = variant(name, **sections)
        self.profile = self.golden.profile
        self.accept = self.golden.plan.accept or AcceptPlan()
        self.written = written
        self.screened = False
        self.measurements = []
        fresh = []
        meters = {"voltage": terminals}
        self.gauge = SimpleNamespace(vitals=lambda image: fresh.pop() if image is self.golden.values else None)
        self.sampler = SimpleNamespace(
            await_fresh=lambda: fresh.append(readings),
            instruments=meters.get,
            bench=SimpleNamespace(measure=meters.get),
        )

    def report(self, *measurements):
        self.measurements += measurements


def check(job, kind, words=""):
    if kind is None:
        screen.run(job)
        return
    with pytest.raises(JtmprogError) as raised:
        screen.run(job)
    assert raised.value.kind == kind
    assert words in raised.value.message
    assert HINTS[kind] in raised.value.hint


def exact(*cells_mv, **more):
    """Return the readings of a gauge that says it is calibrated, and so gets no allowance for its voltages."""
    return vitals(*cells_mv, calibrated=True, **more)


@pytest.mark.parametrize(
    ("readings", "kind", "words"),
    [
        (exact(4250, 4250), None, ""),
        (exact(4250, 4251), "unsafe", "Cell 2 is over-charged (4251 mV, limit 4250 mV)"),
        (exact(3000, 3000), None, ""),
        (exact(2999, 3000), "low-voltage", "Cell 1 is flat (2999 mV, limit 3000 mV)"),
        (exact(1500, 1500), "low-voltage", "flat"),
        (exact(1500, 1499), "unsafe", "Cell 2 is over-discharged (1499 mV, limit 1500 mV)"),
        (exact(3300, 3800), None, ""),
        (exact(3299, 3800), "unsafe", "501 mV apart"),
        (exact(370, 370), "unsafe", "over-discharged"),
        (exact(370, 369), "broken-tap", "cell 2"),
        (exact(3800, 3800, celsius=68), None, ""),  # the thermometer may be 8 °C out
        (exact(3800, 3800, celsius=68.1), "unsafe", "hot"),
        (exact(3800, 3800, celsius=-8), None, ""),
        (exact(3800, 3800, celsius=-8.1), "temperature", "frozen"),
    ],
)
def test_the_limits_for_li_ion(readings, kind, words):
    check(FakeJob(JT, readings), kind, words)


# An uncalibrated JTM6002 may read 2.5 % wrong, whatever calibration the image has yet to do.
@pytest.mark.parametrize(
    ("millivolts", "kind", "words"),
    [
        (4358, None, ""),
        (4359, "unsafe", "A cell is over-charged (4359 mV, limit 4359 mV)"),
        (2927, None, ""),
        (2926, "low-voltage", "limit 2927 mV"),
        (1539, "low-voltage", "flat"),
        (1538, "unsafe", "over-discharged"),
    ],
)
def test_the_allowance_for_an_uncalibrated_gauge(millivolts, kind, words):
    check(FakeJob(JTM, vitals(millivolts), calibration="all"), kind, words)


def test_it_records_each_reading_with_its_limits():
    job = FakeJob(JT, vitals(3800, 4000), terminals=7800.14)
    assert screen.run(job) == "7800 mV, 25.0 °C"
    assert job.screened
    # A JT2002 may be 5.5 % out in its gain, and 0.8 % at each tap.
    assert rows(job.measurements) == {
        "screen_terminals": (7800.1, "mV", None, 8500),
        "screen_temperature": (25, "°C", -8, 68),
        "screen_cell_1": (3800, "mV", 2761, 4489),
        "screen_cell_2": (4000, "mV", 2687, 4563),
        "screen_imbalance": (200, "mV", None, 623),
    }


def test_it_refuses_nothing_that_the_image_accepts_and_is_never_narrower_than_the_chemistry():
    accept = {"cell_voltage": {"min": 2500, "max": 3900}, "temperature": {"max": 70}}
    job = FakeJob(JTM, exact(2500, celsius=70), accept=accept)
    screen.run(job)
    assert rows(job.measurements) == {
        "screen_temperature": (70, "°C", -8, 78),
        "screen_cell_voltage": (2500, "mV", 2500, 4250),
    }


@pytest.mark.parametrize(
    ("name", "terminals", "written", "kind"),
    [(BQ, 17000, False, None), (BQ, 17001, False, "unsafe"), (BQ, 17001, True, None), (JTM, 5000, False, None)],
)
def test_a_stacks_terminals_are_checked_before_the_gauge_gives_readings(name, terminals, written, kind):
    job = FakeJob(name, None, terminals=terminals, written=written)
    check(job, kind, "more than 4 cells")
    assert not job.screened


def test_it_is_skipped_while_the_gauge_gives_no_readings():
    assert screen.run(FakeJob(BQ, None)).status == "skipped"


@pytest.mark.parametrize(
    ("screened", "bare", "due"), [(False, False, True), (True, False, False), (False, True, False)]
)
def test_it_is_due_once_for_a_pack_with_cells(screened, bare, due):
    assert is_unscreened(SimpleNamespace(screened=screened, fixture=SimpleNamespace(has_bare_board=bare))) == due

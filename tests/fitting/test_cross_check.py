"""A log that states its charge or time twice is held to both. The fitted capacity is right, or nothing is fitted."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from jtmprog.fitting.discharges import CellLayout, CellSpec
from jtmprog.fitting.log_survey import LogOptions, survey
from tests.fitting.synthetic import CHARGE, STOP, capacity, left_at, voltage

SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600}
MILLIAMPS = {"A": 1000, "mA": 1}
FAULTS = ("rows lost", "load not logged", "pause", "pause with the clock stopped", "clock stopped", "all frozen")


@dataclass(frozen=True)
class Cycler:
    """Logs a charge, a rest and a discharge of the synthetic cell. A `stated` unit of None is the true one."""

    load: int = 1200
    rows: int = 300  # in a whole discharge
    charged_to: float = 1  # the share of its charge that the cell holds when the charge ends
    time_unit: str = "s"
    time_stated: str | None = None
    current_unit: str = "A"
    current_stated: str | None = None
    counter: str = ""  # net, step or discharge
    counter_unit: str = "Ah"
    counter_error: float = 1
    wall_clock: bool = False
    fault: str = ""
    fault_from: float = 0.3  # as shares of the discharge
    fault_length: float = 0.05

    def text(self):
        time = self.time_unit if self.time_stated is None else self.time_stated
        current = self.current_unit if self.current_stated is None else self.current_stated
        heading = [
            f"Test Time {time}",
            "Voltage (V)",
            f"Current {current}",
            "Date Time",
            f"Capacity {self.counter_unit}",
        ]
        rows = [heading, *(self._cells(*row) for row in self._rows())]
        used = [True, True, True, self.wall_clock, self.counter]
        return "".join(",".join(cell for cell, use in zip(row, used, strict=True) if use) + "\n" for row in rows)

    def _cells(self, elapsed, wall, millivolts, load, counter):
        return (
            f"{elapsed / SECONDS[self.time_unit]:.6f}",
            f"{millivolts / 1000:.4f}",
            f"{-load / MILLIAMPS[self.current_unit]:.4f}",
            f"{datetime(2026, 2, 28, 22) + timedelta(seconds=wall):%d/%m/%Y %H:%M:%S}",
            f"{counter * self.counter_error / (1000 if self.counter_unit == 'Ah' else 1):.5f}",
        )

    def _rows(self):
        """Yield the elapsed and wall time, mV, mA and the counter's mAh."""
        for minute in range(31):
            charged = 0 if self.counter == "discharge" else minute * 20
            yield (
                minute * 60,
                minute * 60,
                min(4200, voltage(self.charged_to - (30 - minute) / 120, -1200)),
                -1200,
                charged,
            )
        for second in (1800, 2100, 2400):
            yield second, second, voltage(self.charged_to, 0), 0, charged
        yield from self._discharge(charged if self.counter == "net" else 0)

    def _discharge(self, counter):
        elapsed = wall = 2400
        step = CHARGE / self.rows
        interval = step * 3600 / self.load
        first = round(self.fault_from * self.rows)
        faulty = range(first + 1, first + 1 + max(1, round(self.fault_length * self.rows)))
        for row in range(int((self.charged_to - left_at(STOP, self.load)) * self.rows) + 2):
            fault = self.fault if row in faulty else ""
            millivolts = voltage(self.charged_to - row / self.rows, self.load)
            if row:
                wall += interval
                elapsed += 0 if fault in ("clock stopped", "all frozen") else interval
                counter += 0 if fault == "all frozen" else -step if self.counter == "net" else step
            if self.fault == "load not logged" and row == faulty.stop:
                yield elapsed, wall, millivolts, 0, counter
            if fault not in ("rows lost", "load not logged"):
                yield elapsed, wall, millivolts, self.load, counter
            if row == first and self.fault == "load not logged":
                yield elapsed, wall, millivolts, 0, counter
            if row == first and self.fault.startswith("pause"):
                wall += len(faulty) * interval
                elapsed += len(faulty) * interval if self.fault == "pause" else 0
                yield elapsed, wall, millivolts + 5, self.load, counter


@st.composite
def cyclers(draw):
    counter = draw(st.sampled_from(["", "net", "step", "discharge"]))
    wall_clock = draw(st.booleans())
    time_unit = draw(st.sampled_from(list(SECONDS)))
    current_unit = draw(st.sampled_from(list(MILLIAMPS)))
    # A log that misstates a unit and has no other column to show it is consistent, and no reader could know.
    time_stated = draw(st.sampled_from([None, None, "", *(SECONDS if counter or wall_clock else ())]))
    current_stated = draw(st.sampled_from([None, None, "", *(MILLIAMPS if counter and time_stated is None else ())]))
    return Cycler(
        load=draw(st.sampled_from([240, 480, 1200, 2400])),
        rows=draw(st.integers(120, 400)),
        charged_to=draw(st.sampled_from([1, 1, 1, 1, 0.96, 0.9, 0.5])),
        time_unit=time_unit,
        time_stated=time_stated,
        current_unit=current_unit,
        current_stated=current_stated,
        counter=counter,
        counter_unit=draw(st.sampled_from(["Ah", "mAh"])),
        wall_clock=wall_clock,
        fault=draw(st.sampled_from(["", *FAULTS])),
        # Without a counter, a load that is not logged before the first row looks like a cell that relaxes.
        fault_from=draw(st.integers(0 if counter else 1, 95)) / 100,
        fault_length=draw(st.sampled_from([0.01, 0.02, 0.05, 0.09, 0.3])),
    )


@settings(max_examples=200, derandomize=True, deadline=None)
@given(cyclers())
def test_the_capacity_is_within_one_percent_or_the_discharge_is_left_out(tmp_path_factory, cycler):
    path = tmp_path_factory.getbasetemp() / "faulty.csv"
    path.write_text(cycler.text())
    (found,) = survey([path], LogOptions(CellSpec(4200, 3000), CellLayout()))
    assert [each.capacity for each in found.discharges] in ([], approx([capacity(cycler.load)], rel=0.01))
    if (cycler.fault, cycler.charged_to, cycler.time_stated, cycler.current_stated) == ("", 1, None, None):
        assert found.discharges and not found.notes and not found.discharges[0].notes


@pytest.mark.parametrize(
    ("cycler", "said"),
    [
        (Cycler(time_unit="min", time_stated="", wall_clock=True), "read in min, not s, as its wall clock shows"),
        (Cycler(time_unit="h", time_stated="", counter="step"), "read in h, not s, as its charge counter shows"),
        (Cycler(time_unit="min", time_stated="s", counter="net", wall_clock=True), "counter both show"),
        (Cycler(current_unit="mA", counter="net", counter_unit=""), ""),
        (Cycler(time_stated="", current_stated="", counter="discharge"), ""),
        (Cycler(fault="load not logged", counter="net"), "The counter is used: they differ only over 1 gap(s)"),
        (Cycler(fault="load not logged", counter="step", fault_from=0), "over 1 gap(s)"),
        (Cycler(fault="pause", counter="discharge"), "over 1 gap(s)"),
        (Cycler(fault="clock stopped", counter="step", fault_length=0.5), "only where its clock stops"),
        (Cycler(fault="pause with the clock stopped", counter="net", wall_clock=True), "confirms the elapsed time"),
        (Cycler(counter="net", counter_error=1.009), ""),
    ],
)
def test_evidence_that_settles_the_matter_is_used_and_named(read, cycler, said):
    found = read(cycler.text())
    (only,) = found.discharges
    assert (only.capacity, only.load) == approx((capacity(1200), 1200), rel=0.002)
    assert [said in note for note in (*found.notes, *only.notes)] == [True] * bool(said)


@pytest.mark.parametrize(
    ("cycler", "reason"),
    [
        (Cycler(counter="net", counter_error=1.011), "its current and time give 2328 mAh, and its counter 2354 mAh"),
        (Cycler(current_unit="mA", current_stated="A", counter="net"), "give 2328000 mAh, and its counter 2328 mAh"),
        (
            Cycler(time_unit="min", time_stated="s", wall_clock=True),
            "116 s by its elapsed time, and 6984 s by its wall",
        ),
        (Cycler(fault="clock stopped", wall_clock=True), "no charge counter shows which is right"),
        (Cycler(fault="clock stopped"), "its clock stands still for 15 row(s)"),
        (Cycler(fault="clock stopped", fault_from=0), "its clock stands still"),
        (Cycler(fault="all frozen", counter="net"), "its clock stands still"),
        (Cycler(fault="load not logged"), "1 gap(s) in which the voltage falls with no current logged"),
        (Cycler(fault="pause"), "1 gap(s) in which the test seems paused"),
        (Cycler(time_unit="min", time_stated=""), "its time has no unit, and 116 s is unlikely"),
        (Cycler(load=2400, charged_to=0.9, fault="pause", fault_from=0, counter="net"), "the cell was not full"),
        (Cycler(time_unit="ms", time_stated="s"), "it lasts 1940 h"),
        (Cycler(charged_to=0.96), "the cell was not full"),
    ],
)
def test_otherwise_the_discharge_is_left_out_with_the_figures(read, cycler, reason):
    found = read(cycler.text())
    assert not found.discharges
    assert reason in found.partial[1]


def test_a_column_that_is_no_counter_can_be_declined(read):
    assert "--column counter=none" in read(Cycler(counter="net", counter_error=0.5).text()).left_out
    assert read(Cycler(counter="net", counter_error=0.5).text(), "counter=none").discharges


@pytest.mark.parametrize("counter", ["", "net"])
def test_clocks_that_show_only_minutes_do_not_count_as_stopped(read, counter):
    heading, *rows = Cycler(load=240, rows=1800, counter=counter, wall_clock=True).text().splitlines()
    cells = [row.split(",") for row in rows]
    rounded = [[str(float(row[0]) // 60 * 60), *row[1:3], row[3][:-3], *row[4:]] for row in cells]
    (only,) = read("\n".join([heading, *map(",".join, rounded)])).discharges
    assert only.capacity == approx(capacity(240), rel=0.003)


def test_daylight_saving_time_is_no_contradiction(read):
    text = Cycler(wall_clock=True).text().replace("01/03/2026 00:", "01/03/2026 01:")
    assert read(text).discharges[0].notes == ()


@pytest.mark.parametrize(
    "heading",
    [
        "Ah-Step",
        "Ah Discharge",
        "Discharged (Ah)",
        "Discharge Amp-hours",
        "Cap. Dchg (Ah)",
        "Capacity Out (Ah)",
        "Accumulated Capacity (Ah)",
        "Q (Ah)",
        "Charge (Ah)",
        "Q charge/discharge/A.h",
    ],
)
def test_a_counter_is_known_by_its_other_names(read, heading):
    wrong, right = (Cycler(counter="step", counter_error=error).text() for error in (2, 1))
    assert "its counter 4656 mAh" in read(wrong.replace("Capacity Ah", heading)).left_out
    assert read(right.replace("Capacity Ah", heading)).discharges


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("System Time", "{0}"),
        ("Timestamp (UTC)", "{0}"),
        ("Timestamp", "{1}"),
        ("Date,Time", "{0:%Y-%m-%d,%H:%M:%S}"),
    ],
)
def test_a_wall_clock_is_known_in_its_other_forms(read, heading, written):
    def log(pace):
        lines = [f"Test Time (s),Voltage (V),Current (A),{heading}"]
        for row in Cycler().text().splitlines()[1:]:
            seconds = round(pace * float(row.partition(",")[0]))
            moment = datetime(2026, 2, 28, 23) + timedelta(seconds=seconds)  # the discharge passes midnight
            lines.append(f"{row},{written.format(moment, 1_770_000_000 + seconds)}")
        return "\n".join(lines)

    assert "by its wall clock" in read(log(1.2)).left_out
    assert read(log(1)).discharges[0].notes == ()


@pytest.mark.parametrize(("error", "used"), [(1.009, True), (1.011, False), (0.5, False)])
def test_a_counter_that_is_blank_in_most_rows_is_checked(read, error, used):
    rows = Cycler(counter="step", counter_error=error).text().splitlines()
    sparse = [row.rpartition(",")[0] + "," if number % 10 else row for number, row in enumerate(rows)]
    assert bool(read("\n".join(sparse)).discharges) == used


@pytest.mark.parametrize("counter", ["step", "discharge"])
def test_a_counter_shows_that_the_first_rows_are_lost(read, saved, counter):
    heading, *rows = Cycler(counter=counter).text().splitlines()
    discharge = [row for row in rows if ",-1.2" in row]
    assert read("\n".join([heading, *discharge[2:]])).discharges
    cut = saved("\n".join([heading, *discharge[3:]]))
    assert "its counter already shows 24 mAh" in read(cut).left_out
    assert read(cut, vouched=[cut.name]).discharges


def test_an_hour_that_the_only_clock_skips_is_not_counted_as_charge(read):
    rows = Cycler(load=120, wall_clock=True).text().splitlines()
    only_dates = [row.partition(",")[2] for row in rows]
    assert read("\n".join(only_dates)).discharges
    for at in range(150, len(rows)):
        readings, _, stamp = only_dates[at].rpartition(",")
        moment = datetime.strptime(stamp, "%d/%m/%Y %H:%M:%S") + timedelta(hours=1)
        only_dates[at] = f"{readings},{moment:%d/%m/%Y %H:%M:%S}"
    assert "daylight saving time" in read("\n".join(only_dates)).left_out


@pytest.mark.parametrize(
    "headings", ["Temp 1 (ambient),Temp 2 (cell)", "Chamber Temp (C),DUT Temp (C)", "Ambient Temp,Pack Temp"]
)
def test_the_cells_thermometer_is_known_by_its_other_names(read, headings):
    heading, *rows = Cycler().text().splitlines()
    (only,) = read("\n".join([f"{heading},{headings}", *(f"{row},24,5" for row in rows)])).discharges
    assert only.temperature == approx(5)


def with_column(text, heading, cell):
    """Add a column. `cell` is given each row's number from the end, and its cells."""
    first, *rows = text.splitlines()
    added = [f"{row},{cell(len(rows) - 1 - at, row.split(','))}" for at, row in enumerate(rows)]
    return "\n".join([f"{first},{heading}", *added])


@pytest.mark.parametrize("time_stated", [None, ""])
@pytest.mark.parametrize(
    ("heading", "percent"),
    [
        ("Capacity", lambda left, _: min(100, left / 2.9)),
        ("Capacity", lambda left, _: min(96, left // 3)),
        ("Capacity", lambda left, _: max(0, 100 - left / 2.9)),
        ("Capacity (%)", lambda left, _: left / 5),
    ],
)
def test_a_percentage_is_not_taken_for_a_counter(read, heading, percent, time_stated):
    found = read(with_column(Cycler(time_stated=time_stated).text(), heading, percent))
    assert found.discharges[0].capacity == approx(capacity(1200), rel=0.002)
    assert f"{heading!r} is a percentage" in found.notes[0] and "counter" not in found.columns


@pytest.mark.parametrize(("heading", "top"), [("Capacity (Ah)", 100), ("Capacity", 101), ("Capacity", 89)])
def test_a_counter_that_only_resembles_a_percentage_is_still_checked(read, heading, top):
    text = with_column(Cycler().text(), heading, lambda left, _: min(top, left * top / 290))
    assert "and its counter" in read(text).left_out


@pytest.mark.parametrize("cell", [lambda *_: 0, lambda *_: "", lambda *_: 2.4, lambda left, _: min(100, left / 2.9)])
def test_a_column_that_does_not_count_hides_no_working_counter(read, cell):
    wrong, right = (
        with_column(Cycler(counter="step", counter_error=error).text(), "Discharge Capacity", cell) for error in (2, 1)
    )
    assert "its counter 4656 mAh" in read(wrong).left_out
    assert read(right).discharges
    assert read(right).columns["counter"] == ("Capacity Ah", "Ah")


@pytest.mark.parametrize("blank", ["", "0"])
@pytest.mark.parametrize("counter", ["step", "net", "discharge"])
@pytest.mark.parametrize(("error", "used"), [(1, True), (1.009, True), (1.011, False), (0.5, False)])
def test_a_counter_that_is_filled_only_in_a_steps_last_row_is_checked(read, blank, counter, error, used):
    rows = Cycler(counter=counter, counter_error=error).text().splitlines()
    kept = (0, 31, 34, len(rows) - 1)
    found = read("\n".join(row if at in kept else f"{row.rpartition(',')[0]},{blank}" for at, row in enumerate(rows)))
    assert bool(found.discharges) == used
    assert used or "and its counter" in found.left_out


@pytest.mark.parametrize("written", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M"])
@pytest.mark.parametrize(("rows", "every", "end"), [(300, 10, 999), (300, 150, 999), (900, 50, 600)])
def test_a_wall_clock_that_is_blank_in_most_rows_is_checked(read, written, rows, every, end):
    def log(pace):
        def stamp(left, cells):
            moment = datetime(2026, 2, 28, 23) + timedelta(seconds=pace * float(cells[0]))
            return "" if left % every or left > end else moment.strftime(written)

        return with_column(Cycler(rows=rows).text(), "Date Time", stamp)

    assert "by its wall clock" in read(log(1.05)).left_out
    assert read(log(1)).discharges[0].notes == ()

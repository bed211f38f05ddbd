"""Each cycler's layout, and each way of saving it, gives the figures of the cell that it was made from."""

import gzip
import zipfile
from dataclasses import replace
from datetime import timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from jtmprog.errors import BadInput
from jtmprog.files.size_limits import SizeLimit
from jtmprog.files.tables import delimited
from jtmprog.fitting import log_survey, report, timestamps
from jtmprog.fitting.discharges import CellLayout, CellSpec
from jtmprog.fitting.log_survey import LogOptions, survey
from tests.files.workbooks import empty_cell, far_right_rows, with_rows
from tests.fitting import synthetic
from tests.fitting.synthetic import bdf, cycle, discharge, lines
from tests.support import sample


def assert_right(found, within=1.5):
    (only,) = found.discharges
    assert only.capacity == approx(synthetic.capacity(1200), abs=within)
    assert only.curve.voltage_with(7) == approx(synthetic.voltage_with(7, 1200), abs=1.5)
    assert only.load == approx(1200, abs=1)


@pytest.mark.parametrize(
    ("layout", "kind", "encoding"),
    [
        (synthetic.digatron, "Digatron", "ascii"),
        (synthetic.arbin, "Arbin", "utf-8-sig"),
        (synthetic.maccor, "Maccor", "ascii"),
        (synthetic.maccor_csv, "Maccor", "ascii"),
        (synthetic.biologic, "BioLogic", "cp1252"),
        (synthetic.biologic_stamped, "BioLogic", "cp1252"),
        (synthetic.basytec, "Basytec", "cp1252"),
        (synthetic.neware, "Neware", "gbk"),
        (synthetic.neware, "Neware", "cp932"),
        (synthetic.basytec, "Basytec", "cp949"),
        (synthetic.neware_chinese, "Neware", "gbk"),
        (synthetic.neware_layered, "Neware", "ascii"),
        (synthetic.neware_step_clock, "Neware", "utf-16"),
        (synthetic.novonix, "Novonix", "utf-8"),
        (synthetic.bdf_machine, "Battery Data Format", "ascii"),
    ],
)
def test_each_cyclers_export(read, layout, kind, encoding):
    found = read(layout(cycle()).replace("\n", "\r\n").encode(encoding))
    assert (found.kind, found.rows, found.partial) == (kind, len(cycle()), {})
    assert ["A is assumed" in note for note in found.notes] == [True] * (layout is synthetic.maccor_csv)
    assert found.discharges[0].temperature == approx(25)
    assert_right(found)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\n,").join(",\n") + "Total,5000000,5000,-1600,30000\n",
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", " | "),
        lambda text: text.replace(" ", "").replace(",", "   "),
        lambda text: text.replace("-", "−"),
        lambda text: '"' + text.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1],
        lambda text: text.replace("\n600.0", "\n" + text.partition("\n")[0] + "\n600.0"),
    ],
)
def test_other_ways_of_saving(read, change):
    found = read(change(bdf(discharge(every=5))))
    assert found.notes == []
    assert_right(found)


@pytest.mark.parametrize("style", [str, lambda text: text.translate(str.maketrans(".,", ",."))])
@pytest.mark.parametrize("places", [0, 1])
def test_thousands_separators(read, style, places):
    rows = lines(
        [], discharge(every=5), lambda s: style(f"{s.seconds:,.{places}f};{s.volts * 1000:,.0f};{s.amps * 1000:,.0f}")
    )
    assert_right(read("time (s);voltage (mV);current (mA)\n" + rows))


@pytest.mark.parametrize(
    "order",
    ["%Y-%m-%dT%H:%M:%S+01:00", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S", "%H:%M:%S"],
)
def test_a_wall_clock_across_midnight(read, order):
    assert_right(read(lines(["Time,U/V,I/A"], discharge(every=5), lambda s: f"{s.date:{order}},{s.volts},{s.amps}")))


@pytest.mark.parametrize("days", [("01/02/2026", "02/02/2026"), ("01/02/2026", "01/03/2026"), ("28/02/26", "01/03/26")])
def test_the_order_of_day_and_month_does_not_matter(days):
    stamps = timestamps.TimestampReader()
    before = stamps(f"{days[0]} 23:59:59")
    assert stamps(days[1]) - before == 1


def test_columns_that_the_user_names(read):
    text = lines(["Время;Ток;Напряжение;Т"], discharge(every=5), lambda s: f"{s.seconds / 60};{-s.amps};{s.volts};77")
    named = "time=Время:min", "current=Ток:A", "voltage=напряжение", "temperature=Т:°F"
    assert "--column" in read(text).left_out
    found = read(text.encode("cp1251"), *named, encoding="cp1251")
    assert_right(found)
    assert found.discharges[0].temperature == approx(25)


@pytest.mark.parametrize("head", [[], ["a,b,c"]])
def test_columns_by_number(read, head):
    samples = discharge(every=5)
    found = read(
        lines(head, samples, lambda s: f"{s.volts},{s.amps},{s.seconds}"), "time=3:s", "voltage=1", "current=2:A"
    )
    assert found.rows == len(samples)
    assert_right(found)


def test_a_missing_unit_is_never_assumed_in_silence(read):
    def table(amps):
        return lines(["time,voltage,current"], discharge(every=5), lambda s: f"{s.seconds},{s.volts},{s.amps * amps}")

    found = read(table(1000))
    assert_right(found)
    assert ["s is assumed" in found.notes[0], "mA is assumed" in found.notes[1]] == [True, True]
    assert "--column current=NAME:UNIT" in read(table(50)).left_out


def test_a_few_unreadable_rows_are_named_and_many_refuse_the_file(read):
    text = bdf(discharge(every=5))
    found = read(text.replace("\n600.0,", "\nOVER,") + "7300.0,3")
    assert_right(found)
    assert found.notes == ["2 row(s) cannot be read and were skipped: line 121 has 'OVER' for the time"]
    assert_right(read(text.replace("-1.2000", "9.9E37", 1)), within=3)
    assert "rows cannot be read" in read(text.replace("-1.2000", "nan")).left_out


def test_times_that_a_spreadsheet_has_cut_short_are_refused(read):
    text = lines(["Time,U/V,I/A"], discharge(), lambda s: f"{synthetic.clock(s.seconds)[3:]},{s.volts},{s.amps}")
    assert "'00:30.000' for the time" in read(text).left_out


def workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_whose_log_goes_on_in_a_second_sheet(read, tmp_path):
    head = ["Data_Point", "Test_Time(s)", "Step_Time(s)", "Date_Time", "Current(A)", "Voltage(V)"]
    rows = [[1, s.seconds, s.step_seconds, s.date, s.amps, s.volts] for s in cycle()]
    sheets = {"Global_Info": [["TEST REPORT"]], "Channel_1": [head, *rows[:250]], "Channel_1_1": [head, *rows[250:]]}
    assert_right(read(workbook(tmp_path / "arbin.xlsx", sheets)))


def test_a_workbook_with_a_log_on_each_sheet(tmp_path):
    def sheet(load):
        rows = (
            [timedelta(seconds=s.step_seconds), timedelta(hours=23, seconds=s.seconds), s.amps, s.volts]
            for s in cycle(load)
        )
        return [["Time", "Total Time", "Current(A)", "Voltage(V)"], *rows]

    path = workbook(tmp_path / "n.xlsx", {"slow": sheet(1200), "fast": sheet(2400)})
    slow, fast = survey([path], LogOptions(CellSpec(4200, 3000), CellLayout()))
    assert (slow.name, fast.name, fast.discharges[0].load) == ("n.xlsx [slow]", "n.xlsx [fast]", approx(2400))
    assert_right(slow)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "it is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (b"BIO-LOGIC MODULAR FILE\x1a", ".mpr"),
        (b"NEWARE2026", ".nda"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
        (gzip.compress(bdf(discharge()).encode())[:-99], "damaged"),
        (b"x" * 3_000_000, "not a table"),
        (b"time/s,U/V,I/A\n", "no rows"),
        (b"time/s,U/V,load\n1,2,3\n", "--column current=NAME"),
        (bdf(discharge()[::-1]).encode(), "backwards"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(read, content, reason):
    assert reason in read(content).left_out


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(("limit", "value"), [("rows", 100), ("file_bytes", 30_000)])
def test_a_file_past_a_limit_is_refused_before_any_is_read(read, monkeypatch, pack, limit, value):
    monkeypatch.setattr(log_survey, "LOG_LIMITS", replace(log_survey.LOG_LIMITS, **{limit: SizeLimit("", value, "")}))
    monkeypatch.setattr("jtmprog.fitting.log_survey.read_logs", None)
    with pytest.raises(BadInput, match="larger than the limit"):
        read(pack(bdf(discharge(every=5)).encode()))


def test_a_workbook_is_limited_by_its_unpacked_size(read, tmp_path, monkeypatch):
    monkeypatch.setattr(
        log_survey, "LOG_LIMITS", replace(log_survey.LOG_LIMITS, unpacked_bytes=SizeLimit("", 100_000, ""))
    )
    with zipfile.ZipFile(tmp_path / "x.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 100_001)
    with pytest.raises(BadInput, match="unpacked workbook"):
        read(tmp_path / "x.xlsx")


def test_a_workbook_is_limited_by_its_extent(read, tmp_path):
    rows = [["time/s", "U/V", "I/A"], *([s.seconds, s.volts, s.amps] for s in discharge(every=5))]
    path = workbook(tmp_path / "x.xlsx", {"log": rows})
    assert_right(read(with_rows(path, far_right_rows(2000, 3000))))
    with pytest.raises(BadInput, match="limit of 1,048,576 rows"):
        read(with_rows(path, empty_cell("A", 2_000_000_000)))


@pytest.mark.parametrize(
    "heading",
    [
        "Minutes,Volts,mAmps",
        "Time (min),PackVolts,AvgmAmps",
        "Time (min),AvgCellVolts,milliamps",
    ],
)
def test_a_unit_in_a_headings_name(read, heading):
    found = read(lines([heading], discharge(every=5), lambda s: f"{s.seconds / 60},{s.volts},{s.amps * 1000}"))
    assert_right(found)
    assert found.assumed == set()


@pytest.mark.parametrize(("name", "scale"), [("LoadAmps", 1), ("Load mAmps", 1000), ("LoadMilliAmps", 1000)])
def test_a_unit_in_the_name_that_the_user_gives(read, name, scale):
    text = lines([f"time/s,U/V,{name}"], discharge(every=5), lambda s: f"{s.seconds},{s.volts},{s.amps * scale}")
    found = read(text, f"current={name}")
    assert_right(found)
    assert found.notes == []


@pytest.mark.parametrize(
    ("columns", "used"),
    [
        ("Ambient temperature (°C),Cell surface temperature (°C)", 1),
        ("Temperature (C),Battery Temp (C)", 1),
        ("Chamber Temp,Aux_Temperature_1 (C)", 1),
        ("Aux_Temp_Chamber,T1", 1),
        ("EVTemp (C),LogTemp001", 1),
        ("Room temperature,Other", 0),
    ],
)
def test_the_cells_thermometer_comes_before_the_airs(read, columns, used):
    found = read(lines([f"time/s,U/V,I/A,{columns}"], discharge(), lambda s: f"{s.seconds},{s.volts},{s.amps},24,0.5"))
    assert found.discharges[0].temperature == approx((24, 0.5)[used])
    assert found.columns["temperature"][0] == columns.split(",")[used]
    assert ("of the air" in "".join(report.describe(found))) == (used == 0)


def test_rows_that_are_quoted_whole(read):
    assert_right(read("".join(f'"{line}"\n' for line in synthetic.arbin(cycle()).splitlines())))


@pytest.mark.parametrize("layout", [synthetic.novonix, synthetic.digatron, synthetic.bdf_machine])
@pytest.mark.parametrize("restart", ["resumes", "writes its rows again", "starts from full"])
def test_a_restarted_test_with_a_second_heading(read, layout, restart):
    samples = discharge()
    before = samples[:10]
    if restart == "starts from full":
        before = [replace(each, seconds=each.seconds + 7) for each in before]
    found = read(layout(before) + layout(samples[10:] if restart == "resumes" else samples))
    assert found.notes == []
    assert_right(found)


def test_a_second_heading_with_other_columns_is_refused(read):
    samples = discharge()
    rest = lines(["Test Time / s,Voltage / V,Current / mA"], samples[99:], lambda s: f"{s.seconds},{s.volts},-1200")
    assert "line 101 is a heading with other columns" in read(bdf(samples[:99]) + rest).left_out


def test_no_cell_of_a_key_file_is_quoted(read):
    keys = "1 2 3\n" + "unseal 1234ABCD 5678ABCD\nABCD1234 ABCD5678 1\n" * 3
    assert read(keys, "time=1:s", "voltage=2", "current=3:A").left_out.endswith("line 2 has no number for the time")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Время;Ток;Вольт"),
        ("cp932", "時間;電流;電圧"),
        ("big5", "時間;電流;電壓"),
        ("cp949", "시간;전류;전압"),
    ],
)
def test_a_named_column_is_found_in_any_usual_code_page(read, encoding, names):
    text = lines([names], discharge(every=5), lambda s: f"{s.seconds};{s.amps};{s.volts}")
    time, current, voltage = names.split(";")
    assert_right(read(text.encode(encoding), f"time={time}:s", f"current={current}:A", f"voltage={voltage}"))


def test_a_log_whose_heading_lies_past_the_first_batch(read, monkeypatch):
    monkeypatch.setattr(delimited, "_BATCH_CHARACTERS", 20)
    assert read(synthetic.digatron(cycle())).rows == len(cycle())


CELLS = st.sampled_from(["", "0", "-1.2", "3.0", "4.2", "2.5", "600", "1e308", "-1e308", "1e-320", "nan", '"', "1:2:3"])


@given(st.dictionaries(st.tuples(st.integers(0, 40), st.integers(0, 4)), CELLS, max_size=6), st.integers(0, 41))
def test_a_damaged_log_is_read_or_left_out(tmp_path_factory, damage, length):
    rows = [line.split(",") for line in synthetic.bdf_machine(discharge(every=200)).splitlines()]
    for (row, column), cell in damage.items():
        rows[row][column] = cell
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("\n".join(map(",".join, rows[: length + 20])))
    (found,) = survey([path], LogOptions(CellSpec(4200, 3000), CellLayout()))
    assert found.left_out or all(0 < each.capacity < 3000 for each in found.discharges)


@pytest.mark.parametrize(
    ("name", "milliamp_hours", "millivolts"),
    [
        ("lg-m50/Cell782_0p1C_25degC.csv", 4719, 3260),
        ("lg-m50/Cell782_0p1C_0degC.csv", 4305, 3332),
        ("lg-m50/Cell786_0p5C_25degC.csv", 4541, 3232),
        ("lg-m50/Cell786_0p5C_0degC.csv", 4066, 3184),
        ("lg-hg2/25degC_549_C20DisCh.csv", 2715, 3250),
        ("lg-hg2/25degC_551_Cap_1C.csv", 2633, 3222),
        ("lg-hg2/25degC_549_Dis_2C.csv", 2552, 3151),
    ],
)
def test_real_logs(read, name, milliamp_hours, millivolts):
    last = read(sample(f"cells/{name}")).discharges[-1]
    assert (last.capacity, last.curve.voltage_with(7)) == approx((milliamp_hours, millivolts), abs=1)


@pytest.mark.parametrize(("name", "rows"), [("arbin.csv", 13), ("basytec.txt", 74), ("maccor.csv", 15)])
def test_real_logs_with_no_discharge(read, name, rows):
    found = read(sample(f"cells/cyclers/{name}"))
    assert (found.kind.lower(), found.rows, found.left_out) == (name[:-4], rows, "it holds no whole discharge")

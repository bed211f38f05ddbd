"""A scan is read rightly or refused, whatever the scanner, the link and the keyboard do to it."""

import random

import pytest

from jtmprog import api
from jtmprog.cli.screen.keyboard import Keyboard
from jtmprog.cli.screen.terminal import windows_key
from jtmprog.station.scanning import read_scan, separator_named
from tests.line.scanner import FAULTS, keys_of
from tests.support import GOLDEN, JTM, write

GS1 = "(01)09506000134352(11)260531(10)L7(21)00042"
RAW = "01095060001343521126053110L7\x1d2100042"


@pytest.mark.parametrize(
    ("scanned", "barcode"),
    [
        ("\ufeffA-1 ", "A-1"),
        ("]C0A-1", "A-1"),
        ("】Q1A-1", "A-1"),
        ("Ａ－０１２", "A-012"),
        ("\x02A-1\x03", "A-1"),
        ("]C101095060001343521126053110L7\x1d2100042", GS1),
        ("01095060001343521126053110L7\x1d2100042", GS1),
        (GS1, GS1),
        (f"[)>\x1e05\x1d{RAW}\x1e\x04", GS1),
        ("012345678901234567890", "012345678901234567890"),
    ],
)
def test_scans_as_scanners_send_them(scanned, barcode):
    assert read_scan(scanned).barcode == barcode


@pytest.mark.parametrize(
    "scanned", ["]C1", "A\x1b[2J", "x" * 200, "]d20109506000134353", "[)>\x1e06\x1dS1\x1e\x04", "[)>06S1", "]c0kx-77a"]
)
def test_a_scan_that_is_no_barcode_is_refused(scanned):
    with pytest.raises(api.BadInput):
        read_scan(scanned)


@pytest.mark.parametrize("prefix", ["", "]d2"])
@pytest.mark.parametrize("name", ["~", "|", "*", "%", "<GS>", "{GS}", "^]", "F8", "F2", "space", "TAB"])
def test_a_key_in_place_of_gs_is_refused_until_the_station_names_it(prefix, name):
    key = separator_named(name)
    scanned = prefix + RAW.replace("\x1d", key)
    assert read_scan(scanned, key).barcode == GS1
    with pytest.raises(api.BadInput):
        read_scan(scanned)


def test_a_lot_that_has_swallowed_the_serial_is_refused_unless_the_scanner_is_known_to_send_gs():
    with pytest.raises(api.BadInput, match="no GS between"):
        read_scan(RAW.replace("\x1d", ""))
    assert read_scan("010950600013435210L2104", "\x1d").elements["10"] == "L2104"


def test_the_stand_in_for_gs_stays_in_a_code_that_is_not_gs1():
    assert read_scan("A~1", "~").barcode == "A~1"


def test_the_station_names_its_scanners_gs(cli, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\nscanner: {gs: '~'}\nfixtures: [{name: A, port: 'sim:'}]")
    image = write(tmp_path / "g.yaml", "format: 1\nchip: jtm6002\nfields: {design_capacity: 1000 mAh}")
    assert (
        cli("line", "run", image, "--station", station, "--json", stdin=RAW.replace("\x1d", "~")).json["serial"] == GS1
    )


def entries(keys, is_label=lambda text: text == "A"):
    """`keys` are pairs of a wait and the bytes that follow it."""
    keyboard, now, found = Keyboard(is_label), 0, []
    for wait, chunk in keys:
        now += wait
        found += keyboard.take(now)
        keyboard.feed(chunk, now)
    found += keyboard.take(now + 1)
    assert not keyboard.ended
    return found


def whole(keys):
    return [entry.text for entry in entries(keys) if not entry.broken]


def typed(text):
    return [(0.15, character.encode()) for character in text]


@pytest.mark.parametrize("fault", FAULTS)
def test_under_each_fault_a_code_is_read_rightly_or_refused_aloud(fault):
    for seed in range(100):
        rng = random.Random(seed)
        barcode, raw = rng.choice([("KX2611-004417", "KX2611-004417"), (GS1, RAW)])
        found = entries([*keys_of(raw, fault, rng), (2, b"NEXT-1\r")])
        assert found[-1].text.endswith("NEXT-1")
        read, refused = [], 0
        for entry in found:
            try:
                read += [] if entry.broken else [read_scan(entry.text).barcode]
                refused += entry.broken
            except api.BadInput:
                refused += 1
        assert set(read) <= {barcode, "NEXT-1"}, (seed, found)
        assert barcode in read or refused, (seed, found)


def test_a_stall_in_mid_code():
    assert whole([(0, b"KX2611-00"), (0.7, b"4417\r")]) == []
    assert (
        whole([(0, b"KX2611-00"), (0.3, b"4417\r")]) == whole([(0, b"KX2611-004417"), (3, b"\r")]) == ["KX2611-004417"]
    )


def test_a_person_can_type_and_correct_a_code():
    (entry,) = entries([(0, b"\x1b[A"), *typed("KX-7é\x7f7A\r")])
    assert (entry.text, entry.by_hand, entry.broken) == ("KX-77A", True, False)
    assert whole([*typed("q\x7f"), (1, b"KX-77A\r")]) == ["KX-77A"]


def test_a_label_and_its_pack_may_come_in_one_burst():
    assert whole([(0, b"A\r\nP1\r\nA\r\nP2\r\n")]) == ["A", "P1", "A", "P2"]


def test_ctrl_c_and_ctrl_d_work_on_their_own():
    with pytest.raises(KeyboardInterrupt):
        entries([(0, b"q"), (1, b"\x03")])
    keyboard = Keyboard()
    keyboard.feed(b"\x04", 0)
    assert keyboard.take(1) == [] and keyboard.ended


@pytest.mark.parametrize(
    ("characters", "sent"), [("\x00B", separator_named("F8")), ("\xe0H", "\x1b[0;72~"), ("B", "B")]
)
def test_a_special_key_of_windows_never_becomes_a_letter(characters, sent):
    assert windows_key(iter(characters).__next__) == sent.encode()


def kinds(result):
    return [line["error"]["kind"] if "error" in line else line["outcome"] for line in result.lines]


def test_codes_that_differ_only_in_case_are_duplicates(cli):
    result = cli("line", "run", JTM, "--port", "sim:", "--json", stdin="KX-77A\nP2\nkx-77a\n")
    assert kinds(result) == ["pass", "pass", "already-passed"]


@pytest.mark.parametrize(
    ("scanned", "said"), [("kx2611-004417", "Caps Lock"), ("KX2611ß004417", "layout"), ("ЛЧ2611-004417", "layout")]
)
def test_caps_lock_and_another_layout_are_named(cli, scanned, said):
    result = cli("line", "run", GOLDEN / "jtm6002-1s.yaml", "--port", "sim:", stdin=scanned)
    assert result.code == 2 and said in result.out and "takes any word" not in result.err


def test_a_wide_pattern_is_warned_of_and_still_takes_no_heading_or_stray_label(cli, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, port: 'sim:'}, {name: B, port: 'sim:'}]")
    result = cli("line", "run", JTM, "--station", station, "--json", stdin="A\nBarcode\nA\nC\nP1\n")
    assert kinds(result) == ["bad-barcode", "bad-barcode", "no-fixture"] and "takes any word" in result.err


def test_the_end_of_an_iso_15434_label_does_not_end_a_pipe(cli):
    result = cli("line", "run", JTM, "--port", "sim:", "--json", stdin="[)>\x1e06\x1dS1\x1e\x04\r\nP1\r\n\x1a")
    assert kinds(result) == ["bad-barcode", "pass"]

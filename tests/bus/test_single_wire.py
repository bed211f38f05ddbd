import itertools
import json
import math
import re
import subprocess
from contextlib import contextmanager
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jtmprog import api
from jtmprog.bus.adapters.ftdi import connect
from jtmprog.bus.protocol import Frame
from jtmprog.bus.registers import WireLine as HostLine
from jtmprog.bus.registers import WireRegisters
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import batches, compile_frame, decode_frame, pulses
from jtmprog.clock import VirtualClock
from jtmprog.errors import BadInput, BusError
from jtmprog.sim.adapters.usb import LibusbAdapter, plugged
from jtmprog.sim.adapters.wire_line import GaugePulses, LineSampler, SimWireLine
from jtmprog.sim.pack import SimPack
from jtmprog.sim.targets import HostViolation
from tests.bus.rigs import HDQ16, SWI, Memory
from tests.support import BQ_LI, JTM, key_file, need_program

TIMINGS = st.sampled_from([SWI, HDQ16])


def with_answer(sent, lows, sample=4):
    """The line as sampled, with low pulses of (µs after the host's last falling edge, width) laid over it."""
    origin = pulses(sent, sample)[-1].start
    spans = [(origin + start, origin + start + width) for start, width in lows]
    return "".join("0" if any(a <= (i + 0.5) * sample < b for a, b in spans) else level for i, level in enumerate(sent))


@given(TIMINGS, st.integers(0, 127), st.integers(0, 65535))
def test_what_is_sent_is_inside_the_host_limits_with_margin(timing, register, value):
    value %= 1 << timing.data_bits
    waveform = compile_frame(Frame(register, value), timing)
    opening, *bits = pulses(waveform, timing.sample)
    assert opening.width >= 1.1 * 190 and bits[0].start - opening.width >= 1.25 * 40
    assert all(later.start - earlier.start >= 1.05 * 190 for earlier, later in itertools.pairwise(bits))
    assert all(10 <= bit.width <= 40 or timing.host_zero[0] + 15 <= bit.width <= 130 for bit in bits)
    assert sum((bit.width < 50) << n for n, bit in enumerate(bits)) == register | 0x80 | value << 8
    assert len(waveform) % 8 == 0 and waveform.endswith("1" * 15)


@given(TIMINGS, st.integers(0, 65535), st.data())
def test_any_legal_jitter_decodes(timing, value, data):
    value %= 1 << timing.data_bits
    start, lows = data.draw(st.floats(*timing.gauge_response)), []
    for bit in range(timing.data_bits):
        lows.append((start, data.draw(st.floats(*(timing.gauge_one if value >> bit & 1 else timing.gauge_zero)))))
        start += data.draw(st.floats(*timing.gauge_cycle))
    sent = compile_frame(Frame(5), timing)
    assert decode_frame(Frame(5), sent, with_answer(sent, lows), timing) == value


GOOD = [(300 + 205 * n, 41) for n in range(8)]


@pytest.mark.parametrize(
    ("lows", "kind"),
    [
        ([], "no-contact"),
        (GOOD[:3] + GOOD[4:], "missing-bit"),
        ([*GOOD[:7], (GOOD[7][0], 65)], "pulse-timing"),
        ([*GOOD[:7], (GOOD[7][0], 20)], "pulse-timing"),
        ([*GOOD[:7], (GOOD[7][0], 170)], "pulse-timing"),
        ([(300 + 270 * n, 41) for n in range(8)], "pulse-timing"),
        ([(start + 700, width) for start, width in GOOD], "pulse-timing"),
        ([*GOOD, (2100, 41)], "collision"),
        ([(-700, 150), *GOOD], "collision"),
        ([(-5000, 20000)], "bus-stuck"),
    ],
)
def test_each_fault_is_its_own_error(lows, kind):
    sent = compile_frame(Frame(5), SWI)
    with pytest.raises(BusError) as raised:
        decode_frame(Frame(5), sent, with_answer(sent, lows), SWI)
    assert raised.value.kind == kind


@given(st.lists(st.integers(100, 230), max_size=40))
def test_batches_are_full_and_never_overfull(sizes):
    runs = batches(["1" * 8 * size for size in sizes], 1020)
    assert [index for run in runs for index in run] == list(range(len(sizes)))
    assert all(sum(sizes[run.start : run.stop]) <= 1020 for run in runs)
    assert all(sum(sizes[run.start : run.stop + 1]) > 1020 for run in runs[:-1])


@contextmanager
def engine_to(target, timing, *times):
    clock = VirtualClock()
    device = LibusbAdapter(
        clock, SimWireLine(target, GaugePulses(timing.data_bits, timing.host_zero[0], *times), clock)
    )
    with plugged(device):
        adapter = connect(device.url(), clock)
        yield adapter.wire(timing), device
        adapter.close()


@pytest.mark.parametrize(
    ("timing", "corner"),
    [
        (t, corner)
        for t in (SWI, HDQ16)
        for corner in itertools.product(t.gauge_one, t.gauge_zero, t.gauge_cycle, t.gauge_response)
    ],
)
def test_every_corner_through_the_emulated_adapter(timing, corner):
    values = [value % (1 << timing.data_bits) for value in (0, 0xFFFF, 0xA55A, 0x8001, 0x7FFE, 0x00C3, 0x1234)]
    with engine_to(Memory(), timing, *corner) as (engine, _):
        engine.exchange([Frame(120 + n, value) for n, value in enumerate(values)])
        assert engine.exchange([Frame(120 + n) for n in range(len(values))]) == values


def test_six_reads_share_one_usb_exchange():
    target = Memory()
    target.cells = {0: 1}
    with engine_to(target, SWI) as (engine, device):
        writes = device.bulk_writes
        engine.exchange([Frame(0)] * 12)
        assert device.bulk_writes - writes == 2


@pytest.mark.parametrize("change", [{"send_zero": 70}, {"send_cycle": 180}, {"send_break": 160}, {"send_recovery": 20}])
def test_a_host_out_of_limits_is_refused_by_the_engine_and_failed_by_the_simulator(change):
    clock, timing = VirtualClock(), replace(SWI, **change)
    sampler = LineSampler(SimWireLine(Memory(), GaugePulses(8, 86), clock), 4)
    with pytest.raises(BadInput):
        SingleWire(sampler, timing, clock)
    with pytest.raises(HostViolation):
        sampler.shift(compile_frame(Frame(1, 0), timing))


def test_a_word_that_carries_between_its_bytes_is_read_again():
    class Carrying(Memory):
        reads = 0

        def wire_read(self, register):
            self.reads += 1
            return (0x0EFF if self.reads < 2 else 0x0F00).to_bytes(2, "little")[register - 8]

    with engine_to(Carrying(), SWI) as (engine, device):
        assert WireRegisters(HostLine(engine, device.clock, 8)).read_word(8) == 0x0F00


def test_the_frame_lost_after_deep_sleep_is_not_a_write(single_wire):
    single_wire("raw", "write", "set_fullsleep")
    single_wire.pack.wait(60)
    assert single_wire.pack.describe()["power_mode"] == "fullsleep"
    assert single_wire("raw", "write", "set_hibernate").code == 0
    assert single_wire.pack.gauge.core.switches & 0x40


def test_unasked_interrupt_frames_spoil_nothing(single_wire, tmp_path):
    single_wire.use("jtm6002", voltage="3.1 V")
    single_wire("raw", "write", "set_swi_inten")
    result = single_wire(
        "raw", "read", "control_status", "--json", "--chip", "jtm6002", "--trace", tmp_path / "t.jsonl"
    )
    assert result.json["bits"]["swi_inten"] == 0 and "collision" in (tmp_path / "t.jsonl").read_text()


def test_doctor_prints_each_time_beside_its_limit_and_margin(single_wire):
    single_wire.use("jtm6002", one=36, zero=140, cycle=200, response=900)
    found = {each["name"]: each for each in single_wire("doctor", "--json").json["pulses"]}
    assert {name: each["margin"] for name, each in found.items()} == {"one": 4, "zero": 5, "cycle": 10, "response": 50}
    single_wire.use("bq2060a", response=400)
    result = single_wire("doctor")
    assert result.code == 1 and re.search(r"response +400 to 400 µs +190 to 320 µs +-80 µs +OUT OF LIMITS", result.out)
    single_wire.use("jtm6002", one=80)
    result = single_wire("doctor")
    assert result.code == 1 and "No answer held a one" in result.err


def sigrok(path, decoder, annotation):
    command = [need_program("sigrok-cli"), "-I", "vcd", "-i", path, "-P", decoder, "-A", annotation]
    return [line.partition(": ")[2] for line in subprocess.check_output(command, text=True).splitlines()]


def test_sigrok_reads_the_waveform(single_wire, tmp_path):
    vcd = tmp_path / "x.vcd"
    assert single_wire("raw", "read", "0x63", "--count", 1, "--chip", "jtm6002", "--trace", vcd).code == 0
    # One character a bit at 57600 baud, where anything above 0xF8 is a 1; a break reads as 0x00.
    bits = [int(text, 16) > 0xF8 for text in sigrok(vcd, "uart:rx=line:baudrate=57600", "uart=rx-data") if text != "00"]
    assert [sum(bit << n for n, bit in enumerate(bits[at : at + 8])) for at in range(0, 32, 8)] == [
        0x62,
        7,
        0x63,
        ord("J"),
    ]
    widths = [float(text.split()[0]) for text in sigrok(vcd, "timing:data=line", "timing=time")[::2]]
    assert widths[:9] == [216, 116, 20, 116, 116, 116, 20, 20, 116]
    assert all(32 <= width <= 50 or 80 <= width <= 145 for width in widths[9:17])


def test_the_waveform_leaves_out_frames_that_carry_keys(single_wire, tmp_path):
    single_wire("seal", "--yes")
    assert single_wire("unseal", "--trace", tmp_path / "x.vcd").code == 0
    bits = [
        int(t, 16) > 0xF8
        for t in sigrok(tmp_path / "x.vcd", "uart:rx=line:baudrate=57600", "uart=rx-data")
        if t != "00"
    ]
    data = bytes(sum(bit << n for n, bit in enumerate(bits[at : at + 8])) for at in range(0, len(bits), 8))
    assert b"\x80\x01\x81\x00" in data and b"\x80\x14" not in data and b"\x80\x72" not in data


class TestReplay:
    def test_a_whole_run_replays_with_its_keys_masked(self, any_bus, cli, tmp_path):
        for name in ("first", "again"):
            arguments = ("program", JTM, "--serial", "A1", "--keys", key_file(tmp_path), "--json")
            logged = any_bus(*arguments, "--trace", tmp_path / f"{name}.jsonl").json
            replayed = cli(*arguments, "--port", f"replay:{tmp_path}/{name}.jsonl").json
            assert logged["ok"] and replayed["ok"] and replayed["measurements"] == logged["measurements"]

    def test_a_pack_that_has_its_own_keys_already_replays_with_any_master(self, rig, cli, tmp_path):
        for name in ("logged.yaml", "other.yaml"):
            assert cli("keys", "new", "--per-pack", "-o", tmp_path / name).code == 0
        job, trace = ("program", JTM, "--serial", "A1"), tmp_path / "t.jsonl"
        for _ in range(2):
            assert rig(*job, "--keys", tmp_path / "logged.yaml", "--trace", trace).code == 0
            assert cli(*job, "--keys", tmp_path / "other.yaml", "--port", f"replay:{trace}").code == 0

    def test_a_run_over_two_ports_replays(self, ftdi, cli, tmp_path):
        ftdi.use("bq2060a", BQ_LI)
        arguments = ("program", BQ_LI, "--serial", "A-1")
        assert ftdi(*arguments, "--trace", tmp_path / "t.jsonl", eeprom=True).code == 0
        assert cli(*arguments, "--port", f"replay:{tmp_path}/t.jsonl").code == 0

    def test_a_failure_replays_as_that_failure(self, cli, tmp_path):
        arguments = ("program", JTM, "--serial", "A1", "--json")
        logged = cli(*arguments, "--port", "sim:?fault=stuck&at=150&lasting=1", "--trace", tmp_path / "t.jsonl")
        assert logged.kind == (3, "bus-stuck")
        assert cli(*arguments, "--port", f"replay:{tmp_path}/t.jsonl").json["error"] == logged.json["error"]

    def test_another_command_says_where_it_leaves_the_trace(self, cli, tmp_path):
        cli("info", "--port", "sim:", "--trace", tmp_path / "t.jsonl")
        assert json.loads((tmp_path / "t.jsonl").read_text().splitlines()[0])["format"] == 1
        assert cli("reset", "--port", f"replay:{tmp_path}/t.jsonl", "--json").kind == (3, "replay-diverged")

    @pytest.mark.parametrize("content", [b"", b"\xff\xfe", b"{}", b"[1]", b'{"format": 1}\n{"t": "x"}'])
    def test_what_is_no_trace_is_refused(self, cli, tmp_path, content):
        (tmp_path / "t.jsonl").write_bytes(content)
        assert cli("info", "--port", f"replay:{tmp_path}/t.jsonl").code == 2


def test_the_plain_simulator_works_at_pulse_level_too():
    with (
        api.open_pack(SimPack("jtm6002", zero=160), bus="swi") as pack,
        pytest.raises(BusError, match="low pulse of 160"),
    ):
        pack.info()


@pytest.mark.parametrize(
    "times",
    [
        {"gauge_cycle": (190, math.inf)},
        {"gauge_cycle": (190, 5000)},
        {"gauge_response": (190, 31000)},
        {"send_cycle": 2500},
    ],
)
def test_times_that_make_a_frame_too_long_for_the_adapter_are_refused(times):
    clock = VirtualClock()
    with pytest.raises(BadInput, match="longer than the 32640 µs that the adapter can hold"):
        SingleWire(LineSampler(None, SWI.sample), replace(SWI, **times), clock)

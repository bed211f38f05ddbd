"""Odd answers, impossible readings and error messages, through real PyVISA on loopback."""

import os
import socket
import threading
import time
from contextlib import closing, contextmanager, suppress
from itertools import pairwise

import pytest

from jtmprog.bench.config import InstrumentSpec, MeterSpec
from jtmprog.bench.instrument_bench import Instruments
from jtmprog.bench.manual import PromptMeter
from jtmprog.bench.meter import ScpiMeter
from jtmprog.cli.stdin import stdin_exists, stdin_has_ended
from jtmprog.clock import VirtualClock
from jtmprog.errors import InstrumentError
from jtmprog.sim.bench.models import emulate
from jtmprog.sim.bench.scpi import in_process, serving, sim_instrument
from jtmprog.sim.pack import SimPack
from tests.bench.rig import LOAD, rig
from tests.bench.test_models import station_file
from tests.support import BQ_LI, JTM


@pytest.fixture
def dmm():
    return sim_instrument("multimeter", SimPack(None, voltage="3700 mV"))


@contextmanager
def scripted(device, reply):
    """Serve a device whose output is `reply(line, answer)`: packets, sent 2 ms apart."""

    def serve():
        with suppress(OSError):
            while True:
                connection, _ = listener.accept()
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with suppress(OSError), connection, connection.makefile() as lines:
                    for line in map(str.strip, lines):
                        for index, packet in enumerate(reply(line, device.handle(line))):
                            time.sleep(0.002 * index)
                            connection.sendall(packet.encode())

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
        with suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)


@contextmanager
def meter_on(connection, **settings):
    with connection as resource:
        spec = InstrumentSpec.model_validate({"resource": resource, "timeout": "2 s"} | settings)
        with closing(Instruments({"dmm": spec})) as instruments:
            yield ScpiMeter(instruments, MeterSpec(instrument="dmm"), VirtualClock())


def plain(answer):
    return [] if answer is None else [f"{answer}\n"]


FORMS = {
    "NULs after the terminator": lambda line, answer: [f"{each}\0\0" for each in plain(answer)],
    "NULs before the terminator": lambda line, answer: plain(answer and f"{answer}\0\0\0"),
    "CR LF": lambda line, answer: plain(answer and f"{answer}\r"),
    "an empty line after every write": lambda line, answer: plain(answer or ""),
    "OK after every write": lambda line, answer: plain(answer or "OK"),
    "a second line with a reading": lambda line, answer: plain(f"{answer}\n0" if line == "READ?" else answer),
    "a late second line": lambda line, answer: plain(answer) + ["0\n"] * (line == "READ?"),
    "a late second line after every answer": lambda line, answer: plain(answer) + ["0\n"] * (answer is not None),
    "a 2700's elements": lambda line, answer: plain(
        f"{answer}VDC,+11.664SECS,+00236RDNG#" if line == "READ?" else answer
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_answer_form_needs_no_setting(dmm, form):
    with meter_on(scripted(dmm, FORMS[form])) as meter:
        readings = [meter.read(quantity) for quantity in ("voltage", "temperature") * 3]
        assert readings == pytest.approx([3700, 25] * 3, abs=0.5)
        assert meter.instrument.connections == 1 and not meter.instrument.lacks


def test_a_line_that_comes_unasked_is_not_the_next_answer(dmm):
    unasked = []

    def reply(line, answer):
        return plain(f"{answer}\n{unasked.pop()}" if line == "FUNC?" and unasked else answer)

    with meter_on(scripted(dmm, reply)) as meter:
        for count in range(5):
            unasked.extend(["0"] * (count == 2))
            assert meter.read("voltage") == pytest.approx(3700, abs=0.5)


def test_an_instrument_that_adds_nothing_costs_no_extra_query_once_it_is_known(dmm):
    with meter_on(serving(dmm)) as meter:
        for _ in range(3):
            dmm.heard.clear()
            meter.read("voltage")
        assert dmm.heard == ["READ?", "*ESR?", "SYST:ERR?", "FUNC?"]


def test_blank_answers_are_called_a_broken_link(dmm):
    def reply(line, answer):
        return plain("" if line == "READ?" else answer)

    with (
        meter_on(scripted(dmm, reply), timeout="150 ms") as meter,
        pytest.raises(InstrumentError, match=r"only a blank line for `READ\?`: the link is broken"),
    ):
        meter.read("voltage")


def test_a_pause_follows_each_command(dmm):
    sent = []
    with meter_on(serving(dmm), pause="10 ms") as meter:
        meter.read("voltage")
        resource = meter.instrument._link._resource
        write = resource.write
        resource.write = lambda line: (sent.append(time.perf_counter()), write(line))
        meter.read("temperature")
    assert len(sent) > 5 and min(later - earlier for earlier, later in pairwise(sent)) >= 0.0099


def answering(device, reading):
    handle = device.handle
    device.handle = lambda line: reading if line == "READ?" else handle(line)
    return device


@pytest.mark.parametrize(
    ("quantity", "inside", "outside"),
    [
        ("voltage", "500", "500.1"),
        ("voltage", "-500", "-1.00000E+9"),
        ("current", "-500", "-500.1"),
        ("temperature", "-100", "-100.1"),
        ("temperature", "300", "300.1"),
        ("voltage", "0", "+1.00000E+10"),
        ("voltage", "0", "9.91E37"),
        ("voltage", "0", "NAN"),
    ],
)
def test_a_reading_that_no_pack_could_give_is_an_overload(quantity, inside, outside):
    def read(reading):
        with meter_on(in_process(answering(sim_instrument("multimeter", None), reading))) as meter:
            return meter.read(quantity)

    assert read(inside) == float(inside) * (1 if quantity == "temperature" else 1000)
    with pytest.raises(InstrumentError, match=r"`READ\?` gave") as caught:
        read(outside)
    assert caught.value.kind == "overload"


def test_an_impossible_typed_reading_is_asked_for_again():
    class Typist:
        def ask(self, question, read):
            with pytest.raises(ValueError, match="No pack could give '3800 V'"):
                read("3800 V")
            return read("3800 mV")

    assert PromptMeter(Typist()).read("voltage") == 3800


def test_a_hiokis_open_probe_is_the_stations_error_and_not_an_unsafe_pack(cli, tmp_path):
    tester = emulate("hioki-bt3562", "multimeter", None)
    with serving(tester) as resource:
        instruments = {"tester": {"resource": resource, "model": "hioki-bt3562"}}
        station = station_file(tmp_path, instruments, {"name": "A", "meters": {"voltage": "tester"}})
        result = cli("program", JTM, "--port", "sim:", "--serial", "LOT-4711", "--station", station, "--json")
    assert result.kind == (3, "overload") and result.json["outcome"] == "error"


def test_a_meter_without_unit_temp_works(dmm):
    dmm.lacks = ("UNIT",)
    with meter_on(in_process(dmm)) as meter:
        assert meter.read("voltage") == pytest.approx(3700, abs=1) and dmm.refused == []
        assert [meter.read("temperature") for _ in range(3)] == pytest.approx([25] * 3, abs=0.2)
        assert dmm.refused == ["UNIT:TEMP C"] * 2


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ({"setup": ["*CLS", "DISP OFF", "UNIT:TEMP C"]}, 'error -113,"Undefined header" after `DISP OFF`.'),
        ({"configure_voltage": ["CONF:VOLT:DC", "VOLT:DC:NPLC 7"]}, '"Data out of range" after `VOLT:DC:NPLC 7`.'),
        ({"voltage": "VDC?"}, "does not answer `VDC?`"),
        ({"voltage": "FUNC?"}, "gave '\"VOLT\"' for `FUNC?`, which is not a reading"),
    ],
)
def test_an_error_or_a_time_out_names_its_command(dmm, commands, cause):
    with meter_on(serving(dmm), commands=commands, timeout="150 ms") as meter, pytest.raises(InstrumentError) as caught:
        meter.read("voltage")
    assert cause in caught.value.message


@pytest.mark.parametrize(("model", "entry"), [("", "-222"), ("siglent-sdl1020x", '"execution error" in its event')])
def test_a_rejected_level_names_its_command(tmp_path, model, entry):
    with rig(tmp_path, load_model=model) as r:
        r.load_a.rating_ma = 100
        with pytest.raises(InstrumentError, match=rf"{entry}.* after `:SOUR:CURR:LEV:IMM 0.25`\."):
            r.bench().apply(LOAD)


@pytest.mark.parametrize(
    ("piped", "still_open", "verdict"), [("", False, False), ("25 C", False, True), ("", True, True)]
)
def test_a_pipe_can_answer_unless_it_has_ended_empty(monkeypatch, piped, still_open, verdict):
    reading, writing = os.pipe()
    with os.fdopen(reading) as stdin, os.fdopen(writing, "w") as writer:
        writer.write(piped)
        writer.flush()
        if not still_open:
            writer.close()
        monkeypatch.setattr("sys.stdin", stdin)
        assert stdin_exists() and stdin_has_ended() != verdict
        writer.close()
        assert stdin.read() == piped


def test_a_job_that_needs_a_typed_reading_is_refused_untouched_when_stdin_is_empty(ftdi):
    pack = ftdi.use("bq2060a", BQ_LI)
    pack.disguised = True
    result = ftdi("program", BQ_LI, "--serial", "LOT-4711", "--json", stdin="")
    assert result.kind == (4, "not-confirmed") and result.json["error"]["pack_state"] == "untouched"

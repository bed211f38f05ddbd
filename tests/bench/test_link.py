"""The station's settings reach real PyVISA, on a socket and on a serial line."""

import os
import socket
import threading
from contextlib import closing, suppress

import pytest

from jtmprog.bench.config import InstrumentSpec, MeterSpec
from jtmprog.bench.instrument_bench import Instruments
from jtmprog.bench.link import VisaLink
from jtmprog.bench.meter import ScpiMeter
from jtmprog.clock import VirtualClock
from jtmprog.errors import InstrumentError
from jtmprog.sim.bench.scpi import serving, sim_instrument
from jtmprog.sim.pack import SimPack


def spec(resource, **settings):
    return InstrumentSpec.model_validate({"resource": resource, "preset": "multimeter", "timeout": "1 s"} | settings)


def meter_of(instruments):
    return ScpiMeter(instruments, MeterSpec(instrument="dmm"), VirtualClock())


@pytest.fixture
def dmm():
    return sim_instrument("multimeter", SimPack(None, voltage="3700 mV"))


@pytest.mark.parametrize("fault", ["drop", "restart"])
def test_a_socket_that_the_meter_has_closed_is_opened_again(dmm, fault):
    with serving(dmm) as resource, closing(Instruments({"dmm": spec(resource, timeout="300 ms")})) as instruments:
        meter = meter_of(instruments)
        meter.read("temperature")
        dmm.faults.kind, dmm.faults.at = fault, dmm.faults.operations + 1
        assert meter.read("temperature") == pytest.approx(25, abs=0.2)
        assert dmm.heard.count("UNIT:TEMP C") == 2


def test_a_socket_sends_each_line_at_once(dmm):
    with serving(dmm) as resource, closing(VisaLink(spec(resource))) as link:
        connection = link._resource.visalib.sessions[link._resource.session].interface
        assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_a_serial_meter_with_its_own_speed_terminators_and_remote_mode(dmm):
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    far, near = pty.openpty()
    dmm.needs_remote = True

    def serve():
        pending = b""
        with suppress(OSError):
            while received := os.read(far, 256):
                *lines, pending = (pending + received).split(b"\r\n")
                for answer in filter(None, (dmm.handle(line.decode()) for line in lines)):
                    os.write(far, answer.encode() + b"\r")

    server = threading.Thread(target=serve, daemon=True)
    server.start()
    settings = {"Baud rate": "19200", "stop_bits": "2", "parity": "None", "flow_control": "XON/XOFF", "remote": "yes"}
    serial = spec(f"ASRL{os.ttyname(near)}::INSTR", read_termination="CR", write_termination=r"\r\n", **settings)
    try:
        with closing(Instruments({"dmm": serial})) as instruments:
            assert meter_of(instruments).read("voltage") == pytest.approx(3700, abs=1)
            inputs, _, control, _, speed, *_ = termios.tcgetattr(near)
            assert speed == termios.B19200 and control & termios.CSTOPB and inputs & termios.IXON
    finally:
        os.close(near)
        server.join(2)
        os.close(far)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"visa_library": "@nonesuch"}, "VISA library @nonesuch cannot be loaded"),
        ({"visa_library": "nonesuch.dll"}, "VISA library nonesuch.dll cannot be loaded"),
        ({"baud_rate": 9600}, "no serial port, so it has no baud_rate"),
    ],
)
def test_a_setting_that_cannot_work_is_named(dmm, settings, cause):
    with serving(dmm) as resource, pytest.raises(InstrumentError, match=cause):
        meter_of(Instruments({"dmm": spec(resource, **settings)})).read("voltage")

import itertools
import os
import threading
from contextlib import closing
from dataclasses import replace

import pytest

from jtmprog.bus.adapters import uart
from jtmprog.bus.protocol import Frame
from jtmprog.bus.waveform import pulses
from jtmprog.clock import SystemClock
from jtmprog.errors import AdapterError, Corrupt, Unsupported
from tests.bus.rigs import HDQ16, SWI, Memory, linux_only, one_wire

pytestmark = linux_only


@pytest.mark.parametrize("timing", [SWI, HDQ16])
def test_what_the_terminal_is_set_to_send_is_within_the_profiles_limits(timing):
    with one_wire("serial", Memory(), timing) as (wire, device, _):
        device.waveforms = []
        wire.exchange([Frame(0x15, 0xC3)])
    (break_step, opening), (step, frame) = device.waveforms
    (low,), bits = pulses(opening, break_step), pulses(frame, step)
    assert low.width >= timing.host_break[0] and len(opening) * break_step - low.width >= timing.host_recovery[0]
    assert all(later.start - earlier.start >= timing.host_cycle[0] for earlier, later in itertools.pairwise(bits))
    assert len(bits) == 8 + timing.data_bits
    for position, bit in enumerate(bits):
        shortest, longest = timing.host_one if 0xC395 >> position & 1 else timing.host_zero
        assert shortest + 10 <= bit.width <= longest - 10


@pytest.mark.parametrize(
    ("timing", "corner"),
    [
        (t, corner)
        for t in (SWI, HDQ16)
        for corner in itertools.product(t.gauge_one, t.gauge_zero, t.gauge_cycle, t.gauge_response)
    ],
)
def test_a_gauge_at_every_corner_of_its_limits_is_understood(timing, corner):
    values = [value % (1 << timing.data_bits) for value in (0, 0xFFFF, 0xA55A, 0x8001)]
    with one_wire("serial", Memory(enumerate(values)), timing, corner) as (wire, _, _):
        assert wire.exchange([Frame(register) for register in range(4)]) == values


@pytest.mark.parametrize(
    "change", [{"host_cycle": (200, 300)}, {"host_break": (250, 999)}, {"gauge_one": (32, 70), "gauge_zero": (74, 145)}]
)
def test_a_profile_that_a_uart_cannot_meet_is_refused(change):
    with pytest.raises(Unsupported, match="UART"), one_wire("serial", Memory(), replace(SWI, **change)):
        pass


def test_a_second_program_is_kept_off_the_port():
    with one_wire("serial", Memory()) as (_, device, _), pytest.raises(AdapterError, match="Another program"):
        uart.connect(device.url(), device.clock)


class TestOnABarePseudoTerminal:
    """pyserial and the kernel's terminal, in real time, against characters written out by hand."""

    @pytest.fixture(autouse=True)
    def no_real_adapter(self, monkeypatch):
        monkeypatch.setattr(uart, "_READ_TIMEOUT", 1.0)

    def read(self, answer):
        cable, terminal = os.openpty()
        heard = bytearray()

        def echo():
            while len(heard) < 9:
                characters = os.read(cable, 9)
                heard.extend(characters)
                os.write(cable, characters + answer if len(heard) == 9 else characters)

        threading.Thread(target=echo, daemon=True).start()
        try:
            with closing(uart.connect(f"serial:{os.ttyname(terminal)}", SystemClock())) as adapter:
                return adapter.wire(SWI).exchange([Frame(0x05)]), heard.hex(" ")
        finally:
            os.close(cable)
            os.close(terminal)

    def test_a_read(self):
        assert self.read(bytes.fromhex("fe fc f0 e0 c0 80 fe fc")) == ([0xC3], "00 fe c0 fe c0 c0 c0 c0 c0")

    @pytest.mark.parametrize(
        ("answer", "kind"), [("fefefefefefefe", "missing-bit"), ("fefefef5fefefefe", "pulse-timing")]
    )
    def test_a_damaged_answer(self, answer, kind):
        with pytest.raises(Corrupt) as raised:
            self.read(bytes.fromhex(answer))
        assert raised.value.kind == kind


def test_what_is_no_serial_port_is_refused_and_left_as_it_was(cli, tmp_path):
    (tmp_path / "notes").write_text("keep")
    for name, code in ((tmp_path / "notes", 3), (tmp_path / "ttyUSB9", 3), ("", 2)):
        result = cli("info", "--bus", "swi", "--port", f"serial:{name}")
        assert result.code == code and f"serial:{name}" in result.err
    assert (tmp_path / "notes").read_text() == "keep"

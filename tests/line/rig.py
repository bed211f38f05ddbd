"""A line in this process, on simulated packs that a test can lift off and swap."""

import queue
import time
from contextlib import ExitStack, contextmanager

from jtmprog import api
from jtmprog.line.dispatcher import Line
from jtmprog.ports import PortSpec
from jtmprog.records.ledger import open_ledger
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.station.config import StationSpec
from jtmprog.station.station import Station
from tests.support import JTM


@contextmanager
def running(tmp_path, packs, image=JTM, *, contact=True, rework=False, eeprom=False, stage=None, **settings):
    results = queue.SimpleQueue()
    with ExitStack() as stack:
        wirings = [
            stack.enter_context(emulated(pack, model="cp2112", contact=contact, eeprom=eeprom)) for pack in packs
        ]
        fixtures = [
            {"name": name, "port": each.adapter.url(), "eeprom_port": each.eeprom_adapter.url() if eeprom else None}
            for name, each in zip("ABCD", wirings, strict=False)
        ]
        golden, ledger = api.load_golden(image), stack.enter_context(open_ledger(tmp_path / "r"))
        station = Station(StationSpec(fixtures=fixtures, **settings))
        line = Line(golden, station, PortSpec(golden=golden), ledger, results.put, stage=stage, rework=rework)
        stack.enter_context(line.running())

        def scan(*texts):
            for text in texts:
                line.scan(text, time.monotonic())

        def result():
            found = results.get(timeout=60)
            with line.lock:  # which the fixture holds until it is idle again
                return found

        yield line, scan, result, [each.adapter for each in wirings]


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)

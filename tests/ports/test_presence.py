"""Telling whether a pack is seated must not wake it."""

import pytest

from jtmprog.ports import PortSpec, open_port
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack


def test_a_simulated_pack_answers_from_its_contact():
    pack = SimPack("jtm6002")
    with open_port(PortSpec(pack)) as port:
        assert port.pack_present() is True
        pack.in_contact = False
        assert port.pack_present() is False


@pytest.mark.parametrize(("contact", "answers"), [(True, [True, False]), (False, [None, None])])
def test_opening_asking_and_closing_make_no_edge(contact, answers):
    pack, seen = SimPack("jtm6002"), []
    with emulated(pack, contact=contact) as wiring:
        edges = wiring.adapter.ports[0].wires.edges = []
        for pack.in_contact in (True, False):
            with open_port(PortSpec(wiring.adapter.url(), "jtm6002")) as port:
                seen.append(port.pack_present())
    assert seen == answers and edges == []

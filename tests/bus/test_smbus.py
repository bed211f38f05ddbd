from types import SimpleNamespace

import pytest

from jtmprog.bus.smbus import SmbusDevice, pec
from jtmprog.clock import VirtualClock


def test_the_pec_is_crc_8():
    assert pec(b"123456789") == 0xF4


@pytest.mark.parametrize("use_pec", [False, True])
def test_the_pec_of_a_write_covers_the_address(use_pec):
    sent = []
    device = SmbusDevice(SimpleNamespace(transfer=sent.append), 0x0B, VirtualClock(), use_pec=use_pec)
    device.write(0x23, b"\x02AB", secret=True)
    (transfer,) = sent
    assert transfer.secret and transfer.write[:4] == b"\x23\x02AB" and len(transfer.write) == 4 + use_pec
    assert (pec(b"\x16" + transfer.write) == 0) == use_pec

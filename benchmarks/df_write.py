"""`df write` of the JTM6002 example on the emulated adapter's clock: our encoder, pyftdi's I2cController, and SWI."""

import math
from dataclasses import replace

from pyftdi.i2c import I2cController, I2cNackError

from benchmarks import floors
from jtmprog import api
from jtmprog.errors import NoContact
from jtmprog.files import shipped
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack


class StockI2c:
    """The same driver's transactions, carried by pyftdi's own controller."""

    def __init__(self, url):
        self.controller = I2cController()
        # Without rdoptim=False it loses data in any read of more than 28 bytes that is stretched.
        self.controller.configure(url, frequency=80_000, clockstretching=True, rdoptim=False)

    def transfer(self, transfer):
        try:
            if transfer.read:
                return bytes(self.controller.exchange(transfer.address, transfer.write, transfer.read))
            self.controller.write(transfer.address, transfer.write)
        except I2cNackError as error:
            raise NoContact(str(error)) from None
        return b""


def measure(golden, bus, stock=False):
    pack = SimPack("jtm6002", golden)
    before, pack.faults = pack.gauge.stored(), Faults(pack, None)
    with emulated(pack, bus) as wiring, api.open_pack(wiring.adapter.url(), golden=golden, bus=bus) as opened:
        if stock:
            wiring.adapter.ports[0].strict = False
            opened.port.link = replace(opened.port.link, i2c=StockI2c(wiring.adapter.url()))
        began = pack.clock.now()
        places = opened.write(golden).places
        seconds = pack.clock.now() - began
        if stock:
            opened.port.link.i2c.controller.close()
    return seconds, floors.Jtm6002(golden, bus, before, pack.gauge.stored()), len(places), pack.faults.seen


def frames_and_waits(floor, exchanges):
    """The worst-case wire time of the frames that were really sent, and the profile's wait after each kind of write."""
    frames = [frame for exchange in exchanges for frame in exchange]
    wire = math.fsum(floor.wire.read(1) if frame.value is None else floor.wire.write(1) for frame in frames)
    waits = {0x3F: "select", 0x60: "flash_write"}
    waited = sum(
        floor.wait(waits.get(exchange[-1].register, "step")) for exchange in exchanges if exchange[-1].value is not None
    )
    return wire + waited + floor.wait("flash_settle") - floor.wait("flash_write") - floor.block


def main():
    golden = api.load_golden(shipped("golden") / "jtm6002-1s.yaml")
    for label, bus, stock in (
        ("SMBus, our encoder", "smbus", False),
        ("SMBus, I2cController", "smbus", True),
        ("SWI", "swi", False),
    ):
        seconds, floor, blocks, exchanges = measure(golden, bus, stock)
        line = f"{label:22}{blocks} blocks {seconds:6.2f} s"
        line += f"   floor {floor.df_write():5.2f} s   ratio {seconds / floor.df_write():.3f}"
        if bus == "swi":
            own = frames_and_waits(floor, exchanges)
            line += f"   its frames and waits {own:5.2f} s   ratio {seconds / own:.3f}"
        print(line)


if __name__ == "__main__":
    main()

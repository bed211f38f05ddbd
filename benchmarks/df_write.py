"""`df write` of the JTM6002 example on the emulated adapter's clock: our encoder, pyftdi's I2cController, and SWI."""

from dataclasses import replace

from pyftdi.i2c import I2cController, I2cNackError

from benchmarks import floors
from jtmprog import api
from jtmprog.errors import NoContact
from jtmprog.files.disk import shipped
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack

CASES = (("SMBus, our encoder", "smbus", False), ("SMBus, I2cController", "smbus", True), ("SWI", "swi", False))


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
    before = pack.gauge.stored()
    with (
        emulated(pack, bus) as wiring,
        api.open_pack(wiring.adapter.url(), golden=golden, bus=bus, records=":memory:") as opened,
    ):
        if stock:
            wiring.adapter.ports[0].strict = False
            opened.port.link = replace(opened.port.link, i2c=StockI2c(wiring.adapter.url()))
        began = pack.clock.now()
        places = opened.write(golden).places
        seconds = pack.clock.now() - began
        if stock:
            opened.port.link.i2c.controller.close()
    return seconds, floors.Jtm6002(golden, bus, before, pack.gauge.stored()), len(places)


def main():
    golden = api.load_golden(shipped("golden") / "jtm6002-1s.yaml")
    for label, bus, stock in CASES:
        seconds, floor, blocks = measure(golden, bus, stock)
        line = f"{label:22}{blocks} blocks {seconds:6.2f} s"
        line += f"   floor {floor.df_write():5.2f} s   ratio {seconds / floor.df_write():.3f}"
        print(line)


if __name__ == "__main__":
    main()

"""A whole `program` for each gauge and bus, on the emulated adapter's clock, step by step beside its floor."""

from benchmarks import floors
from jtmprog import api
from jtmprog.files import shipped
from jtmprog.sim.pack import SimPack

KEYS = api.Keys(*(bytes.fromhex(key) for key in ("C3A95E71", "8D1FB6E4", "9B2E47D1C6F3A8505E7C1B94E2D86F3A")))
ROUTES = [
    ("jtm6002-1s.yaml", "smbus", None),
    ("jtm6002-1s.yaml", "swi", None),
    ("bq2060a-liion-4s.yaml", "smbus", None),
    ("bq2060a-liion-4s.yaml", "hdq16", "sim:"),
    ("jt2002-4s.yaml", "smbus", "sim:"),
]


def measure(name, bus, eeprom_port):
    golden = api.load_golden(shipped("golden") / name)
    pack = SimPack(golden.profile.chip, golden, adapter="ft232h")
    before = pack.gauge.stored()
    with api.open_pack(pack, golden=golden, bus=bus, eeprom_port=eeprom_port, keys=KEYS) as opened:
        attempt = api.program(opened, golden, "DEMO-0001", records=":memory:")
    if pack.gauge.eeprom is None:
        return attempt, floors.Jtm6002(golden, bus, before, pack.gauge.stored()).steps()
    return attempt, floors.SmartGauge(golden, bus, before, pack.gauge.stored(), bridged=not eeprom_port).steps()


def main():
    for name, bus, eeprom_port in ROUTES:
        attempt, floor = measure(name, bus, eeprom_port)
        print(f"\n{attempt.chip} on {bus}{', with --eeprom-port' * bool(eeprom_port)}")
        print(f"  {'step':16}{'time':>9}{'floor':>9}")
        for step in attempt.steps:
            print(f"  {step.name:16}{step.seconds:7.2f} s{floor.get(step.name, 0):7.2f} s")
        total = sum(floor.values())
        print(f"  {'total':16}{attempt.seconds:7.2f} s{total:7.2f} s   ratio {attempt.seconds / total:.3f}")


if __name__ == "__main__":
    main()

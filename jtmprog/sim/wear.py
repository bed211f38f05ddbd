"""Ages a simulated pack by the options `cycles` and `health`, as use at a customer would."""

from jtmprog.profile import load_profile
from jtmprog.profile.charge_curve import LEARNT_CAPACITY
from jtmprog.sim.battery import Battery
from jtmprog.sim.chips.generic_sbs import SimSmartBattery
from jtmprog.sim.options import Options
from jtmprog.sim.targets import SimulatedGauge


def apply_wear(chip: str, gauge: SimulatedGauge, battery: Battery, options: Options) -> None:
    """Store the cycle count and the learnt capacity where the gauge itself would, and restart it."""
    if options.cycles is None and options.health is None:
        return
    if isinstance(gauge, SimSmartBattery):
        gauge.cycles = gauge.cycles if options.cycles is None else options.cycles
        gauge.health = gauge.health if options.health is None else options.health / 100
        return
    fields = load_profile(chip).plain_fields
    memory = gauge.stored()
    if options.cycles is not None:
        fields["cycle_count"].put(memory, options.cycles)
    if options.health is not None:
        capacity = min(round(int(fields["design_capacity"].get(memory) or 0) * options.health / 100), 0x7FFF)
        fields[next(name for name in LEARNT_CAPACITY if name in fields)].put(memory, capacity)
        battery.capacity_mah = max(capacity, 1)
    gauge.preset(memory)

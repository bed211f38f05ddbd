"""The list of simulated chips."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    simulator: str  # module:class
    example: str | None = None  # the golden image that its EEPROM holds, unless a blank one is wanted
    data_bits: int = 8  # on its single wire
    shortest_zero: float = 86


KINDS = {
    "jtm6002": Kind("jtmprog.sim.chips.jtm6002:SimJtm6002"),
    "bq2060a": Kind("jtmprog.sim.chips.bq2060a:SimBq2060a", "bq2060a-liion-4s.yaml", data_bits=16, shortest_zero=100),
    "jt2002": Kind("jtmprog.sim.chips.jt2002:SimJt2002", "jt2002-4s.yaml"),
}

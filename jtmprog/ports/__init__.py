"""Opens what `--port` names. This is the one place that knows whether a pack is real, simulated or replayed."""

from jtmprog.ports.port import Port, open_port
from jtmprog.ports.spec import PortSpec

__all__ = ["Port", "PortSpec", "open_port"]

"""Opens the port that `--port` names: a real adapter, a simulated pack or a replayed trace."""

from jtmprog.ports.port import Port, open_port
from jtmprog.ports.spec import PortSpec

__all__ = ["Port", "PortSpec", "open_port"]

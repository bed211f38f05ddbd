"""A whole simulated bench on one or several packs, with the parts of a station file that describe it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any

from jtmprog.measure import TAPS
from jtmprog.sim.bench.device import SimInstrument, Wire
from jtmprog.sim.bench.faults import InstrumentFaults
from jtmprog.sim.bench.models import EMULATIONS
from jtmprog.sim.bench.multimeter import SimMultimeter
from jtmprog.sim.bench.scpi import in_process
from jtmprog.sim.bench.sources import SimChamber, SimSupply
from jtmprog.sim.pack import SimPack

_CHARGER_MV = 20_000
_CELL_MV = 4_700
_CHAMBER_C = 65


@dataclass
class SimBench:
    """The simulated instruments of a station, and the station file's sections for them."""

    faults: InstrumentFaults
    devices: dict[str, SimInstrument] = field(default_factory=dict)
    instruments: dict[str, dict[str, Any]] = field(default_factory=dict)  # the station file's section
    fixtures: list[dict[str, Any]] = field(default_factory=list)  # for each pack: name, meters, sources, live_cells

    @property
    def violations(self) -> list[str]:
        """Each time that an output was on beyond its limit, or that relays joined two packs or two taps."""
        return [f"{name}: {each}" for name, device in self.devices.items() for each in device.violations]

    @property
    def left_on(self) -> list[str]:
        """The instruments that have an output on or a relay closed now."""
        return [name for name, each in self.devices.items() if each.closed or each.on]

    def station(self, name: str = "simulated") -> dict[str, Any]:
        """Return a station file's content, without ports."""
        return {"format": 1, "name": name, "instruments": self.instruments, "fixtures": self.fixtures}


@contextmanager
def simulated_bench(
    packs: SimPack | Sequence[SimPack],
    *,
    bare: bool = False,
    shared_meter: bool = True,
    shared_load: bool = False,
    max_ma: float = 7000,
    load_model: str = "",
    fault_rate: float = 0,
    seed: int = 0,
    connect: Callable[[SimInstrument], AbstractContextManager[str]] = in_process,
) -> Iterator[SimBench]:
    """Wire each pack to a load, and to a multimeter's relays for its voltage, current, temperature and taps.

    A `bare` board also gets a charger, four cell supplies and a temperature source. A `shared_load` is behind a
    separate switch. `fault_rate` is the share of lines that go wrong. The wiring follows `SimPack.swap`.
    `load_model` names a real model for the loads, such as `siglent-sdl1020x`, which can time a pulse.
    """
    packs = [packs] if isinstance(packs, SimPack) else packs
    with ExitStack() as stack:
        bench = SimBench(InstrumentFaults(rate=fault_rate, seed=seed))
        wiring = _Wiring(bench, lambda device: stack.enter_context(connect(device)), max_ma, seed, load_model)
        for index, pack in enumerate(packs):
            name = ascii_uppercase[index]
            meters = wiring.meters("dmm" if shared_meter else f"dmm_{name.lower()}", pack, 100 * (index + 1))
            sources = {"load": wiring.shared_load(pack, index + 1) if shared_load else wiring.load(name.lower(), pack)}
            if bare:
                sources |= wiring.for_bare_board(name.lower(), pack)
            bench.fixtures.append({"name": name, "live_cells": not bare, "meters": meters, "sources": sources})
        yield bench


@dataclass
class _Wiring:
    bench: SimBench
    connect: Callable[[SimInstrument], str]
    max_ma: float
    seed: int
    load_model: str

    def _add(
        self, name: str, preset: str, model: type[SimInstrument], role: str, pack: SimPack | None, **more: Any
    ) -> Any:
        """Return the instrument of that name, creating it if it is new."""
        bench = self.bench
        if name not in bench.devices:
            seed = 1000 * self.seed + len(bench.devices)
            bench.devices[name] = model(role, pack, seed=seed, faults=bench.faults, **more)
            bench.instruments[name] = {"resource": self.connect(bench.devices[name]), "preset": preset}
        return bench.devices[name]

    def _supply(self, name: str, role: str, pack: SimPack | None, max_mv: float = 0, **more: Any) -> dict[str, Any]:
        model = EMULATIONS[self.load_model] if role == "load" and self.load_model else SimSupply
        supply = self._add(name, "load" if role == "load" else "supply", model, role, pack, **more)
        supply.limit_ma = self.max_ma
        supply.limit_mv = max_mv
        supply.rating_ma = max(supply.rating_ma, self.max_ma) if model is SimSupply else supply.rating_ma
        source = {"instrument": name, "max_current": f"{self.max_ma:g} mA"}
        if max_mv:
            source["max_voltage"] = f"{max_mv:g} mV"
        return source

    def meters(self, name: str, pack: SimPack, card: int) -> dict[str, Any]:
        meter = self._add(name, "multimeter", SimMultimeter, "multimeter", None)
        wires: dict[str, Wire] = dict.fromkeys(("voltage", "current", "temperature"), (pack, None))
        wires |= {tap: (pack, tap) for tap in TAPS}
        meters = {}
        for relay, (quantity, wire) in enumerate(wires.items(), card + 1):
            meter.routes[relay] = wire
            meters[quantity] = {"instrument": name, "select": f"ROUT:CLOS (@{relay})"}
        return meters

    def load(self, suffix: str, pack: SimPack) -> Any:
        return self._supply(f"load_{suffix}", "load", pack)

    def shared_load(self, pack: SimPack, relay: int) -> Any:
        switch = self._add("switch", "switch", SimInstrument, "switch", None)
        source = self._supply("load", "load", None, switch=switch)
        switch.routes[relay] = self.bench.devices["load"].routes[relay] = (pack, None)
        return source | {"switch": "switch", "select": f"ROUT:CLOS (@{relay})"}

    def for_bare_board(self, suffix: str, pack: SimPack) -> dict[str, Any]:
        chamber = f"chamber_{suffix}"
        self._add(chamber, "supply", SimChamber, "chamber", pack).limit_c = _CHAMBER_C
        self.bench.instruments[chamber]["commands"] = {"output": "TEMP {celsius}", "off": "TEMP 25"}
        cell = self._supply(f"cells_{suffix}", "cells", pack, _CELL_MV)
        return {
            "charger": self._supply(f"charger_{suffix}", "charger", pack, _CHARGER_MV),
            "cells": [cell | {"channel": channel} for channel in (1, 2, 3, 4)],
            "temperature": {"instrument": chamber, "max_temperature": f"{_CHAMBER_C} °C"},
        }

"""Strict emulations of real instrument models. They follow the makers' documents, and never read our model files."""

from collections.abc import Mapping
from typing import Any

from jtmprog.sim.bench.device import SimInstrument, Wire
from jtmprog.sim.bench.models import loads, meters, supplies
from jtmprog.sim.pack import SimPack

EMULATIONS: dict[str, type[SimInstrument]] = {
    "keysight-34461a": meters.Keysight34461A,
    "keysight-34465a": meters.Keysight34465A,
    "keysight-34401a": meters.Keysight34401A,
    "keysight-34970a": meters.Keysight34970A,
    "keithley-dmm6500": meters.KeithleyDmm6500,
    "keithley-2700": meters.Keithley2700,
    "rigol-dm3058": meters.RigolDm3058,
    "siglent-sdm3055": meters.SiglentSdm3055,
    "hioki-bt3562": meters.HiokiBt3562,
    "rigol-dl3021": loads.RigolDl3021,
    "siglent-sdl1020x": loads.SiglentSdl1020X,
    "bk-8600": loads.Bk8600,
    "itech-it8500-plus": loads.ItechIt8500Plus,
    "chroma-63600": loads.Chroma63600,
    "rigol-dp832": supplies.RigolDp832,
    "siglent-spd3303x": supplies.SiglentSpd3303X,
    "keithley-2400": supplies.Keithley2400,
    "keithley-2450": supplies.Keithley2450,
}


def emulate(
    model: str, role: str, pack: SimPack | None, routes: Mapping[int, Wire] | None = None, **more: Any
) -> SimInstrument:
    """Return an emulation of a model, wired to a pack as its `multimeter`, `load`, `charger` or `cells`."""
    return EMULATIONS[model](role, pack, routes, **more)

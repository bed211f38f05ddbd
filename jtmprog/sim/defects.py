"""Turns the simulator option `bad=KIND` into the options that make such a pack."""

import random
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.profile.chemistry import Chemistry
from jtmprog.sim.options import Defect


def defect_options(kind: Defect, chemistry: Chemistry, cells: int, seed: int) -> dict[str, Any]:
    """Return the options for one defect. The seed sets how far it is beyond the chemistry's limits."""
    if cells == 1 and kind in ("imbalanced", "missing_cell"):
        raise BadInput(f"sim option bad: A pack of one cell cannot be {kind}.")
    draw = random.Random(f"{kind}/{seed}")
    usual_resistance = chemistry.most_resistance(cells, 1000)
    kinds: dict[Defect, dict[str, Any]] = {
        "over_charged": {"voltage": cells * chemistry.rest_max * draw.uniform(1.01, 1.1)},
        "flat": {"voltage": cells * draw.uniform(1.2 * chemistry.ruined, 0.99 * chemistry.rest_min)},
        "ruined": {"voltage": cells * chemistry.ruined * draw.uniform(0.7, 0.95)},
        "imbalanced": {"imbalance": chemistry.imbalance * draw.uniform(1.4, 7)},
        "hot": {"temperature": draw.uniform(chemistry.temperature_max + 2, 80)},
        "frozen": {"temperature": draw.uniform(-20, chemistry.temperature_min - 2)},
        "open_thermistor": {"thermistor": -40},
        "broken_tap": {"broken_tap": draw.randint(1, min(cells, 4))},
        "extra_cell": {"cells": cells + 1},
        "missing_cell": {"cells": cells - 1},
        "bad_weld": {"weld": usual_resistance * draw.uniform(1, 1.5)},
        "fet_off": {"fet_off": draw.choice(("charge", "discharge"))},
        "wrong_firmware": {"firmware": 0x0103},
        "wrong_chem_id": {"chem_id": 0x0200},
    }
    return kinds[kind]

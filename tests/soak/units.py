"""The physical packs of a soak: what each is made of, how it will be mishandled, and the shelves that it moves over."""

import json
from dataclasses import asdict, dataclass, field
from itertools import cycle

from tests.soak.products import CELLS, CHIPS, LEAK_LIMIT, STAGES, barcode_of

SLIPS = (
    "skip board",
    "skip pack",
    "skip final",
    "swap boards",  # two tested boards get each other's labels
    "untested board",  # it gets the label of a tested one
    "reuse a cell label",
    "reuse a barcode",
    "early",  # it comes to the final test before its rest is over, and then goes to the carton
    "early, then rested",
)
_DEFECTS = ("leak", "leak", "bad cells", "bad board")
# Each round has every slip and defect, and this many ordinary packs. The first is short enough for the test suite.
_ORDINARY_AT_FIRST, _ORDINARY = 10, 22
FIRST_ROUND = len(SLIPS) + 1 + len(_DEFECTS) + _ORDINARY_AT_FIRST  # a swap takes two
_BAD_CELLS = ("over_charged", "flat", "hot", "bad_weld")
_BAD_BOARDS = {
    "jtm6002": {"bad": "wrong_firmware"},
    "bq2060a": {"write_protect": True},
    "jt2002": {"off_limits": "over_charge"},
}


@dataclass
class Unit:
    """One physical board, and the pack that it becomes. The product never sees this."""

    number: int
    chip: str
    board: int  # the simulator's seed
    labels: dict[str, str]  # by stage: the board's label at `board`, and then the pack's barcode
    board_label: str  # as it is at the pack stage
    cells: list[str]
    lot: str
    slip: str = ""
    defect: str = ""
    board_options: dict = field(default_factory=dict)  # the simulator's
    cell_options: dict = field(default_factory=dict)
    state: dict = field(default_factory=dict)  # the simulated chip and cells, as they left the last fixture
    passed: list[str] = field(default_factory=list)  # the stages that showed PASS, as stickers on it would say

    @property
    def barcode(self):
        return self.labels["pack"]

    def shelf_after(self, stage):
        """Return where it goes from this stage, or at first if there is none."""
        later = STAGES[STAGES.index(stage) + 1 :] if stage else STAGES
        return next((each for each in later if self.slip != f"skip {each}"), "carton")


def plan_units(packs, rng):
    """Return the units to be made. Each round is in a new order, and the gauges take turns."""
    units = []
    chips = cycle(CHIPS)
    lot_size = max(3, packs // 30)
    while len(units) < packs:
        kinds = [*SLIPS, *_DEFECTS, *[""] * (_ORDINARY if units else _ORDINARY_AT_FIRST)]
        rng.shuffle(kinds)
        for kind in kinds:
            chip = next(chips)
            for _ in range(2 if kind == "swap boards" else 1):
                units.append(_new_unit(len(units), chip, kind, lot_size, rng))
            if kind == "swap boards":
                units[-1].board_label, units[-2].board_label = units[-2].board_label, units[-1].board_label
    return units[:packs]


def _new_unit(number, chip, kind, lot_size, rng):
    board_label = f"PCB-{number:06}"
    labels = {"board": board_label, "pack": barcode_of(number), "final": barcode_of(number)}
    cells = [f"S{number:07}{index}" for index in range(CELLS[chip])]
    unit = Unit(number, chip, rng.randrange(10**9), labels, board_label, cells, f"CL{number // lot_size:04}")
    unit.slip = kind if kind in SLIPS else ""
    unit.defect = kind if kind in _DEFECTS else ""
    leak = rng.uniform(2, 5) if kind == "leak" else rng.uniform(0, 0.2)
    unit.cell_options = {"self_discharge": leak * LEAK_LIMIT}
    if kind == "bad cells":
        unit.cell_options["bad"] = rng.choice(_BAD_CELLS)
    if kind == "bad board":
        unit.board_options = _BAD_BOARDS[chip]
    return unit


class Shelves:
    """A folder for each place where a unit can be. A unit is one file, which is renamed, so a kill loses none."""

    def __init__(self, folder):
        self._folder = folder / "shelves"
        for name in (*STAGES, *(f"at {stage}" for stage in STAGES), "carton", "scrap"):
            (self._folder / name).mkdir(parents=True, exist_ok=True)

    def _path(self, shelf, unit):
        return self._folder / shelf / f"{unit.number:07}-{unit.chip}.json"

    def put(self, shelf, unit):
        draft = self._path(shelf, unit).with_suffix(".draft")
        draft.write_text(json.dumps(asdict(unit)))
        draft.replace(self._path(shelf, unit))

    def move(self, unit, source, target):
        self.put(source, unit)
        self._path(source, unit).replace(self._path(target, unit))

    def take(self, stage, chip, is_ready):
        """Move the oldest unit of this gauge that is ready from a stage's shelf to its station, and return it."""
        for path in sorted((self._folder / stage).glob(f"*-{chip}.json")):
            if is_ready(int(path.name.partition("-")[0])):
                return Unit(**json.loads(path.replace(self._folder / f"at {stage}" / path.name).read_text()))
        return None

    def units(self, shelf):
        return [Unit(**json.loads(path.read_text())) for path in sorted((self._folder / shelf).glob("*.json"))]

    def finished(self):
        return sum(len(list((self._folder / shelf).glob("*.json"))) for shelf in ("carton", "scrap"))

"""Infer the number of cells in series from all of a pack's voltages, where no field gives it."""

from functools import lru_cache

from jtmprog.profile.chemistry import Chemistry, PackDescription, chemistries, possible_chemistries

_OPEN_CIRCUIT_POINTS = ("voc25", "voc50", "voc75")
_VOLTAGES = ("design_voltage", "charging_mv", "empty_mv", *_OPEN_CIRCUIT_POINTS)
# Less than one cell in 13, so that these points tell adjacent counts apart in the longest pack that a gauge can read.
_OPEN_CIRCUIT_TOLERANCE = 0.07
_MOST_CELLS = 64  # 65535 mV, the most that a field holds, in nickel cells


def counts_by_voltage(values: PackDescription) -> tuple[int, ...]:
    """Return the cell counts that fit the voltages best, lowest first. Raise `KeyError` if no voltage is known.

    Any one voltage may be the mistake that the rules must find, so none decides alone. The design, charging and empty
    voltages have one vote each, and the open-circuit points share a fourth.
    """
    voltages = tuple((name, float(values.number(name))) for name in _VOLTAGES if values.knows([name]))
    if not voltages:
        raise KeyError("cells")
    return _best_counts(voltages, possible_chemistries(values))


@lru_cache(maxsize=64)  # most rules ask for the count
def _best_counts(voltages: tuple[tuple[str, float], ...], chemistry_names: tuple[str, ...]) -> tuple[int, ...]:
    candidates = [chemistries()[name] for name in chemistry_names]
    votes = {}
    for count in range(1, _MOST_CELLS + 1):
        per_cell = {name: millivolts / count for name, millivolts in voltages}
        votes[count] = max(_votes(per_cell, chemistry) for chemistry in candidates)
    most = max(votes.values())
    if most == 0:
        return (max(round(voltages[0][1] / candidates[0].nominal), 1),)
    return tuple(count for count in votes if votes[count] == most)


def _votes(per_cell: dict[str, float], cell: Chemistry) -> int:
    """Count the voltages that are usual for one cell of this chemistry."""
    ranges = {
        "design_voltage": (cell.rated_min, cell.rated_max),
        "charging_mv": (cell.charge_min, cell.charge_max),
        "empty_mv": (cell.empty_min, cell.nominal),
    }
    votes = sum(low <= per_cell[name] <= high for name, (low, high) in ranges.items() if name in per_cell)
    errors = [abs(per_cell[name] / getattr(cell, name) - 1) for name in _OPEN_CIRCUIT_POINTS if name in per_cell]
    return votes + (bool(errors) and max(errors) <= _OPEN_CIRCUIT_TOLERANCE)

"""Values without their order. Readings are rounded, so a sum over the distinct ones is far shorter than over all."""

import math
from collections.abc import Iterable, Sequence
from operator import mul


class Distribution:
    def __init__(self, levels: Sequence[float], counts: Iterable[int]) -> None:
        """Each of `levels` occurs as often as `counts` says. There is at least one."""
        self.levels, self.counts = levels, list(counts)
        self.count = sum(self.counts)
        self.mean: float = sum(map(mul, levels, self.counts)) / self.count
        self.offsets = [level - self.mean for level in levels]
        self._weighted_squares = [offset * offset * n for offset, n in zip(self.offsets, self.counts, strict=True)]
        self.squares = sum(self._weighted_squares)

    @property
    def deviation(self) -> float:
        return math.sqrt(self.squares / max(self.count - 1, 1))

    @property
    def skew(self) -> float:
        """Its size, whichever way it leans."""
        cubes: float = sum(map(mul, self._weighted_squares, self.offsets))
        return abs(cubes) / self.count / self.deviation**3

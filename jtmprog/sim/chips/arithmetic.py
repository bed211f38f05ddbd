"""Sums that every simulated gauge does alike."""

import random


def minutes(amount: float, rate: float) -> int:
    """How long `amount` lasts at `rate` an hour. 65535 means for ever."""
    return min(round(60 * amount / rate), 65534) if rate > 0 else 65535


def either_way(draw: random.Random, least: float, most: float) -> float:
    """An error of that size, up or down."""
    return draw.uniform(least, most) * draw.choice((-1, 1))

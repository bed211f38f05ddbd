"""Calculations that the simulated gauges share."""

import random


def minutes(amount: float, rate: float) -> int:
    """Return how many minutes `amount` lasts at `rate` per hour. 65535 means for ever."""
    return min(round(60 * amount / rate), 65534) if rate > 0 else 65535


def signed_error(draw: random.Random, least: float, most: float) -> float:
    """Draw an error with a size in this range, and a random sign."""
    return draw.uniform(least, most) * draw.choice((-1, 1))

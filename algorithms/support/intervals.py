"""95% intervals."""

import math
from typing import NamedTuple

Z_95 = 1.959964


class Estimate(NamedTuple):
    """A mean with its 95% interval."""

    mean: float
    low: float
    high: float


def wilson(wins: float, matches: int) -> Estimate:
    """Wilson's score interval. Shared wins vary less than whole ones, so for them it is on the safe side."""
    rate, pull = min(wins / matches, 1.0), Z_95**2 / matches
    centre = (rate + pull / 2) / (1 + pull)
    radius = math.sqrt(rate * (1 - rate) * pull + pull**2 / 4) / (1 + pull)
    return Estimate(rate, max(centre - radius, 0.0), min(centre + radius, 1.0))

"""The ways to seat a line-up."""

import itertools

import numpy as np

from games.core.errors import check_name
from games.core.rules import seats_from

SEATINGS = ("shuffled", "rotated", "fixed")


def arrangements(seating: str, players: int) -> np.ndarray:
    """[arrangements, seats]: which player of the line-up sits where. All are equally likely.

    `shuffled` is any order. `rotated` keeps the order round the table, and lets each player open.
    `fixed` seats them as listed.
    """
    check_name("seating", seating, SEATINGS)
    if seating == "shuffled":
        return np.array(list(itertools.permutations(range(players))))
    return np.array([seats_from(first, players) for first in range(players if seating == "rotated" else 1)])

"""Rule players for Liar's Bar."""

import jax
import numpy as np

from games.core.engine import Observation, uniform
from games.liar_bar.cards import PLAYS

_UNMIXED = np.array([not (cards.real and cards.fake) for cards in PLAYS])


def heuristic(observation: Observation, legal: jax.Array) -> jax.Array:
    """Plays at random, but never wastes a real card by putting it down with a fake one."""
    return uniform(legal & _UNMIXED[: len(legal)])

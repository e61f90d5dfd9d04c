"""Rule players for one-card poker."""

import jax

from games.core.engine import Observation, count_of


def threshold(observation: Observation, legal: jax.Array) -> jax.Array:
    """Bets or calls with a card in the upper half. The middle card of an odd deck is not in it."""
    card = observation["card"]
    return jax.nn.one_hot((2 * count_of(card) >= len(card)).astype(int), 2)

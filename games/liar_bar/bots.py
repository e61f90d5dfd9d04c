"""Rule players for Liar's Bar: the paper's heuristic, and five habits to practise against."""

import jax
import jax.numpy as jnp
import numpy as np

from games.core.engine import Observation, count_of, uniform
from games.liar_bar.cards import CALL, PLAYS

_UNMIXED = np.array([not (cards.real and cards.fake) for cards in PLAYS])
_SIZE = np.array([cards.size for cards in PLAYS])
_LIE = np.array([cards.fake > 0 for cards in PLAYS])

# How much each unmixed play is liked. The best that is legal is made.
_MOST_REAL_OR_ONE_FAKE = np.where(_LIE, -_SIZE, _SIZE)
_MOST_FAKE_OR_ONE_REAL = -_MOST_REAL_OR_ONE_FAKE
_ONE_REAL_OR_ONE_FAKE = -2 * _SIZE - _LIE


def heuristic(observation: Observation, legal: jax.Array) -> jax.Array:
    """Plays at random, but never wastes a real card by putting it down with a fake one."""
    return uniform(legal & _UNMIXED[: len(legal)])


def honest(observation: Observation, legal: jax.Array) -> jax.Array:
    """Puts down all the real cards that it can, and calls rather than lie."""
    return _call_or_play(~(legal & ~_LIE[: len(legal)])[1:].any(), _MOST_REAL_OR_ONE_FAKE, legal)


def bluffer(observation: Observation, legal: jax.Array) -> jax.Array:
    """Gets rid of its fakes first, as many as it can, and calls one time in five."""
    return _call_or_play(0.2, _MOST_FAKE_OR_ONE_REAL, legal)


def caller(observation: Observation, legal: jax.Array) -> jax.Array:
    """Calls whenever it may, and opens like `honest`."""
    return _call_or_play(1.0, _MOST_REAL_OR_ONE_FAKE, legal)


def trusting(observation: Observation, legal: jax.Array) -> jax.Array:
    """Never calls unless it must, and plays like `honest`."""
    return _call_or_play(0.0, _MOST_REAL_OR_ONE_FAKE, legal)


def cautious(observation: Observation, legal: jax.Array) -> jax.Array:
    """Plays one card at a time, real ones first, and calls any larger play."""
    return _call_or_play(count_of(observation["last_play"], first=1) > 1, _ONE_REAL_OR_ONE_FAKE, legal)


def _call_or_play(calling: jax.Array | float, liking: np.ndarray, legal: jax.Array) -> jax.Array:
    call = np.arange(len(legal)) == CALL
    liked = jnp.where(legal & ~call & _UNMIXED[: len(legal)], liking[: len(legal)], -jnp.inf)
    calling = jnp.where(legal[1:].any(), calling * legal[CALL], 1.0)
    return jnp.where(call, calling, (1 - calling) * uniform(liked == liked.max()))

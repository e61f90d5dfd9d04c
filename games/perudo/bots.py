"""The rule players of Forestier Foray. Chances are compared by their exact ranks, never as floats."""

import functools
from fractions import Fraction

import jax
import jax.numpy as jnp
import numpy as np

from games.core.engine import Observation
from games.perudo.odds import by_action, exact_chances
from games.perudo.rules import WILD, Perudo


def survivalist(rules: Perudo, observation: Observation, legal: jax.Array) -> jax.Array:
    """Takes the action that is likeliest to be true."""
    return _highest(rules, by_action(rules, _ranks(rules), observation), legal)


def aggressive(
    rules: Perudo, observation: Observation, legal: jax.Array, *, threshold: float = 0.5
) -> jax.Array:
    """Takes the least likely action whose chance is above the threshold, or failing that the likeliest."""
    rank = by_action(rules, _ranks(rules), observation)
    safe = legal & by_action(rules, exact_chances(rules) > Fraction(str(threshold)), observation)
    return jnp.where(safe.any(), _highest(rules, -rank, safe), _highest(rules, rank, legal))


def _highest(rules: Perudo, score: jax.Array, among: jax.Array) -> jax.Array:
    """Ties go to bids on other faces than ones, then to the higher bid, then to exact, then to liar."""
    bids = sorted(range(len(rules.bids)), key=lambda action: (rules.bids[action].face != WILD, action))
    preference = np.argsort([rules.call_liar, rules.call_exact, *bids])
    best = jnp.where(among, score * len(preference) + preference, jnp.iinfo(jnp.int32).min).argmax()
    return jax.nn.one_hot(best, len(preference))


@functools.cache
def _ranks(rules: Perudo) -> np.ndarray:
    chances = exact_chances(rules)
    return np.unique(chances, return_inverse=True)[1].reshape(chances.shape).astype(np.int32)

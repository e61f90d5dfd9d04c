"""Inputs for networks that play one-card poker."""

import jax
import jax.numpy as jnp

from games.core.engine import Observation


def strength(observation: Observation) -> jax.Array:
    """The betting, and for each card whether one's own is as high. Neighbouring cards then look alike."""
    return jnp.concatenate([observation["moves"].ravel(), observation["card"][::-1].cumsum()])

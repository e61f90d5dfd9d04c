"""Asking policies about a batch of tables."""

import functools
from collections.abc import Sequence

import jax
import jax.numpy as jnp

from algorithms.policies.policy import Policy
from games.core.engine import Engine, Table


@functools.partial(jax.jit, static_argnames="engine")
def consult(policy: Policy, engine: Engine, tables: Table) -> jax.Array:
    return policy(jax.vmap(engine.observe)(tables), jax.vmap(engine.legal)(tables))


def pick(options: Sequence[jax.Array], chosen: jax.Array) -> jax.Array:
    return jnp.select([(chosen == index)[:, None] for index in range(len(options))], options)


def policy_at(policies: Sequence[Policy], chosen: jax.Array, engine: Engine, tables: Table) -> jax.Array:
    """[tables, actions]: the probabilities of policy `chosen[t]` at each table t."""
    return pick([consult(policy, engine, tables) for policy in policies], chosen)

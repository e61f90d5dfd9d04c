"""Asking policies about a batch of tables."""

import functools
from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np

from algorithms.policies.functions import FunctionPolicy
from algorithms.policies.policy import Policy
from games.core.engine import Engine, Table
from games.core.tensors import Shapes, join


@functools.partial(jax.jit, static_argnames="engine")
def _ask(policy: Policy, engine: Engine, tables: Table) -> jax.Array:
    return policy(jax.vmap(engine.observe)(tables), jax.vmap(engine.legal)(tables))


@functools.partial(jax.jit, static_argnames=("engine", "shapes"))
def _inputs(shapes: Shapes, engine: Engine, tables: Table) -> tuple[jax.Array, jax.Array]:
    return join(shapes, jax.vmap(engine.observe)(tables)), jax.vmap(engine.legal)(tables)


def consult(policy: Policy, engine: Engine, tables: Table, plays: np.ndarray) -> jax.Array | np.ndarray:
    """[tables, actions], outside compiled code. `plays` is [tables, seats] bool, where the policy sits."""
    if not isinstance(policy, FunctionPolicy):
        return _ask(policy, engine, tables)
    answers = _ask(policy, engine, tables) if policy.compiles else None
    wanted = plays[np.arange(len(plays)), np.asarray(tables.player)] & ~np.asarray(tables.done)
    if answers is not None and not np.isnan(np.asarray(answers)[wanted, 0]).any():
        return answers
    observations, legal = _inputs(policy.code.shapes, engine, tables)
    return policy.answer_some(observations, legal, wanted)


def _call_out(
    policy: FunctionPolicy, engine: Engine, tables: Table, wanted: jax.Array, errors: list[BaseException]
) -> jax.Array:
    """Calls a user's function from compiled code, which would bury an error, so that goes to `errors`."""

    def answer(observations: jax.Array, legal: jax.Array, wanted: jax.Array) -> np.ndarray:
        try:
            if not errors:
                return policy.answer_some(observations, legal, wanted)
        except BaseException as error:
            errors.append(error)
        return np.asarray(legal, np.float32)

    def call() -> jax.Array:
        observations, legal = _inputs(policy.code.shapes, engine, tables)
        result = jax.ShapeDtypeStruct(legal.shape, jnp.float32)
        return jax.pure_callback(answer, result, observations, legal, wanted)

    if not policy.compiles:
        return call()
    answers = _ask(policy, engine, tables)
    return jax.lax.cond((jnp.isnan(answers[:, 0]) & wanted).any(), call, lambda: answers)


def pick(options: Sequence[jax.Array], chosen: jax.Array) -> jax.Array:
    return jnp.select([(chosen == index)[:, None] for index in range(len(options))], options)


def policy_at(
    policies: Sequence[Policy], chosen: jax.Array, engine: Engine, tables: Table, errors: list[BaseException]
) -> jax.Array:
    """[tables, actions], in compiled code: the probabilities of policy `chosen[t]` at each table t.

    Once that code has run, raise anything that users' functions have added to `errors`.
    """
    options = [
        _call_out(policy, engine, tables, chosen == index, errors)
        if isinstance(policy, FunctionPolicy)
        else _ask(policy, engine, tables)
        for index, policy in enumerate(policies)
    ]
    return pick(options, chosen)

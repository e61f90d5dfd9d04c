"""Matches between policies on the batch engine, thousands at a time."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from algorithms.policies import Policy, sample
from algorithms.scores import Score
from games.core.engine import Engine, Table, select

TABLES = 1024
STEPS_PER_VISIT = 16  # How long the tables play before finished ones are counted and cleared.

# Called with who sat where, the OpenSpiel history, and the returns by seat.
Recorder = Callable[[Sequence[int], list[int], list[float]], None]


class _Match(NamedTuple):
    table: Table
    lasted: jax.Array  # [seats] how many decisions each seat has stayed in for


def policy_at(policies: Sequence[Policy], chosen: jax.Array, engine: Engine, tables: Table) -> jax.Array:
    """[tables, actions]: the probabilities of policy `chosen[t]` at each table t."""
    observations, legal = jax.vmap(engine.observe)(tables), jax.vmap(engine.legal)(tables)
    probabilities = policies[0](observations, legal)
    for index, policy in enumerate(policies[1:], 1):
        probabilities = jnp.where((chosen == index)[:, None], policy(observations, legal), probabilities)
    return probabilities


def distinct(line_up: Sequence[Policy]) -> tuple[list[Policy], np.ndarray]:
    """The different policy objects of a line-up, and which of them each player uses."""
    policies = list(dict.fromkeys(line_up))
    return policies, np.array([policies.index(policy) for policy in line_up])


@functools.partial(jax.jit, static_argnames=("engine", "count"))
def _new_matches(engine: Engine, count: int, key: jax.Array) -> _Match:
    tables = jax.vmap(engine.init)(jax.random.split(key, count))
    return _Match(tables, jnp.zeros(tables.alive.shape, jnp.int32))


@functools.partial(jax.jit, static_argnames=("engine", "record"))
def _visit(
    engine: Engine,
    policies: list[Policy],
    seated: jax.Array,
    matches: _Match,
    restart: jax.Array,
    key: jax.Array,
    *,
    record: bool,
) -> tuple[_Match, jax.Array | None]:
    """Restarts some tables, and plays on at all. Also returns [tables, n] history, where -1 is nothing."""
    count = len(seated)
    deal_key, play_key = jax.random.split(key)
    matches = jax.vmap(select)(restart, _new_matches(engine, count, deal_key), matches)
    deals = jnp.where(restart[:, None], matches.table.chance, -1)

    def step(matches: _Match, key: jax.Array) -> tuple[_Match, jax.Array | None]:
        tables, lasted = matches
        keys = jax.random.split(key, count + 1)
        actions = sample(keys[0], policy_at(policies, seated[jnp.arange(count), tables.player], engine, tables))
        stepped = _Match(jax.vmap(engine.step)(tables, actions, keys[1:]), lasted + tables.alive)
        history = jnp.where(tables.done[:, None], -1, jnp.column_stack([actions, stepped.table.chance]))
        return jax.vmap(select)(tables.done, matches, stepped), history if record else None

    matches, history = jax.lax.scan(step, matches, jax.random.split(play_key, STEPS_PER_VISIT))
    return matches, None if history is None else jnp.hstack([deals, history.swapaxes(0, 1).reshape(count, -1)])


def play(
    engine: Engine,
    line_up: Sequence[Policy],
    arrangements: np.ndarray,
    *,
    matches: int,
    seed: int,
    record: Recorder | None = None,
    progress: Callable[[int], object] = lambda finished: None,
) -> Score:
    """Plays exactly `matches` matches. Each one that starts is finished, so long ones are not left out."""
    policies, uses = distinct(line_up)
    rng, score = np.random.default_rng(seed), Score(len(line_up))
    count = TABLES if matches > TABLES // 4 else TABLES // 16
    current = _new_matches(engine, count, jax.random.key(0))
    sitting, busy = np.zeros((count, len(line_up)), int), np.zeros(count, bool)
    histories: list[list[int]] = [[] for _ in range(count)]
    while score.matches < matches:
        restart = ~busy & (np.cumsum(~busy) <= matches - score.matches - busy.sum())
        sitting[restart] = rng.choice(arrangements, restart.sum())
        key = jax.random.wrap_key_data(rng.integers(2**32, size=2, dtype=np.uint32))
        current, moves = _visit(engine, policies, uses[sitting], current, restart, key, record=bool(record))
        tables, lasted = jax.device_get(current)
        busy |= restart
        finished = busy & tables.done
        if record:
            for table, row in zip(np.flatnonzero(busy), np.asarray(moves)[busy], strict=True):
                histories[table] += row[row >= 0].tolist()
                if finished[table]:
                    record(sitting[table].tolist(), histories[table], tables.rewards[table].tolist())
                    histories[table] = []
        seat_of = sitting[finished].argsort(-1)
        score.add(
            np.take_along_axis(tables.rewards[finished], seat_of, -1),
            np.take_along_axis(lasted[finished], seat_of, -1),
            capped=int(tables.capped[finished].sum()),
            decisions=int(lasted[finished].max(-1).sum()),
        )
        busy &= ~finished
        progress(int(finished.sum()))
    return score

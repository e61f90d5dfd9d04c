"""Cutting each seat's play into transitions, though its rewards may come on other seats' turns."""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from algorithms.learning.tables import Decisions, Outcome


class Transition(NamedTuple):
    """From one of a seat's decisions to its next, with all that it earned in between."""

    features: jax.Array
    action: jax.Array
    reward: jax.Array
    continues: jax.Array  # bool; false at the end of an episode
    next_features: jax.Array
    next_legal: jax.Array


class Pending(NamedTuple):
    """Each seat's last decision, waiting to become a transition. All are [tables, seats, ...]."""

    features: jax.Array
    action: jax.Array
    reward: jax.Array
    waiting: jax.Array  # bool, whether there is such a decision
    ended: jax.Array  # bool, whether its episode is over


def nothing_pending(tables: int, seats: int, features: int) -> Pending:
    no = jnp.zeros((tables, seats), bool)
    return Pending(jnp.zeros((tables, seats, features)), no.astype(jnp.int32), no.astype(jnp.float32), no, no)


def complete(pending: Pending, decisions: Decisions) -> tuple[Transition, jax.Array]:
    """The transition that the decision ends at each table, and whether there is one.

    A seat's last decision of an episode also waits for that seat's next turn, so that each table
    yields at most one transition a step.
    """
    last = jax.tree.map(lambda leaf: leaf[jnp.arange(len(leaf)), decisions.seat], pending)
    return Transition(
        last.features, last.action, last.reward, ~last.ended, decisions.features, decisions.legal
    ), last.waiting


def begin(
    pending: Pending, decisions: Decisions, action: jax.Array, outcome: Outcome, *, by_round: bool
) -> Pending:
    """Notes each table's decision, and credits the step's rewards to every seat's last one."""
    decision = Pending(decisions.features, action, jnp.float32(0), decisions.ours, jnp.bool_(False))
    pending = jax.tree.map(
        lambda old, new: old.at[jnp.arange(len(old)), decisions.seat].set(new), pending, decision
    )
    ended = outcome.done | (outcome.round_over & by_round)
    return pending._replace(
        reward=pending.reward + outcome.rewards * ~pending.ended, ended=pending.ended | ended[:, None]
    )

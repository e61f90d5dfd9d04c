"""One-card poker in JAX."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.nn import one_hot

from games.core.engine import Engine, Observation, Table
from games.one_card_poker.rules import BET, MAX_MOVES, PASS, OneCardPoker


class State(NamedTuple):
    hands: jax.Array  # [2]
    moves: jax.Array  # [MAX_MOVES] the actions so far, then -1


class OneCardPokerEngine(Engine[OneCardPoker]):
    def init(self, key: jax.Array) -> Table:
        cards = self.rules.cards
        first, other = jax.random.randint(key, (2,), 0, jnp.array([cards, cards - 1]))
        hands = jnp.stack([first, other + (other >= first)])
        return self.first_table(State(hands, jnp.full(MAX_MOVES, -1, jnp.int32)), hands, players=2)

    def step(self, table: Table, action: jax.Array, key: jax.Array) -> Table:
        hands, moves = table.state
        made = (moves >= 0).sum()
        moves = jnp.where(jnp.arange(MAX_MOVES) == made, action, moves)
        done = (made == 2) | ((made == 1) & ~((moves[0] == PASS) & (action == BET)))
        stakes = 1.0 + jnp.stack([(moves[seat::2] == BET).any() for seat in range(2)])
        lead = jnp.where(stakes[0] == stakes[1], hands[0] - hands[1], stakes[0] - stakes[1])
        won = done * jnp.sign(lead) * stakes.min()
        return table.quietly(State(hands, moves), 1 - table.player)._replace(
            done=done, round_over=done, rewards=jnp.stack([won, -won]).astype(jnp.float32)
        )

    def observe(self, table: Table) -> Observation:
        hands, moves = table.state
        return {
            "opener": one_hot(table.player, 2),
            "moves": one_hot(moves, 2),
            "card": one_hot(hands[table.player], self.rules.cards),
        }

    def legal(self, table: Table) -> jax.Array:
        return jnp.ones(2, bool)

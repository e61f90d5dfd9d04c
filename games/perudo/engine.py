"""Liar's Dice in JAX."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.nn import one_hot

from games.core.engine import Engine, Observation, Table, count_of, from_seat, next_seat, select
from games.perudo.rewards import EVENTS
from games.perudo.rules import NO_BID, Perudo


class Round(NamedTuple):
    opener: jax.Array  # []
    hands: jax.Array  # [players, sides] how many of each face
    bidders: jax.Array  # [bids] who made each bid, or -1
    last_bid: jax.Array  # [] an action, or NO_BID


class State(NamedTuple):
    dice: jax.Array  # [players]
    rounds: jax.Array  # [] how many are over
    round: Round


def with_wilds(hand: jax.Array) -> jax.Array:
    """[..., sides]: how many of the dice count for each face."""
    return hand + hand[..., :1] * (np.arange(hand.shape[-1]) > 0)


@dataclasses.dataclass(frozen=True)
class PerudoEngine(Engine[Perudo]):
    events = EVENTS
    empty_seats: int = 0  # The last seats start without dice, to try a policy on an endgame alone.

    def init(self, key: jax.Array) -> Table:
        players = self.rules.players
        dice = self.rules.dice * (jnp.arange(players) < players - self.empty_seats)
        round_, rolls = self._roll(jnp.int32(0), dice, key)
        return self.first_table(State(dice, jnp.int32(0), round_), rolls, players=players)._replace(
            alive=dice > 0
        )

    def step(self, table: Table, action: jax.Array, key: jax.Array) -> Table:
        return select(action < len(self.rules.bids), self._bid(table, action), self._call(table, action, key))

    def _bid(self, table: Table, action: jax.Array) -> Table:
        round_: Round = table.state.round
        bidders = jnp.where(jnp.arange(len(self.rules.bids)) == action, table.player, round_.bidders)
        state = table.state._replace(round=round_._replace(bidders=bidders, last_bid=action))
        return table.quietly(state, next_seat(table.alive, table.player + 1))

    def _call(self, table: Table, action: jax.Array, key: jax.Array) -> Table:
        rules, seats = self.rules, jnp.arange(self.rules.players)
        dice, rounds, round_ = table.state
        below, face = jnp.divmod(round_.last_bid, rules.sides)
        surplus = with_wilds(round_.hands.sum(0))[face] - (below + 1)
        caller, bidder = seats == table.player, seats == round_.bidders[round_.last_bid]
        regains = (action == rules.call_exact) & (surplus == 0)
        caught = (action == rules.call_liar) & (surplus < 0)
        moved = jnp.where(caught, bidder, caller)
        dice = jnp.minimum(dice + moved * jnp.where(regains, 1, -1), rules.dice)
        alive, leading = dice > 0, dice == dice.max()
        done = (alive.sum() == 1) | (rounds + 1 == rules.max_rounds)
        round_, rolls = self._roll(next_seat(alive, count_of(moved)), dice, key)
        happened = {
            "lost_die": moved & ~regains,
            "caught_liar": caller & caught,
            "called_exact": caller & regains,
            "bid_stood": bidder & ~caught & ~regains,
            "bid_was_exact": bidder & regains,
        }
        return Table(
            state=State(dice, rounds + 1, round_),
            player=round_.opener,
            alive=alive,
            done=done,
            capped=done & (alive.sum() > 1),
            round_over=jnp.bool_(True),
            rewards=done * leading / leading.sum(),
            events=jnp.stack([happened[event] for event in self.events], axis=-1).astype(jnp.float32),
            chance=jnp.where(done, -1, rolls),
        )

    def _roll(self, opener: jax.Array, dice: jax.Array, key: jax.Array) -> tuple[Round, jax.Array]:
        rules = self.rules
        rolls = (jax.random.bits(key, (rules.players, rules.dice)) % rules.sides).astype(jnp.int32)
        rolls = jnp.where(jnp.arange(rules.dice) < dice[:, None], rolls, -1)
        hands = one_hot(rolls, rules.sides, dtype=jnp.int32).sum(1)
        return Round(
            opener, hands, jnp.full(len(rules.bids), -1, jnp.int32), jnp.int32(NO_BID)
        ), rolls.ravel()

    def observe(self, table: Table) -> Observation:
        dice, _, round_ = table.state
        return observe(self.rules, dice, round_, table.player)

    def legal(self, table: Table) -> jax.Array:
        dice, _, round_ = table.state
        heights, opened = np.argsort(self.rules.ladder), round_.last_bid != NO_BID
        higher = ~opened | (heights > jnp.asarray(heights)[round_.last_bid])
        possible = np.array([bid.quantity for bid in self.rules.bids]) <= dice.sum()
        return jnp.concatenate([higher & possible, opened & np.array([True, self.rules.exact])])


def observe(rules: Perudo, dice: jax.Array, round_: Round, seat: jax.Array) -> Observation:
    """What `seat` sees on its turn."""
    players = rules.players
    return {
        "dice": one_hot(from_seat(dice, seat), rules.dice + 1),
        "opener": one_hot((round_.opener - seat) % players, players),
        "turn": one_hot(0, players),
        "bids": (from_seat(jnp.arange(players), seat)[:, None] == round_.bidders).astype(jnp.float32),
        "last_bid": one_hot(round_.last_bid, len(rules.bids)),
        "hand": one_hot(round_.hands[seat], rules.dice + 1),
    }

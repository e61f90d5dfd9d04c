"""Liar's Dice as the exact solver sees it."""

import dataclasses
import functools
import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from games.core.engine import Observation, count_of, from_seat
from games.core.rounds import Line, MatchModel, Move, Place, RoundModel, Sequel, Standing
from games.perudo import engine
from games.perudo.rules import NO_BID, Perudo, Verdict, count, leaders_share, verdict

# A private state is a hand: its digits in this base are the numbers of ones, twos and so on.
_BASE = 6


class Situation(NamedTuple):
    last_bid: int
    turn: int
    call: int | None = None


@dataclasses.dataclass(frozen=True)
class PerudoRound(RoundModel[Situation]):
    """A move's sign is its action, and a tally the dice that count for the bid.

    Outcome 2s is that seat s loses a die, and 2s + 1 that it calls exact and is right.
    """

    rules: Perudo
    dice: tuple[int, ...]

    @property
    def seats(self) -> int:
        return len(self.dice)

    @property
    def root(self) -> Situation:
        return Situation(NO_BID, 0)

    def deal(self, seat: int) -> Mapping[int, float]:
        return _hands(self.rules.sides, self.dice[seat])

    def actor(self, situation: Situation) -> int | None:
        return situation.turn if situation.call is None else None

    def privates(self, situation: Situation, seat: int) -> Sequence[int]:
        return tuple(self.deal(seat))

    def signs(self, situation: Situation) -> Sequence[int]:
        return self.rules.options(situation.last_bid, sum(self.dice))

    def moves(self, situation: Situation) -> tuple[tuple[Move, ...], ...]:
        actions = self.signs(situation)
        return tuple(
            tuple(Move(action, action, hand) for action in actions) for hand in self.deal(situation.turn)
        )

    def after(self, situation: Situation, sign: int) -> Situation:
        if sign < len(self.rules.bids):
            return Situation(sign, (situation.turn + 1) % self.seats)
        return situation._replace(call=sign)

    def tallies(self, showdown: Situation, seat: int) -> Sequence[int]:
        face = self.rules.bids[showdown.last_bid].face
        return [count(_faces(hand, self.rules.sides), face) for hand in self.deal(seat)]

    def odds(self, showdown: Situation) -> np.ndarray:
        last_bid, caller, call = showdown
        odds = np.zeros((2, sum(self.dice) + 1, 2 * self.seats))
        for total in range(sum(self.dice) + 1):
            surplus = total - self.rules.bids[last_bid].quantity
            seat, regains = verdict(
                surplus, (caller - 1) % self.seats, caller, exact=call == self.rules.call_exact
            )
            odds[:, total, 2 * seat + regains] = 1
        return odds if self.rules.exact else odds[..., ::2]


@functools.cache
def _hands(sides: int, dice: int) -> dict[int, float]:
    rolls = Counter(
        sum(_BASE**face for face in roll) for roll in itertools.product(range(sides), repeat=dice)
    )
    return {hand: ways / sides**dice for hand, ways in sorted(rolls.items())}


def _faces(hand: int, sides: int) -> list[int]:
    return [face + 1 for face in range(sides) for _ in range(hand // _BASE**face % _BASE)]


@dataclasses.dataclass(frozen=True)
class PerudoMatch(MatchModel):
    """A standing is the dice that each seat has left."""

    rules: Perudo

    @property
    def start(self) -> Standing:
        return self.rules.initial().round.dice

    @property
    def max_rounds(self) -> int:
        return self.rules.max_rounds

    def round(self, standing: Standing) -> PerudoRound:
        return PerudoRound(self.rules, tuple(filter(None, standing)))

    def sequels(self, standing: Standing) -> Sequence[Sequence[Sequel]]:
        changes = (False, True) if self.rules.exact else (False,)
        verdicts = [
            Verdict(seat, regains) for seat, dice in enumerate(standing) if dice for regains in changes
        ]
        afters = [self.rules.after_call(standing, result) for result in verdicts]
        return [[Sequel(1.0, dice, opener if sum(map(bool, dice)) > 1 else None)] for dice, opener in afters]

    def returns(self, lives: Standing) -> Sequence[float]:
        return leaders_share(lives)

    def observe(self, like: Standing, standing: jax.Array, line: Line) -> Observation:
        rules = self.rules
        hand = line.dealt // _BASE ** np.arange(rules.sides) % _BASE
        made = line.actions[:, None] == np.arange(len(rules.bids))  # [moves, bids]
        bidders = jnp.where(made, line.movers[:, None], -1).max(0)
        last_bid = line.actions[(line.actions >= 0).sum() - 1]
        round_ = engine.Round(jnp.int32(0), jnp.tile(hand, (rules.players, 1)), bidders, last_bid)
        return engine.observe(rules, jnp.array(like), round_, line.seat)

    def locate(self, observation: Observation) -> Place:
        ladder = np.array(self.rules.ladder)
        return Place(
            standing=from_seat(count_of(observation["dice"]), count_of(observation["opener"])),
            signs=jnp.where(observation["bids"].any(0)[ladder], ladder, -1),
            private=(count_of(observation["hand"]) * _BASE ** np.arange(self.rules.sides)).sum(),
        )

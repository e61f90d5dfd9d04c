"""Liar's Bar as the exact solver sees it."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from games.core.rounds import Decision, Line, MatchModel, Move, Place, RoundModel, Sequel, Standing
from games.core.rules import seats_from
from games.liar_bar import cards
from games.liar_bar.cards import CALL, MAX_PLAY, PLAYS, Cards
from games.liar_bar.rules import FIRES, LiarBar, State, pull_odds, survivors_share

# Only `observe` and `locate` load JAX, which takes longer than all the rest of a piece of advice.
if TYPE_CHECKING:
    import jax

    from games.core.engine import Observation

# A private state is (real cards played) * _BASE + (real cards held). At the deal it is the real cards dealt.
_BASE = 8


def private_state(*, played: int, held: int) -> int:
    return played * _BASE + held


def real_cards(private: int) -> tuple[int, int]:
    """How many were played, and how many are held."""
    return divmod(private, _BASE)


def decision_at(state: State) -> Decision:
    opener, _, hands, turn, plays, _ = state.round
    played = sum(put.real for seat, put in plays if seat == turn)
    return Decision(
        standing=tuple(state.chambers[seat] for seat in seats_from(opener, len(hands))),
        signs=tuple(put.size for _, put in plays),
        private=private_state(played=played, held=hands[turn].real),
    )


class Situation(NamedTuple):
    held: tuple[int, ...]
    turn: int
    accused: int | None = None  # Who played last.
    called: bool = False


@dataclasses.dataclass(frozen=True)
class LiarBarRound(RoundModel[Situation]):
    """A move's sign is its number of cards, a tally the real cards dealt, and an outcome the loser."""

    players: int
    hand_size: int
    deck: Cards

    @property
    def seats(self) -> int:
        return self.players

    @property
    def root(self) -> Situation:
        return Situation((self.hand_size,) * self.players, 0)

    def deal(self, seat: int) -> Mapping[int, float]:
        size = self.hand_size
        return {
            real: math.comb(size, real) * _tossed(self.deck, size, real)
            for real, _ in cards.hand_odds(self.deck, size)
        }

    def actor(self, situation: Situation) -> int | None:
        return None if situation.called else situation.turn

    def privates(self, situation: Situation, seat: int) -> Sequence[int]:
        return _privates(self, situation.held[seat])

    def signs(self, situation: Situation) -> Sequence[int]:
        held, turn, accused, _ = situation
        most = 0 if sum(held) == held[turn] else min(held[turn], MAX_PLAY)
        return range(accused is None, most + 1)

    def moves(self, situation: Situation) -> tuple[tuple[Move, ...], ...]:
        held, turn, accused, _ = situation
        return _moves(self, held[turn], opening=accused is None, alone=sum(held) == held[turn])

    def after(self, situation: Situation, sign: int) -> Situation:
        held, turn, accused, _ = situation
        if sign == CALL:
            return Situation(held, turn, accused, called=True)
        held = (*held[:turn], held[turn] - sign, *held[turn + 1 :])
        return Situation(held, next(seat for seat in seats_from(turn + 1, self.players) if held[seat]), turn)

    def tallies(self, showdown: Situation, seat: int) -> Sequence[int]:
        return _real_cards_dealt(self, showdown.held[seat])

    def odds(self, showdown: Situation) -> np.ndarray:
        return _odds(self, showdown.turn, showdown.accused)


@functools.cache
def _privates(round_: LiarBarRound, held: int) -> tuple[int, ...]:
    possible = round_.deal(0)
    splits = np.ndindex(round_.hand_size - held + 1, held + 1)
    return tuple(
        private_state(played=played, held=real) for played, real in splits if played + real in possible
    )


@functools.cache
def _real_cards_dealt(round_: LiarBarRound, held: int) -> tuple[int, ...]:
    return tuple(sum(real_cards(private)) for private in _privates(round_, held))


@functools.cache
def _moves(round_: LiarBarRound, held: int, *, opening: bool, alone: bool) -> tuple[tuple[Move, ...], ...]:
    def from_private(private: int) -> tuple[Move, ...]:
        played, real = real_cards(private)
        hand = Cards(real, held - real)
        plays = [(action, PLAYS[action]) for action in cards.options(hand, opening=opening, alone=alone)]
        return tuple(
            Move(
                action, put.size, private_state(played=played + put.real, held=real - put.real), put.fake > 0
            )
            for action, put in plays
        )

    return tuple(map(from_private, _privates(round_, held)))


def _tossed(deck: Cards, count: int, real: int) -> float:
    """The chance of one sequence of `count` cards, were each put back before the next is drawn."""
    return (deck.real / deck.size) ** real * (deck.fake / deck.size) ** (count - real)


@functools.cache
def _odds(round_: LiarBarRound, caller: int, accused: int) -> np.ndarray:
    """`deal` treats cards as independent. This turns that into the odds of drawing from one deck."""
    deck, dealt = round_.deck, round_.players * round_.hand_size
    totals = range(min(deck.real, dealt) + 1)
    drawn = [
        math.comb(deck.size - dealt, deck.real - real) / math.comb(deck.size, deck.real) for real in totals
    ]
    weight = [drawn[real] / _tossed(deck, dealt, real) for real in totals]
    odds = np.zeros((2, len(totals), round_.players))
    odds[0, :, caller] = odds[1, :, accused] = weight
    return odds


@dataclasses.dataclass(frozen=True)
class LiarBarMatch(MatchModel):
    """A standing is the chambers that each seat has left."""

    rules: LiarBar

    @property
    def start(self) -> Standing:
        return self.rules.initial().chambers

    @property
    def max_rounds(self) -> int:
        return self.rules.penalty.max_rounds

    def round(self, standing: Standing) -> LiarBarRound:
        return LiarBarRound(sum(map(bool, standing)), self.rules.hand_size, self.rules.deck)

    def sequels(self, standing: Standing) -> Sequence[Sequence[Sequel]]:
        return [
            [
                Sequel(chance, *self.rules.after_pull(standing, loser, fired=outcome == FIRES))
                for outcome, chance in pull_odds(chambers)
            ]
            for loser, chambers in enumerate(standing)
            if chambers
        ]

    def returns(self, lives: Standing) -> Sequence[float]:
        return survivors_share(lives)

    def observe(self, like: Standing, standing: jax.Array, line: Line) -> Observation:
        import jax.numpy as jnp

        from games.liar_bar import engine

        size, alive = self.rules.hand_size, jnp.array(like) > 0
        moved = line.movers == jnp.arange(len(like))[:, None]  # [players, moves]
        earlier = jnp.cumsum(moved, axis=-1) - 1
        plays = jnp.stack([(moved * (earlier == nth) * line.actions).sum(-1) for nth in range(size)], axis=-1)
        # The others get the observer's deal too: only the size of their hands shows.
        hands = alive[:, None] * jnp.stack([line.dealt, size - line.dealt]) - engine.cards_of(plays).sum(1)
        last = moved.sum() - 1
        round_ = engine.Round(
            jnp.int32(0), hands, plays, line.movers[last], jnp.maximum(line.actions[last], 0)
        )
        return engine.observe(self.rules, alive, standing, round_, line.seat)

    def locate(self, observation: Observation) -> Place:
        import jax.numpy as jnp

        from games.core.engine import count_of, from_seat
        from games.liar_bar import engine

        opener = count_of(observation["opener"])
        chambers = (observation["alive"] > 0) * (self.rules.penalty.chambers - count_of(observation["pulls"]))
        # Play goes round the table, so everyone's first play comes before anyone's second.
        sizes = from_seat(count_of(observation["plays"], first=1), opener).T.ravel()
        played = engine.cards_of(count_of(observation["own_plays"], first=1))[:, 0].sum()
        private = played * _BASE + count_of(observation["hand"][0])
        return Place(from_seat(chambers, opener), jnp.where(sizes > 0, sizes, -1), private)

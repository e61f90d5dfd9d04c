"""The rules of one-card poker: an ante of 1, a card each, and at most one bet of 1."""

import dataclasses
import random
from collections.abc import Sequence
from typing import NamedTuple

from games.core.rules import CHANCE, TERMINAL, Rules, parameter

PASS, BET = 0, 1  # Facing a bet, these fold and call.
MAX_MOVES = 3
TURNS = ((), (PASS,), (BET,), (PASS, BET))  # The moves after which someone has to decide.


class State(NamedTuple):
    hands: tuple[int, ...] = ()  # Each seat's card, counted from 0. The higher wins.
    moves: tuple[int, ...] = ()  # The seats take turns, starting from seat 0.


@dataclasses.dataclass(frozen=True)
class OneCardPoker(Rules[State]):
    name = "one_card_poker"
    title = "One-card poker"
    walkable = "one_card_poker(cards=10)"

    cards: int = parameter(10, range(2, 101))

    @property
    def num_players(self) -> int:
        return 2

    @property
    def num_actions(self) -> int:
        return 2

    @property
    def num_chance_outcomes(self) -> int:
        return self.cards

    @property
    def max_decisions(self) -> int:
        return MAX_MOVES

    @property
    def max_chance_nodes(self) -> int:
        return 2

    @property
    def utility_range(self) -> tuple[float, float]:
        return -2.0, 2.0

    @property
    def utility_sum(self) -> float:
        return 0.0

    def initial(self) -> State:
        return State()

    def player(self, state: State) -> int:
        if len(state.hands) < 2:
            return CHANCE
        return len(state.moves) % 2 if state.moves in TURNS else TERMINAL

    def legal_actions(self, state: State) -> Sequence[int]:
        return PASS, BET

    def chance_outcomes(self, state: State) -> Sequence[tuple[int, float]]:
        chance = 1 / (self.cards - len(state.hands))
        return [(card, chance) for card in range(self.cards) if card not in state.hands]

    def apply(self, state: State, action: int) -> State:
        hands, moves = state
        return State((*hands, action)) if len(hands) < 2 else State(hands, (*moves, action))

    def returns(self, state: State) -> Sequence[float]:
        if state.moves in TURNS:
            return 0.0, 0.0
        stakes = [1.0 + sum(state.moves[seat::2]) for seat in range(2)]
        # Whoever has staked more wins by a fold. At equal stakes the cards decide.
        if (stakes[0], state.hands[0]) > (stakes[1], state.hands[1]):
            return stakes[1], -stakes[1]
        return -stakes[0], stakes[0]

    def action_name(self, state: State, player: int, action: int) -> str:
        return f"deal {action + 1}" if player == CHANCE else name_move(action)

    def resample(self, state: State, seat: int, rng: random.Random) -> list[int]:
        own = state.hands[seat : seat + 1]
        unseen = rng.choice([card for card in range(self.cards) if card not in own])
        return [*(card if card in own else unseen for card in state.hands), *state.moves]


def name_move(action: int) -> str:
    return "bet" if action == BET else "pass"

"""The rules of Liar's Dice: rounds of rising bids, each ended by a call that moves a die."""

import dataclasses
import functools
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from games.core.rules import CHANCE, TERMINAL, Rules, parameter, share

WILD = 1
NO_BID = -1


class Bid(NamedTuple):
    quantity: int
    face: int


class Round(NamedTuple):
    dice: tuple[int, ...]  # How many each seat has.
    opener: int
    turn: int
    rolled: tuple[int, ...] = ()  # Every face on the table, in rising seat order.
    bids: tuple[tuple[int, int], ...] = ()  # (seat, action)
    call: int | None = None

    @property
    def actions(self) -> list[int]:
        return [action for _, action in self.bids] + ([] if self.call is None else [self.call])

    def hand(self, seat: int) -> tuple[int, ...]:
        first = sum(self.dice[:seat])
        return self.rolled[first : first + self.dice[seat]]


class Verdict(NamedTuple):
    """What a call does: `seat` loses a die or regains one, and opens the next round."""

    seat: int
    regains: bool = False


class State(NamedTuple):
    round: Round
    past: tuple[Round, ...] = ()
    over: bool = False  # Then `round` only holds the dice that are left.


@dataclasses.dataclass(frozen=True)
class Perudo(Rules[State]):
    name = "perudo"
    title = "Liar's Dice over many rounds"
    walkable = "perudo(players=2,dice=1,sides=3,exact=False,bidding=plain)"

    players: int = parameter(3, range(2, 7))
    dice: int = parameter(2, range(1, 6))
    sides: int = parameter(6, range(2, 7))
    exact: bool = parameter(True, (False, True))
    bidding: str = parameter("perudo", ("perudo", "plain"))
    max_rounds: int = parameter(100, range(1, 1001))

    @functools.cached_property
    def bids(self) -> tuple[Bid, ...]:
        """By action number."""
        quantities = range(1, self.players * self.dice + 1)
        return tuple(Bid(quantity, face) for quantity in quantities for face in range(1, self.sides + 1))

    @functools.cached_property
    def ladder(self) -> tuple[int, ...]:
        """The bids from lowest to highest. Each may be followed by any later one."""

        def height(action: int) -> tuple[int, int]:
            quantity, face = self.bids[action]
            if face != WILD:
                return quantity, face
            return 2 * quantity if self.bidding == "perudo" else quantity, self.sides + 1

        return tuple(sorted(range(len(self.bids)), key=height))

    @property
    def call_liar(self) -> int:
        return len(self.bids)

    @property
    def call_exact(self) -> int:
        return len(self.bids) + 1

    @functools.cached_property
    def longest_match(self) -> int:
        """In rounds. Without the exact call, every round costs a die."""
        return self.max_rounds if self.exact else min(self.max_rounds, self.players * self.dice - 1)

    @property
    def num_players(self) -> int:
        return self.players

    @property
    def num_actions(self) -> int:
        return len(self.bids) + 2

    @property
    def num_chance_outcomes(self) -> int:
        return self.sides

    @property
    def max_decisions(self) -> int:
        return self.longest_match * (len(self.bids) + 1)

    @property
    def max_chance_nodes(self) -> int:
        return self.longest_match * self.players * self.dice

    def initial(self) -> State:
        return State(Round((self.dice,) * self.players, 0, 0))

    def player(self, state: State) -> int:
        if state.over:
            return TERMINAL
        return CHANCE if len(state.round.rolled) < sum(state.round.dice) else state.round.turn

    @functools.cached_property
    def _options(self) -> dict[tuple[int, int], tuple[int, ...]]:
        return {}

    def options(self, last_bid: int, in_play: int) -> tuple[int, ...]:
        """The actions that may follow a bid, with so many dice on the table."""
        if (last_bid, in_play) not in self._options:
            higher = self.ladder if last_bid == NO_BID else self.ladder[self.ladder.index(last_bid) + 1 :]
            calls = () if last_bid == NO_BID else (self.call_liar, self.call_exact)[: 1 + self.exact]
            raises = sorted(action for action in higher if self.bids[action].quantity <= in_play)
            self._options[last_bid, in_play] = (*raises, *calls)
        return self._options[last_bid, in_play]

    def legal_actions(self, state: State) -> Sequence[int]:
        bids = state.round.bids
        return self.options(bids[-1][1] if bids else NO_BID, len(state.round.rolled))

    def chance_outcomes(self, state: State) -> Sequence[tuple[int, float]]:
        return _fair_die(self.sides)

    def apply(self, state: State, action: int) -> State:
        dice, opener, turn, rolled, bids, _ = state.round
        if len(rolled) < sum(dice):
            return State(Round(dice, opener, turn, (*rolled, action + 1)), state.past)
        if action < len(self.bids):
            return State(
                Round(dice, opener, next_living(dice, turn + 1), rolled, (*bids, (turn, action))), state.past
            )
        called = Round(dice, opener, turn, rolled, bids, action)
        dice, opener = self.after_call(dice, self.judge(called))
        over = sum(map(bool, dice)) == 1 or len(state.past) + 1 == self.max_rounds
        return State(Round(dice, opener, opener), (*state.past, called), over)

    def judge(self, called: Round) -> Verdict:
        bidder, action = called.bids[-1]
        quantity, face = self.bids[action]
        return verdict(
            count(called.rolled, face) - quantity, bidder, called.turn, exact=called.call == self.call_exact
        )

    def after_call(self, dice: tuple[int, ...], result: Verdict) -> tuple[tuple[int, ...], int]:
        """The dice left, and who opens next."""
        seat, regains = result
        dice = (
            *dice[:seat],
            min(dice[seat] + 1, self.dice) if regains else dice[seat] - 1,
            *dice[seat + 1 :],
        )
        return dice, next_living(dice, seat)

    def returns(self, state: State) -> Sequence[float]:
        return leaders_share(state.round.dice) if state.over else (0.0,) * self.players

    def events(self, state: State, action: int) -> Iterable[tuple[int, str]]:
        if self.player(state) == CHANCE or action < len(self.bids):
            return []
        caller, bidder = state.round.turn, state.round.bids[-1][0]
        result = self.judge(state.round._replace(call=action))
        if result.regains:
            return [(caller, "called_exact"), (bidder, "bid_was_exact")]
        return [
            (result.seat, "lost_die"),
            (bidder, "bid_stood") if result.seat == caller else (caller, "caught_liar"),
        ]

    def capped(self, state: State) -> bool:
        return state.over and sum(map(bool, state.round.dice)) > 1

    def action_name(self, state: State, player: int, action: int) -> str:
        return f"roll {action + 1}" if player == CHANCE else self.name_action(action)

    def name_action(self, action: int) -> str:
        if action < len(self.bids):
            return "{}x{}".format(*self.bids[action])
        return "liar" if action == self.call_liar else "exact"

    def resample(self, state: State, seat: int, rng: random.Random) -> list[int]:
        now = state.round
        own = range(sum(now.dice[:seat]), sum(now.dice[: seat + 1]))
        rolled = tuple(
            face if die in own else rng.randint(1, self.sides) for die, face in enumerate(now.rolled)
        )
        history = []
        for round_ in (*state.past, now._replace(rolled=rolled)):
            history += [face - 1 for face in round_.rolled] + round_.actions
        return history


def count(faces: Sequence[int], face: int) -> int:
    return sum(each in (face, WILD) for each in faces)


def verdict(surplus: int, bidder: int, caller: int, *, exact: bool) -> Verdict:
    """`surplus` is how many more dice count than were bid."""
    if exact:
        return Verdict(caller, regains=surplus == 0)
    return Verdict(bidder if surplus < 0 else caller)


def next_living(dice: Sequence[int], start: int) -> int:
    """The first seat with dice, beginning with `start` itself."""
    while not dice[start % len(dice)]:
        start += 1
    return start % len(dice)


def leaders_share(dice: Sequence[int]) -> tuple[float, ...]:
    return share([seat for seat, left in enumerate(dice) if left == max(dice)], len(dice))


@functools.cache
def _fair_die(sides: int) -> tuple[tuple[int, float], ...]:
    return tuple((outcome, 1 / sides) for outcome in range(sides))

"""The rules of Liar's Bar: rounds of cards, each ended by a pull of the trigger."""

import dataclasses
import functools
import itertools
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from games.core.errors import InputError
from games.core.rules import CHANCE, TERMINAL, Rules, parameter, seats_from, share
from games.liar_bar import cards
from games.liar_bar.cards import CALL, PLAYS, Cards, Round

BLANK, FIRES = 0, 1


class Roulette(NamedTuple):
    """What losing a round costs. The rules, the batch engine and the solver all read it from here."""

    chambers: int  # A pull fires with probability 1 / (the chambers that the loser has left).
    spent: int  # How many of them a blank uses up.
    max_rounds: int
    pulled: bool = True  # Otherwise the loser is out with no pull, and the match is over.


class State(NamedTuple):
    chambers: tuple[int, ...]  # How many each seat has left; the dead have none.
    round: Round
    past: tuple[Round, ...] = ()
    over: bool = False


@dataclasses.dataclass(frozen=True)
class LiarBar(Rules[State]):
    name = "liar_bar"
    title = "Liar's Bar"
    walkable = "liar_bar(players=2,roulette=off)"

    players: int = parameter(4, range(2, 5))
    roulette: str = parameter("revolver", ("revolver", "respin", "off"))
    chambers: int = parameter(6, range(1, 7))
    opener: str = parameter("loser", ("loser", "next"))
    hand_size: int = parameter(5, range(1, 6))
    real_cards: int = parameter(8, range(1, 21))
    fake_cards: int = parameter(12, range(1, 21))
    max_rounds: int = parameter(100, range(1, 1001))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.deck.size < self.players * self.hand_size:
            raise InputError(
                f"liar_bar: {self.players} hands of {self.hand_size} need real_cards + fake_cards of at "
                f"least {self.players * self.hand_size}, not {self.deck.size}."
            )

    @functools.cached_property
    def penalty(self) -> Roulette:
        return {
            "revolver": Roulette(self.chambers, spent=1, max_rounds=self.players * self.chambers - 1),
            "respin": Roulette(self.chambers, spent=0, max_rounds=self.max_rounds),
            "off": Roulette(1, spent=0, max_rounds=1, pulled=False),
        }[self.roulette]

    @functools.cached_property
    def deck(self) -> Cards:
        return Cards(self.real_cards, self.fake_cards)

    @property
    def num_players(self) -> int:
        return self.players

    @property
    def num_actions(self) -> int:
        return len(PLAYS)

    @property
    def num_chance_outcomes(self) -> int:
        return self.hand_size + 1

    @property
    def max_decisions(self) -> int:
        # The last seat with cards calls instead of playing its last one.
        return self.penalty.max_rounds * self.players * self.hand_size

    @property
    def max_chance_nodes(self) -> int:
        return self.penalty.max_rounds * (self.players + self.penalty.pulled)

    def initial(self) -> State:
        return State((self.penalty.chambers,) * self.players, cards.new_round(0, (True,) * self.players))

    def player(self, state: State) -> int:
        if state.over:
            return TERMINAL
        return CHANCE if state.round.called or None in state.round.dealt else state.round.turn

    def legal_actions(self, state: State) -> Sequence[int]:
        return cards.legal_actions(state.round)

    def chance_outcomes(self, state: State) -> Sequence[tuple[int, float]]:
        if state.round.called:
            return pull_odds(state.chambers[state.round.loser])
        return cards.hand_odds(cards.without(self.deck, *state.round.hands), self.hand_size)

    def apply(self, state: State, action: int) -> State:
        chambers, round_, past, _ = state
        if round_.called:
            return self._end_round(state, fired=action == FIRES)
        if None in round_.dealt:
            return State(chambers, cards.deal(round_, Cards(action, self.hand_size - action)), past)
        state = State(chambers, cards.act(round_, action), past)
        return self._end_round(state, fired=True) if action == CALL and not self.penalty.pulled else state

    def _end_round(self, state: State, *, fired: bool) -> State:
        chambers, opener = self.after_pull(state.chambers, state.round.loser, fired=fired)
        if opener is None or len(state.past) + 1 == self.penalty.max_rounds:
            return State(chambers, state.round, state.past, over=True)
        return State(
            chambers, cards.new_round(opener, tuple(map(bool, chambers))), (*state.past, state.round)
        )

    def after_pull(
        self, chambers: tuple[int, ...], loser: int, *, fired: bool
    ) -> tuple[tuple[int, ...], int | None]:
        """The chambers left, and who opens next unless the match is decided."""
        left = 0 if fired else chambers[loser] - self.penalty.spent
        chambers = (*chambers[:loser], left, *chambers[loser + 1 :])
        living = [
            seat for seat in seats_from(loser + (self.opener == "next"), len(chambers)) if chambers[seat]
        ]
        return chambers, living[0] if len(living) > 1 and self.penalty.pulled else None

    def returns(self, state: State) -> Sequence[float]:
        return survivors_share(state.chambers) if state.over else (0.0,) * self.players

    def events(self, state: State, action: int) -> Iterable[tuple[int, str]]:
        return [(state.round.loser, "pull")] if state.round.called else []

    def capped(self, state: State) -> bool:
        return state.over and self.penalty.pulled and sum(map(bool, state.chambers)) > 1

    def action_name(self, state: State, player: int, action: int) -> str:
        if player != CHANCE:
            return "call" if action == CALL else f"play {name_cards(PLAYS[action])}"
        if state.round.called:
            return "fires" if action == FIRES else "blank"
        return f"deal {name_cards(Cards(action, self.hand_size - action))}"

    def resample(self, state: State, seat: int, rng: random.Random) -> list[int]:
        history = []
        for round_, following in itertools.pairwise((*state.past, state.round)):
            fired = following.dealt[round_.loser] == (0, 0)
            history += [*cards.resample(round_, self.deck, seat, rng), int(fired)]
        history += cards.resample(state.round, self.deck, seat, rng)
        if state.over and self.penalty.pulled:
            history.append(BLANK if state.chambers[state.round.loser] else FIRES)
        return history


def pull_odds(chambers: int) -> tuple[tuple[int, float], ...]:
    return ((FIRES, 1.0),) if chambers == 1 else ((BLANK, 1 - 1 / chambers), (FIRES, 1 / chambers))


def survivors_share(chambers: Sequence[int]) -> tuple[float, ...]:
    return share([seat for seat, left in enumerate(chambers) if left], len(chambers))


def name_cards(some: Cards) -> str:
    named = [f"{count} {kind}" for kind, count in zip(Cards._fields, some, strict=True) if count]
    return " + ".join(named) or "nothing"

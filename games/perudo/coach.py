"""Liar's Dice as the coach sees it."""

import functools
import pathlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from games.core.coaching import Coach, Question
from games.core.rounds import Decision, Standing
from games.core.typed import counted
from games.perudo import positions, shipped
from games.perudo.bids import name_bid
from games.perudo.rules import Perudo, Round, State, count, faces_in, hand_number

if TYPE_CHECKING:
    from games.perudo.rounds import PerudoMatch


class PerudoCoach(Coach[Perudo, State]):
    @functools.cached_property
    def model(self) -> "PerudoMatch":
        from games.perudo.bidding import PerudoBidding  # It loads JAX.

        return PerudoBidding(self.rules).sketch

    @property
    def best(self) -> pathlib.Path | None:
        return shipped.best(self.rules)

    def _standing(self, round_: Round) -> Standing:
        by_seat = self.model.standing(round_)
        return by_seat[round_.opener :] + by_seat[: round_.opener]

    def decision(self, state: State) -> Decision:
        round_ = state.round
        return Decision(self._standing(round_), tuple(round_.actions), hand_number(round_.hand(round_.turn)))

    def standing(self, state: State) -> tuple[int, Standing]:
        return state.round.opener, self._standing(state.round)

    def round_number(self, state: State) -> int:
        return len(state.past) + 1

    def exposes(self, state: State) -> int | None:
        if not (round_ := state.round).bids:
            return None
        quantity, face = self.rules.bids[round_.bids[-1][1]]
        return int(count(round_.rolled, face, wild=self.rules.ones_are_wild(round_)) < quantity)

    def name_action(self, action: int) -> str:
        rules = self.rules
        return name_bid(rules.bids[action]) if action < rules.call_liar else rules.name_action(action)

    def describe_hand(self, decision: Decision) -> dict[str, Any]:
        hand = faces_in(decision.private)
        return {"hand": " ".join(map(str, hand)), "faces": hand}

    def read_position(self, typed: Mapping[str, str], *, from_opener: bool = False) -> Question:
        rules, notes = self.rules, []
        if not typed.get("game"):
            rules = positions.likely_rules(typed)
            notes.append(f"This is for {positions.name_rules(rules)}. --game sets other rules.")
        round_, hand = positions.read_round(rules, typed, from_opener=from_opener)
        coach, players = PerudoCoach(rules), rules.players
        opener = "you" if round_.opener == round_.turn else f"seat {round_.opener + 1} of your list"
        bids = ", ".join(map(coach.name_action, round_.actions)) or "none"
        table = f"{sum(map(bool, round_.dice))} players in, {counted(sum(round_.dice), 'die', 'dice')}"
        return Question(
            rules=rules,
            standing=coach._standing(round_),
            signs=tuple(round_.actions),
            movers=tuple((seat - round_.opener) % players for seat, _ in round_.bids),
            actor=(round_.turn - round_.opener) % players,
            private=hand_number(hand) if hand else None,
            name_action=coach.name_action,
            understood=f"{table}{', palifico' * round_.palifico}. Opener: {opener}. Bids so far: {bids}.",
            notes=tuple(notes),
        )


COACH = PerudoCoach

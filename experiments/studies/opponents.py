"""Liar's Bar players to test `adaptive` on, most of whom go by things that its family of styles ignores."""

import collections
import pathlib
from collections.abc import Callable, Mapping, Sequence

import pyspiel
from open_spiel.python import policy as spiel_policy

from experiments.records.reading import read_records
from games.liar_bar.cards import CALL, PLAYS, Cards
from games.liar_bar.rules import State

Mix = Mapping[int, float]  # Weights by action.
Rule = Callable[[State, Sequence[int]], Mix]  # Given the legal actions, of which there are several.


class RulePlayer(spiel_policy.Policy):
    def __init__(self, game: pyspiel.Game, rule: Rule) -> None:
        super().__init__(game, list(range(game.num_players())))
        self.rule = rule

    def action_probabilities(self, state: pyspiel.State, player_id: int | None = None) -> dict[int, float]:
        legal = state.legal_actions()
        mix = self.rule(state.position, legal) if len(legal) > 1 else {legal[0]: 1}
        return {action: mix.get(action, 0) / sum(mix.values()) for action in legal}


def habit(calls: Callable[[State], float], *likings: tuple[float, Callable[[State, Cards], float]]) -> Rule:
    """Calls with a chance. Otherwise it makes the play that one of `likings`, drawn by weight, likes best."""

    def rule(state: State, legal: Sequence[int]) -> Mix:
        mix = collections.defaultdict(float, {CALL: float(calls(state)) if CALL in legal else 0.0})
        for weight, likes in likings:
            best = max((action for action in legal if action != CALL), key=lambda a: likes(state, PLAYS[a]))
            mix[best] += weight * (1 - mix[CALL])
        return mix

    return rule


def _hand(state: State) -> Cards:
    return state.round.hands[state.round.turn]


def _last(state: State) -> int:
    return state.round.plays[-1].cards.size if state.round.plays else 1


def _truth(state: State, play: Cards) -> float:
    return -play.size if play.fake else play.size


def _fakes(state: State, play: Cards) -> float:
    return 2 * play.fake - play.real


def _one_fake(state: State, play: Cards) -> float:
    return play.fake - 2 * play.size


def _counts(state: State) -> bool:
    """Whether more real cards have been claimed than can exist beside its own."""
    claimed = sum(put.size for seat, put in state.round.plays if seat != state.round.turn)
    return claimed + _hand(state).real > 6


def _then(first: Rule, second: Rule, *, after: int) -> Rule:
    return lambda state, legal: (first if len(state.past) < after else second)(state, legal)


_DUMPER, _CALLER = habit(lambda state: 0, (1, _fakes)), habit(lambda state: 1, (1, _truth))

RULES: dict[str, Rule] = {
    "lies in 70% of plays, calls 30%": habit(lambda state: 0.3, (0.7, _one_fake), (0.3, _truth)),
    "dumps its fakes, never calls": _DUMPER,
    "always three cards, calls half the time": habit(
        lambda state: 0.5, (1, lambda _, play: 2 * play.size + play.real)
    ),
    "counts the claimed cards": habit(_counts, (1, _truth)),
    "copies the size of the last play": habit(
        lambda state: 0.25, (1, lambda state, play: -4 * abs(play.size - _last(state)) + play.real)
    ),
    "calls while its own revolver is safe": habit(
        lambda state: state.chambers[state.round.turn] > 3, (1, _truth)
    ),
    "alternates truth and lies": habit(
        lambda state: _hand(state).size == 1,
        (1, lambda state, play: (play.fake if _hand(state).size % 2 else play.real) - 2 * play.size),
    ),
    "always calls, then from round 5 dumps and never calls": _then(_CALLER, _DUMPER, after=4),
    "the same, the other way round": _then(_DUMPER, _CALLER, after=4),
}


def copy_of(records: pathlib.Path) -> Rule:
    """Recorded players as one: their action counts by hand and by the size of the last play."""

    def case(state: State) -> tuple[Cards, int]:
        return _hand(state), _last(state) if state.round.plays else 0

    counts: dict[tuple[Cards, int], collections.Counter[int]] = collections.defaultdict(collections.Counter)
    for record in read_records(records):
        for _, _, step in record.decisions():
            counts[case(step.position)][step.action] += 1
    return lambda state, legal: counts.get(case(state)) or dict.fromkeys(legal, 1)

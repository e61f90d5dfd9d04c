"""What the solution of Liar's Bar says, as plain data for the page, the terminal and the commands."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyspiel

import algorithms
from algorithms.coaching.advice import Advice, Adviser
from algorithms.coaching.grading import Grade
from algorithms.policies.solution import Solution
from algorithms.support.storage import read_arrays
from games.core.rounds import Decision
from games.core.typed import counted
from games.liar_bar import shipped
from games.liar_bar.cards import CALL, PLAYS, Cards
from games.liar_bar.match import LiarBarMatch
from games.liar_bar.positions import Turn
from games.liar_bar.rounds import decision_at, own_cards
from games.liar_bar.rules import LiarBar, State, name_cards

Data = dict[str, Any]

NOTICEABLE = 5e-4  # A smaller loss rounds to 0.0 points, and is within the solution's own error.


def load_adviser(spec: str, game: pyspiel.Game) -> Adviser | None:
    """None unless `spec` names a solution of Liar's Bar. A shipped one is read without loading JAX."""
    if not isinstance(game.rules, LiarBar):
        return None
    if spec == "best" and (path := shipped.best(game.rules)):
        arrays = read_arrays(path, "policy")[1]
        return Adviser(Solution.from_arrays(LiarBarMatch(game.rules), game.num_distinct_actions(), arrays))
    solution = getattr(algorithms.load_player(spec, game), "solution", None)
    # A saved best response has the form of a solution, but no values.
    return Adviser(solution) if solution and np.isfinite(list(solution.values.values())).all() else None


def name_action(action: int) -> str:
    return "call" if action == CALL else name_cards(PLAYS[action])


def one_hand(adviser: Adviser, decision: Decision, name: Callable[[int], str]) -> Data:
    """Every legal move, the solution's favourite first."""
    advice = adviser.advise(decision)
    notes = _off_line(advice.surprises, decision.signs)
    if advice.unusual:
        notes.append(
            "The solution does not play this way with your cards, so trust the win chances over its mix."
        )
    moves = sorted(_moves(advice, name), key=lambda move: (-round(move["mix"], 2), -move["win"]))
    return {"moves": moves, "lie": _lie(advice), "notes": notes}


def every_hand(adviser: Adviser, turn: Turn) -> Data:
    """The strategy of the seat to move, for all that it can hold and have played."""
    spot, hands = adviser.spot(turn.standing, turn.signs), []
    for private in spot.privates.tolist():
        advice = adviser.advise(Decision(turn.standing, turn.signs, private))
        (played, *_), (real, *_) = own_cards(private, dealt=5, held=turn.held)
        if not np.isnan(advice.values).all():  # The deck allows this hand.
            hands.append(
                Cards(real, turn.held - real)._asdict()
                | {"real_played": played, "share": advice.share, "unusual": advice.unusual}
                | {"moves": _moves(advice, name_action), "lie": _lie(advice)}
            )
    return {
        "actor": turn.actor,
        "movers": turn.movers,
        "hands": sorted(hands, key=lambda hand: (-hand["real_played"], -hand["real"])),
        "chance": spot.chance,
        "notes": _off_line(advice.surprises, turn.signs),
    }


def mistakes(moves: Sequence[tuple[State, int]], grades: Sequence[Grade], most: int) -> list[Data]:
    """The costliest moves first. `index` is a move's place in `moves`."""
    costliest = sorted(range(len(grades)), key=lambda index: -grades[index].loss)[:most]
    return [
        {"index": index, **_mistake(*moves[index], grades[index])}
        for index in costliest
        if grades[index].loss >= NOTICEABLE
    ]


def _mistake(state: State, action: int, grade: Grade) -> Data:
    return {
        "round": len(state.past) + 1,
        "hand": name_cards(state.round.hands[state.round.turn]),
        "plays": decision_at(state).signs,
        "move": name_action(action),
        "better": name_action(grade.advice.benchmark),
        "loss": grade.loss,
        "off_line": bool(grade.advice.surprises),
    }


def _moves(advice: Advice, name: Callable[[int], str]) -> list[Data]:
    return [
        {"action": action, "move": name(action), "mix": float(advice.mix[action])}
        | {"win": float(advice.values[action]), "loss": advice.loss(action)}
        for action in np.flatnonzero(~np.isnan(advice.values)).tolist()
    ]


def _lie(advice: Advice) -> float | None:
    """A call goes against the caller exactly when the last play was true."""
    return None if np.isnan(advice.values[CALL]) else float(np.clip(1 - advice.risks[CALL], 0, 1))


def _off_line(surprises: Sequence[int], signs: Sequence[int]) -> list[str]:
    return [
        f"The solution all but never takes this line: it would not put down {counted(signs[index], 'card')} "
        f"at play {index + 1}. What that player holds is a guess, so these figures are rough."
        for index in surprises[:1]
    ]

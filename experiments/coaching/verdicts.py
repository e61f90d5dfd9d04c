"""What the coach makes of one seat's turns, in the words of the table."""

from collections.abc import Sequence

from algorithms.coaching.advice import Adviser
from algorithms.coaching.grading import grade
from experiments.coaching import answers
from experiments.coaching.answers import NOTICEABLE, Data
from experiments.coaching.viewing import Turn
from games.liar_bar.rounds import decision_at


def hint(adviser: Adviser, turn: Turn) -> Data:
    return answers.one_hand(adviser, decision_at(turn.position), turn.moves.__getitem__)


def losses(adviser: Adviser, turns: Sequence[Turn]) -> list[float]:
    return [
        each.loss for each in grade(adviser, [(decision_at(turn.position), turn.action) for turn in turns])
    ]


def verdict(adviser: Adviser, turn: Turn) -> Data:
    ((loss, advice),) = grade(adviser, [(decision_at(turn.position), turn.action)])
    move, better = turn.moves[turn.action], turn.moves[advice.benchmark]
    win, best = float(advice.values[turn.action]), float(advice.values[advice.benchmark])
    says = f"{move} kept {win:.1%}, {better} {best:.1%}."
    return {
        "move": move,
        "better": better,
        "loss": loss,
        "mistake": loss >= NOTICEABLE,
        "win": max(win, best),
        "situation": turn.situation,
        "says": says,
        "hint": hint(adviser, turn),
    }

"""Match records of one game, summed up by player."""

import collections
from collections.abc import Sequence
from typing import NamedTuple

import games
from algorithms.coaching.advice import Adviser
from algorithms.coaching.grading import Grade, grade
from algorithms.support.progress import progress_bar
from experiments.coaching import answers, results
from experiments.coaching.answers import Data
from experiments.records.format import Record
from games.core.accounts import Step
from games.liar_bar.rounds import decision_at


class _Move(NamedTuple):
    match: int
    place: int  # Among the match's steps.
    seat: int
    step: Step


def review_game(records: Sequence[Record], adviser: Adviser | None, *, worst: int) -> Data:
    """Without an adviser there are no losses, only results and style."""
    moves = [_Move(match, *each) for match, record in enumerate(records) for each in record.decisions()]
    grades: list[Grade] = []
    if adviser:
        with progress_bar("grading", len(moves), unit="decisions") as bar:
            grades = grade(
                adviser, [(decision_at(each.step.position), each.step.action) for each in moves], bar.update
            )
    graded = collections.defaultdict(list)
    for move, each in zip(moves, grades, strict=False):
        graded[records[move.match].players[move.seat]].append((move, each))
    conduct = results.conduct(records)
    players = [
        row | conduct[player] | _losses(records, graded[player], worst)
        for player, row in results.results(records).items()
    ]
    return {
        "game": games.short_string(records[0].game),
        "matches": len(records),
        "unfinished": sum(all(each is None for each in record.returns) for record in records),
        "decisions": len(moves),
        "replaced": sum(len(record.replaced) for record in records),
        "graded": bool(adviser),
        "off_line": sum(bool(each.advice.surprises) for each in grades),
        "players": sorted(players, key=_standing),
    }


def _standing(row: Data) -> tuple[bool, float, float]:
    return row["loss"] is None, row["loss"] or 0, -(row.get("mean_return") or row["win_rate"] or [0])[0]


def _losses(records: Sequence[Record], graded: Sequence[tuple[_Move, Grade]], worst: int) -> Data:
    by_match = collections.defaultdict(list)
    for move, each in graded:
        by_match[move.match].append(each.loss)
    loss, interval = results.mean_with_interval(by_match)
    mistakes = answers.mistakes([move.step[:2] for move, _ in graded], [each for _, each in graded], worst)
    for mistake in mistakes:
        record = records[graded[mistake.pop("index")][0].match]
        mistake |= {"file": record.file, "line": record.line}
    return {
        "loss": loss,
        "loss_interval": interval,
        "loss_by_match": [sum(each) / len(each) for each in by_match.values()],
        "decisions_by_match": [len(each) for each in by_match.values()],
        "worst": mistakes,
    }

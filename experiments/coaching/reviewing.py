"""Match records of one game, summed up by player."""

import collections
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyspiel

import games
from algorithms.coaching.advice import Adviser
from algorithms.coaching.grading import Grade, grade, loss_per_decision
from algorithms.support.intervals import wilson
from algorithms.support.progress import progress_bar
from experiments.coaching import answers
from experiments.coaching.answers import Data
from experiments.records.format import Record
from games.core.tabletop import tabletop_type
from games.liar_bar.rounds import decision_at


class _Step(NamedTuple):
    line: int
    player: str
    position: Any
    action: int


def review_game(records: Sequence[Record], adviser: Adviser | None, *, worst: int) -> Data:
    """Without an adviser there are no losses, only results and style."""
    game = records[0].game
    steps = [
        _Step(record.line, record.players[seat], position, action)
        for record in records
        for seat, position, action in record.steps()
    ]
    grades: list[Grade] = []
    if adviser:
        with progress_bar("grading", len(steps), unit="decisions") as bar:
            grades = grade(adviser, [(decision_at(step.position), step.action) for step in steps], bar.update)
    returns, own_steps = collections.defaultdict(list), collections.defaultdict(list)
    for record in records:
        for player, share in zip(record.players, record.returns, strict=True):
            returns[player].append(share)
    for index, step in enumerate(steps):
        own_steps[step.player].append(index)
    players = []
    for player, won in returns.items():
        own = [steps[index] for index in own_steps[player]]
        row = {"player": player, "seats": len(won), "wins": sum(won), "win_rate": wilson(sum(won), len(won))}
        row |= {"decisions": len(own), **_style(game, own)}
        players.append(row | _losses(own, [grades[index] for index in own_steps[player] if grades], worst))
    return {
        "game": games.short_string(game),
        "matches": len(records),
        "decisions": len(steps),
        "graded": bool(adviser),
        "off_line": sum(bool(each.advice.surprises) for each in grades),
        "players": sorted(players, key=lambda row: (row["loss"] is None, row["loss"], -row["win_rate"][0])),
    }


def _style(game: pyspiel.Game, steps: Sequence[_Step]) -> Data:
    judge = tabletop_type(game).conduct
    conduct = [judge(game.rules, step.position, step.action) for step in steps]
    bluffs = [each.bluffed for each in conduct if each.bluffed is not None]
    calls = [each.called for each in conduct if each.called is not None]
    return {
        "bluff_rate": statistics.fmean(bluffs) if bluffs else None,
        "call_rate": statistics.fmean(calls) if calls else None,
    }


def _losses(steps: Sequence[_Step], grades: Sequence[Grade], worst: int) -> Data:
    if not grades:
        return {"loss": None, "loss_interval": None, "worst": []}
    by_match = collections.defaultdict(list)
    for step, each in zip(steps, grades, strict=True):
        by_match[step.line].append(each.loss)
    mean, *interval = loss_per_decision(list(by_match.values()))
    mistakes = answers.mistakes([(step.position, step.action) for step in steps], grades, worst)
    return {
        "loss": mean,
        "loss_interval": interval,
        "worst": [{"line": steps[mistake.pop("index")].line, **mistake} for mistake in mistakes],
    }

"""What players' decisions gave away against a solution, judged on what each could see."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from algorithms.coaching.advice import Advice, Adviser
from algorithms.support.intervals import Z_95, Estimate
from algorithms.trees.standings import closed_up
from games.core.rounds import Decision


class Grade(NamedTuple):
    loss: float  # The win probability that the action gave away.
    advice: Advice


def grade(
    adviser: Adviser,
    moves: Sequence[tuple[Decision, int]],
    progress: Callable[[int], object] = lambda graded: None,
) -> list[Grade]:
    """One grade for each (decision, action). Each standing is analysed once."""
    grades = {}
    for index in sorted(range(len(moves)), key=lambda index: closed_up(moves[index][0].standing)):
        decision, action = moves[index]
        advice = adviser.advise(decision)
        grades[index] = Grade(advice.loss(action), advice)
        progress(1)
    return [grades[index] for index in range(len(moves))]


def loss_per_decision(by_match: Sequence[Sequence[float]]) -> Estimate:
    """The mean of some losses. The interval takes matches, not decisions, as independent."""
    totals, counts = np.array([(sum(losses), len(losses)) for losses in by_match]).T
    mean, matches = float(totals.sum() / counts.sum()), len(by_match)
    if matches < 2:
        return Estimate(mean, 0.0, 1.0)
    spread = math.sqrt(((totals - mean * counts) ** 2).sum() * matches / (matches - 1))
    radius = Z_95 * spread / float(counts.sum())
    return Estimate(mean, max(mean - radius, 0.0), min(mean + radius, 1.0))

"""What a solution, or any other policy, would do in a player's place."""

import heapq
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyspiel

from algorithms.exact.analysis import RoundAnalysis, Spot
from algorithms.policies.solution import Solution
from algorithms.trees.standings import closed_up
from games.core.rounds import Decision, Standing

if TYPE_CHECKING:
    from open_spiel.python.policy import Policy

USUAL = 0.05  # A move this frequent is one of the solution's own.
NEGLIGIBLE = 1e-4


class Advice(NamedTuple):
    """One private state's row of a `Spot`. Illegal actions have NaN values."""

    mix: np.ndarray  # [actions]
    values: np.ndarray  # [actions] the chance to win, playing on at best against the solution
    risks: np.ndarray  # [actions] for calls, the chance of the outcome that goes against the caller
    share: float  # How often the solution has this private state here.
    surprises: list[int]  # Which of the round's moves so far the solution all but never makes.

    @property
    def unusual(self) -> bool:
        """Whether the solution would not have come here with these cards."""
        return self.share < NEGLIGIBLE

    @property
    def benchmark(self) -> int:
        """The action that others are measured against.

        After a surprise, what the others hold is a guess, and the solution was never tuned to it. So the
        player gets the benefit of the doubt: the least of the solution's own moves, not the best of all.
        """
        if not self.surprises:
            return int(np.nanargmax(self.values))
        return int(np.where(self.mix >= min(USUAL, self.mix.max()), self.values, np.inf).argmin())

    def loss(self, action: int) -> float:
        """The win probability that `action` gives away."""
        return max(float(self.values[self.benchmark] - self.values[action]), 0.0)


class Adviser:
    """Answers from a solution. It keeps one round's analysis, which is large, so ask standing by standing."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._standing: Standing | None = None
        self._analysis: RoundAnalysis | None = None
        self._spots: dict[tuple[int, ...], Spot] = {}

    def analysis(self, standing: Standing) -> RoundAnalysis:
        if self._analysis is None or closed_up(standing) != self._standing:
            self._analysis, self._spots = None, {}  # Frees the last before the next is made.
            self._analysis, self._standing = RoundAnalysis(self.solution, standing), closed_up(standing)
        return self._analysis

    def spot(self, standing: Standing, signs: tuple[int, ...]) -> Spot:
        analysis = self.analysis(standing)
        if signs not in self._spots:
            self._spots[signs] = analysis.spot(signs)
        return self._spots[signs]

    def advise(self, decision: Decision) -> Advice:
        standing, signs, private = decision
        spot, surprises = self.spot(standing, signs), self.analysis(standing).surprises(signs)
        row = spot.privates.tolist().index(private)
        risks = spot.outcomes[row, :, spot.actor]
        return Advice(spot.probabilities[row], spot.values[row], risks, float(spot.held[row]), surprises)

    def resolve(self, standing: Standing, *, iterations: int) -> float:
        """Answers from a fresh solution of this round, if it is better. Returns the round's NashConv."""
        self._analysis = RoundAnalysis(self.solution, standing, unreached=True)
        self._standing, self._spots = closed_up(standing), {}
        return self._analysis.resolve(iterations=iterations)


def likeliest_moves(
    policy: "Policy", state: pyspiel.State, midway: Callable[[pyspiel.State], bool], *, most: int = 8
) -> list[tuple[list[int], float]]:
    """A policy's likeliest moves with their chances, where a move goes on for as long as it is `midway`."""
    moves: list[tuple[list[int], float]] = []
    waiting: list[tuple[float, list[int], pyspiel.State]] = [(-1.0, [], state)]
    while waiting and len(moves) < most:
        minus_chance, actions, reached = heapq.heappop(waiting)
        if actions and not midway(reached):
            moves.append((actions, -minus_chance))
            continue
        for action, chance in policy.action_probabilities(reached).items():
            if -minus_chance * chance >= 10 * NEGLIGIBLE:
                heapq.heappush(waiting, (minus_chance * chance, [*actions, action], reached.child(action)))
    return moves

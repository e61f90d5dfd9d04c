"""What any policy would most likely do in a player's place."""

import heapq
from collections.abc import Callable
from typing import TYPE_CHECKING

import pyspiel

if TYPE_CHECKING:
    from open_spiel.python.policy import Policy

NEGLIGIBLE = 1e-3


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
            if -minus_chance * chance >= NEGLIGIBLE:
                heapq.heappush(waiting, (minus_chance * chance, [*actions, action], reached.child(action)))
    return moves

"""One round under the lens: what a solution plays there, and what every action is worth."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.exact import compress, lanes
from algorithms.exact.regret import RoundSolver, converge
from algorithms.exact.strategies import normalise
from algorithms.exact.walk import new_sums, showdown_payoffs, walk
from algorithms.policies.solution import Solution
from algorithms.trees.standings import Chain, closed_up, living
from games import InputError
from games.core.rounds import Standing

SLIP = 1e-6  # Along the line asked about, every move has this chance, so that any line has an answer.
NEVER = 0.01  # A rarer move than this is mostly what is left of the solver's early iterations.

_chain = functools.cache(functools.partial(Chain, close_up=True))


class Spot(NamedTuple):
    """A decision, for each private state of the seat to move. Illegal actions have NaN values."""

    actor: int  # Among the living, counted from the opener.
    privates: np.ndarray  # [private states] the model's numbers for them
    probabilities: np.ndarray  # [private states, actions]
    values: np.ndarray  # [private states, actions] the chance to win, playing on at best against the solution
    outcomes: np.ndarray  # [private states, actions, outcomes] the chance of each; for calls only
    held: np.ndarray  # [private states] the chance of each, to someone who has seen only the line
    chance: float  # That the solution plays this line.


class RoundAnalysis:
    """The round at one standing, with the solution's stored values for whatever follows it."""

    def __init__(self, solution: Solution, standing: Standing, *, unreached: bool = False) -> None:
        """`unreached` admits a standing that no match comes to. Its play is uniform until `resolve`."""
        standing, chain = closed_up(standing), _chain(solution.model)
        if not (stored := standing in chain.links):
            if not unreached:
                raise InputError(f"No match comes to the standing {standing}.")
            chain = Chain(solution.model, close_up=True, start=standing)
            if any(link.target not in solution.values for link in chain.links[standing]):
                raise InputError(f"No match comes to the standing {standing}, or to those that follow it.")
        self.tree = tree = solution.tree(standing)
        self.payoffs = chain.payoffs(standing, solution.values)[:, living(standing)].T  # [seats, outcomes]
        self.strategy = (
            compress.stored_strategy(solution, [standing])
            if stored
            else normalise(tree, lanes.zeros(tree.entries))
        )

    def resolve(self, *, iterations: int, target: float = 0.0) -> float:
        """Solves just this round afresh, and keeps that if it beats the stored strategy.

        Returns the round's NashConv, what the seats together could gain by playing it otherwise.
        """
        solver = RoundSolver(self.tree, self.payoffs[..., None])
        stored = float(solver.gaps(self.strategy)[0])
        if stored <= target:
            return stored
        strategy, (gap,) = converge(solver, np.ones(1), target, iterations)
        if gap < stored:
            self.strategy = strategy
        return min(stored, float(gap))

    def _nodes(self, signs: Sequence[int]) -> list[int]:
        nodes, child = [0], self.tree.shape.child
        for sign in signs:
            if not 0 <= sign < child.shape[1] or child[nodes[-1], sign] < 0:
                raise InputError(f"The moves {list(signs)} do not lead to a decision.")
            nodes.append(int(child[nodes[-1], sign]))
        return nodes

    def _own_reach(
        self, nodes: Sequence[int], signs: Sequence[int], seat: int, strategy: np.ndarray
    ) -> np.ndarray:
        shape = self.tree.shape
        reach = shape.deal[seat].astype(float)
        for node, sign in zip(nodes, signs, strict=False):
            here = self.tree.about[node]
            if here["actor"] == seat:
                edges = shape.edges[here["first_edge"] : here["end_edge"]]
                _, _, first, end, _ = edges[edges["sign"] == sign][0].tolist()
                chances = strategy[shape.start[node] + np.arange(first, end) - here["first_move"], 0]
                moves = shape.moves[first:end]
                reach = np.bincount(moves["target"], reach[moves["source"]] * chances, len(reach))
        return reach

    def _frequency(self, nodes: Sequence[int], signs: Sequence[int], index: int) -> float:
        """How often the seat that made a move makes it there, over all that it may hold."""
        seat = int(self.tree.about[nodes[index]]["actor"])
        before, after = (
            self._own_reach(nodes, signs[:made], seat, self.strategy).sum() for made in (index, index + 1)
        )
        return float(after / before) if before else 0.0

    def surprises(self, signs: Sequence[int]) -> list[int]:
        """The indices of the moves that the solution all but never makes."""
        nodes = self._nodes(signs)
        return [index for index in range(len(signs)) if self._frequency(nodes, signs, index) < NEVER]

    def _make_certain(self, nodes: Sequence[int], signs: Sequence[int]) -> float:
        """Scales each move of the line up to a frequency of 1, or a run of slips would underflow.

        Returns the product of the frequencies that they had.
        """
        scale = 1.0
        for index, node in enumerate(nodes[:-1]):
            frequency = self._frequency(nodes, signs, index)
            self.strategy[slice(*self.tree.shape.start[node : node + 2])] /= frequency
            scale *= frequency
        return scale

    def spot(self, signs: Sequence[int]) -> Spot:
        """The decision after the round's public moves so far."""
        tree, nodes = self.tree, self._nodes(signs)
        here = tree.about[nodes[-1]]
        actor, width = int(here["actor"]), (tree.privates[here["menu"]] >= 0).sum()
        # The lanes, which usually hold standings, here hold each outcome, any outcome, and the payoff.
        outcomes = tree.odds.shape[-1]
        payoffs = showdown_payoffs(
            tree, np.column_stack([np.eye(outcomes), np.ones(outcomes), self.payoffs[actor]])
        )
        sums = new_sums(tree.entries, tree.nodes)
        on_line = np.concatenate(
            [np.arange(0), *(np.arange(*tree.shape.start[node : node + 2]) for node in nodes[:-1])]
        )
        exact = self.strategy[on_line]
        self.strategy[on_line] += SLIP
        try:
            scale = self._make_certain(nodes, signs)
            walk(
                tree,
                self.strategy[None],
                payoffs,
                actor,
                respond=True,
                sums=sums,
                line=signs,
            )
            reach = self._own_reach(nodes, signs, actor, self.strategy)[:width]
        finally:
            self.strategy[on_line] = exact

        slots = tree.slots[here["menu"], :width]
        entries, legal = tree.shape.start[nodes[-1]] + slots, slots >= 0
        weights = sums.values[entries, : outcomes + 2].astype(float).clip(0) * legal[..., None]
        with np.errstate(invalid="ignore"):
            chances = weights / weights[..., outcomes, None]
        held = reach * weights[..., outcomes].max(-1)
        return Spot(
            actor=actor,
            privates=tree.privates[here["menu"], :width],
            probabilities=self.strategy[entries, 0] * legal,
            values=chances[..., -1],
            outcomes=chances[..., :outcomes],
            held=held / held.sum(),
            chance=scale * float(held.sum()),
        )

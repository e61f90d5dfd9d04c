"""Keeping an exact best response as a policy that can play."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from algorithms.exact import compress, lanes
from algorithms.exact.lanes import as_lanes, maximum, repeat, where_above
from algorithms.exact.solution import Solution
from algorithms.exact.standings import Chain
from algorithms.exact.tree import Shape, Tree
from algorithms.jit import kernel
from games.core.rounds import Standing

TOLERANCE = 1e-9


@dataclasses.dataclass
class ResponseKeeper:
    """Listens to an `Evaluation`, and stores the best move wherever play can come."""

    solution: Solution
    chain: Chain

    def __call__(
        self, group: Sequence[Standing], tree: Tree, opponents: np.ndarray, values: np.ndarray
    ) -> None:
        _keep_best(tree.shape, values, lanes.zeros(tree.shape.deal.shape[1]))
        kind = self.solution.model.round(group[0])
        if kind not in self.solution.bases:
            self.solution.bases[kind] = compress.make_base(tree, values, tolerance=0.0)
        patches = compress.make_patches(
            tree,
            values,
            self.solution.bases[kind],
            np.array([self.chain.visits[standing] for standing in group]),
            tolerance=TOLERANCE,
            reached_by=(values + opponents) / 2,
        )
        self.solution.patches.update(zip(group, patches, strict=True))
        self.solution.values.update({standing: np.full(len(standing), np.nan) for standing in group})


@kernel
def _keep_best(shape: Shape, all_values: np.ndarray, scratch: np.ndarray) -> None:
    """Replaces move values by 1 for the first best move of each private state, and 0 for the rest."""
    best = as_lanes(scratch)
    for node in range(len(shape.situation)):
        here = shape.situations[shape.situation[node]]
        moves, values = (
            shape.moves[here.first_move : here.end_move],
            as_lanes(all_values)[shape.start[node] :],
        )
        for private in range(len(best)):
            best[private] = repeat(-np.inf)
        for slot, move in enumerate(moves):
            best[move.source] = maximum(best[move.source], values[slot])
        for slot, move in enumerate(moves):
            values[slot] = where_above(best[move.source], values[slot], 0.0, 1.0)
            best[move.source] = where_above(values[slot], 0.0, np.inf, best[move.source])

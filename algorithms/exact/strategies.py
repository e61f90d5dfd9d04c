"""Making strategies, [entries, lanes] of probabilities, from weights or from move values."""

import numpy as np

from algorithms.exact import lanes
from algorithms.exact.lanes import as_lanes, maximum, repeat, where_above
from algorithms.support.jit import kernel
from algorithms.trees.tree import Shape, Tree

TINY = 1e-30


def normalise(tree: Tree, weights: np.ndarray) -> np.ndarray:
    """Turns [entries, lanes] weights into probabilities, in place. Where all are zero, play is uniform."""
    _normalise(tree.shape, weights, lanes.zeros(tree.shape.deal.shape[1]))
    return weights


@kernel
def _normalise(shape: Shape, weights: np.ndarray, scratch: np.ndarray) -> None:
    shares, totals = as_lanes(weights), as_lanes(scratch)
    for node in range(len(shape.situation)):
        here = shape.situations[shape.situation[node]]
        moves, row = shape.moves[here.first_move : here.end_move], shares[shape.start[node] :]
        for private in range(len(totals)):
            totals[private] = repeat(0.0)
        for slot, move in enumerate(moves):
            totals[move.source] += row[slot]
        for slot, move in enumerate(moves):
            total = totals[move.source]
            row[slot] = where_above(total, TINY, row[slot] / total, 1 / move.choices)


def share_out(tree: Tree, weights: np.ndarray, strategy: np.ndarray) -> None:
    """Divides each private state's total weight between its moves as `strategy` does."""
    _share_out(tree.shape, weights, strategy, lanes.zeros(tree.shape.deal.shape[1]))


@kernel
def _share_out(shape: Shape, weights: np.ndarray, strategy: np.ndarray, scratch: np.ndarray) -> None:
    totals = as_lanes(scratch)
    for node in range(len(shape.situation)):
        here, start = shape.situations[shape.situation[node]], shape.start[node]
        moves = shape.moves[here.first_move : here.end_move]
        row, shares = as_lanes(weights)[start:], as_lanes(strategy)[start:]
        for private in range(len(totals)):
            totals[private] = repeat(0.0)
        for slot, move in enumerate(moves):
            totals[move.source] += row[slot]
        for slot, move in enumerate(moves):
            row[slot] = totals[move.source] * shares[slot]


def copy_lanes(source: np.ndarray, target: np.ndarray, chosen: np.ndarray) -> None:
    """`chosen` is [standings] bool."""
    if chosen.any():
        _copy_lanes(source, target, lanes.spread(chosen[None]))


@kernel
def _copy_lanes(sources: np.ndarray, targets: np.ndarray, masks: np.ndarray) -> None:
    source, target, mask = as_lanes(sources), as_lanes(targets), as_lanes(masks)[0]
    for entry in range(len(source)):
        target[entry] = where_above(mask, 0.0, source[entry], target[entry])


def keep_best(tree: Tree, values: np.ndarray) -> np.ndarray:
    """Replaces move values by 1 for the first best move of each private state, and 0 for the rest."""
    _keep_best(tree.shape, values, lanes.zeros(tree.shape.deal.shape[1]))
    return values


@kernel
def _keep_best(shape: Shape, all_values: np.ndarray, scratch: np.ndarray) -> None:
    best = as_lanes(scratch)
    for node in range(len(shape.situation)):
        here = shape.situations[shape.situation[node]]
        moves = shape.moves[here.first_move : here.end_move]
        values = as_lanes(all_values)[shape.start[node] :]
        for private in range(len(best)):
            best[private] = repeat(-np.inf)
        for slot, move in enumerate(moves):
            best[move.source] = maximum(best[move.source], values[slot])
        for slot, move in enumerate(moves):
            values[slot] = where_above(best[move.source], values[slot], 0.0, 1.0)
            best[move.source] = where_above(values[slot], 0.0, np.inf, best[move.source])

"""The memory that a walk works in."""

from typing import NamedTuple

import numpy as np

from algorithms.exact import lanes
from algorithms.trees.tree import Tree


class Path(NamedTuple):
    """The explicit stack. Reaches live in rows: one a seat for the deal, then one a depth for its mover."""

    node: np.ndarray  # [depth]
    edge: np.ndarray  # [depth] the edge being followed
    mover: np.ndarray  # [depth] who moved to get here
    lies: np.ndarray  # [depth] how many kinds of lie that move may have been, honesty included
    row: np.ndarray  # [depth, seats] the row with each seat's reach
    reach: np.ndarray  # [rows, private states]
    lying: np.ndarray  # [rows, lies, private states] the reach, by what its latest move was
    mass: np.ndarray  # [rows] the sum of the reach
    value: np.ndarray  # [depth, private states] unless the hero's latest move is called
    exposed: np.ndarray  # [depth, lies, private states] from its being called, by what it was
    first_values: np.ndarray  # [moves] of the hero's moves where the walk began
    counts: np.ndarray  # [seats, tallies] scratch for showdowns
    worth: np.ndarray  # [seats, sums of tallies] likewise


def new_path(tree: Tree) -> Path:
    depth, width = tree.depth + 2, tree.shape.deal.shape[1]
    rows, lies = tree.seats + depth, tree.odds.shape[1]
    path = Path(
        node=np.zeros(depth, np.uint32),
        edge=np.zeros(depth, np.uint32),
        mover=np.zeros(depth, np.uint32),
        lies=np.zeros(depth, np.uint32),
        row=np.zeros((depth, tree.seats), np.uint32),
        reach=lanes.zeros(rows, width),
        lying=lanes.zeros(rows, lies, width),
        mass=lanes.zeros(rows),
        value=lanes.zeros(depth, width),
        exposed=lanes.zeros(depth, lies, width),
        first_values=lanes.zeros(tree.slots[0].size),
        counts=lanes.zeros(tree.seats, tree.tallies),
        worth=lanes.zeros(tree.seats, tree.odds.shape[2]),
    )
    return deal(tree, path, tree.shape.deal[..., None])


def deal(tree: Tree, path: Path, reach: np.ndarray) -> Path:
    """Gives the seats the [seats, private states, lanes] reach with which a walk begins."""
    path.row[0], path.reach[: tree.seats], path.mass[: tree.seats] = range(tree.seats), reach, reach.sum(1)
    return path

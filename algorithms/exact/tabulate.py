"""Turning any policy over observations into a table over a round's tree.

A policy may look at more of its own past than a private state holds. So it is asked about every
*row*, an own history at a node, and the answers are averaged over the rows of each private state in
proportion to the chance of playing that way. To the other seats the two are the same player.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from algorithms.exact import lanes
from algorithms.exact.lanes import as_lanes, repeat
from algorithms.exact.regret import normalise
from algorithms.exact.standings import living
from algorithms.exact.tree import Tree
from algorithms.jit import kernel
from algorithms.policies import Policy
from games.core.rounds import Line, MatchModel, Standing

ROWS_AT_ONCE = 2_048


class Rows(NamedTuple):
    node: np.ndarray  # [rows]
    private: np.ndarray  # [rows] the index of the private state
    dealt: np.ndarray  # [rows] the model's number for the private state at the deal
    actions: np.ndarray  # [rows, depth]
    earlier: np.ndarray  # [rows] the row of the seat's previous decision, or -1
    earlier_action: np.ndarray  # [rows]


class _Paths(NamedTuple):
    depth: np.ndarray  # [nodes]
    movers: np.ndarray  # [nodes, depth]
    actions: np.ndarray  # [nodes, depth] one action for each sign
    latest: np.ndarray  # [nodes, seats] the node at which each seat last moved, or -1
    signs: np.ndarray  # [nodes, depth]


def _trace_paths(tree: Tree) -> _Paths:
    shape = tree.shape
    paths = _Paths(
        np.zeros(tree.nodes, int),
        *np.full((2, tree.nodes, tree.depth), -1, np.int16),
        np.full((tree.nodes, tree.seats), -1),
        np.full((tree.nodes, tree.depth), -1, np.int16),
    )
    level, depth = np.zeros(1, int), 0
    while len(level := np.flatnonzero((tree.parent >= level[0]) & (tree.parent <= level[-1]))):
        parents = tree.parent[level]
        signs = (shape.child[parents] == level[:, None]).argmax(-1)
        edges = tree.about["first_edge"][parents].astype(int)
        while (behind := shape.edges["sign"][edges] < signs).any():
            edges += behind
        for column in paths:
            column[level] = column[parents]
        paths.depth[level] += 1
        paths.movers[level, depth], paths.signs[level, depth] = tree.about["actor"][parents], signs
        paths.actions[level, depth] = shape.moves["action"][shape.edges["first_move"][edges]]
        paths.latest[level, tree.about["actor"][parents]] = parents
        depth += 1
    return paths


def _ranges(starts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ranges laid end to end: which one each item is from, and the item."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, starts[which] + np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def _list_rows(tree: Tree) -> tuple[Rows, np.ndarray]:
    """The rows, each after its `earlier` one, and the [nodes, depth] movers."""
    shape, about, paths = tree.shape, tree.about, _trace_paths(tree)
    sign_of = np.zeros(len(shape.moves), int)
    edge, move = _ranges(shape.edges["first_move"].astype(int), (shape.edges["end_move"] - shape.edges["first_move"]).astype(int))
    sign_of[move] = shape.edges["sign"][edge]
    previous = paths.latest[np.arange(tree.nodes), about["actor"]]

    nodes = np.flatnonzero(previous < 0)
    which, private = _ranges(np.zeros(len(nodes), int), shape.widths[0, about["actor"][nodes]].astype(int))
    node, none = nodes[which], np.full(len(which), -1)
    turns = [Rows(node, private, tree.privates[about["menu"][node], private], paths.actions[node], none, none)]
    listed = 0
    # Each pass lists the seats' next turns from their last.
    while len(nodes := np.flatnonzero(np.isin(previous, nodes))):
        last, before = turns[-1], previous[nodes]
        first, end = np.searchsorted(last.node, before), np.searchsorted(last.node, before, "right")
        which, row = _ranges(first, end - first)
        node, before = nodes[which], before[which]
        slots = tree.slots[about["menu"][before], last.private[row]]
        moves = about["first_move"][before, None] + slots
        pair, action = np.nonzero((slots >= 0) & (sign_of[moves] == paths.signs[node, paths.depth[before], None]))
        node, before, row = node[pair], before[pair], row[pair]
        actions = np.where(last.actions[row] >= 0, last.actions[row], paths.actions[node])
        actions[np.arange(len(node)), paths.depth[before]] = action
        private = shape.moves["target"][moves[pair, action]].astype(int)
        turns.append(Rows(node, private, last.dealt[row], actions, listed + row, action))
        listed += len(last.node)
    return Rows(*map(np.concatenate, zip(*turns, strict=True))), paths.movers


class _Choices(NamedTuple):
    """The rows that have more than one move."""

    line: Line  # Of [rows, ...] arrays, with seats numbered among the living.
    entries: np.ndarray  # [rows, actions] the entry of each move, or -1
    first: np.ndarray  # [rows + 1] the moves of all rows, numbered in order
    origin: np.ndarray  # [rows] the number of the seat's previous free move, or -1


@functools.cache
def _list_choices(tree: Tree) -> _Choices:
    rows, movers = _list_rows(tree)
    slots = tree.slots[tree.about["menu"][rows.node], rows.private]
    counts = (slots >= 0).sum(-1)
    free = counts > 1
    first = np.append(0, np.cumsum(counts * free))
    rank = ((slots[rows.earlier] >= 0) & (np.arange(slots.shape[1]) < rows.earlier_action[:, None])).sum(-1)
    origin = np.where(rows.earlier >= 0, first[rows.earlier] + rank, -1)
    forced_before = (rows.earlier >= 0) & ~free[rows.earlier]
    for _ in range(tree.depth if forced_before.any() else 0):
        origin = np.where(forced_before, origin[rows.earlier], origin)
    node = rows.node[free]
    line = Line(tree.about["actor"][node], rows.dealt[free], movers[node], rows.actions[free])
    entries = np.where(slots[free] >= 0, tree.shape.start[node, None] + slots[free], -1).astype(np.int32)
    return _Choices(line, entries, np.append(first[:-1][free], first[-1]), origin[free])


def count_rows(tree: Tree) -> int:
    return len(_list_choices(tree).origin)


@functools.partial(jax.jit, static_argnames=("model", "like", "by_standing"))
def _ask(
    policy: Policy, model: MatchModel, like: Standing, standings: jax.Array, line: Line, legal: jax.Array, *, by_standing: bool
) -> jax.Array:
    """[rows, actions, standings], or [rows, actions] for a policy that plays them all alike."""
    seats = jnp.array([*living(like), -1])
    line = Line(seats[line.seat], line.dealt, seats[line.movers], line.actions.astype(jnp.int32))

    def at(standing: jax.Array) -> jax.Array:
        return policy(jax.vmap(functools.partial(model.observe, like, standing))(line), legal)

    return jax.vmap(at, out_axes=-1 if by_standing else None)(standings).astype(jnp.float32)


def reads_standing(policy: Policy, model: MatchModel, tree: Tree, like: Standing) -> bool:
    """Whether the policy's answer is computed from more of a standing than `like` gives away."""
    line = Line(*(np.zeros(shape, np.int32) for shape in (1, 1, (1, tree.depth), (1, tree.depth))))
    legal = np.ones((1, tree.slots.shape[-1]), bool)
    try:
        _ask.trace(policy, model, like, np.array([like]), line, legal, by_standing=False)
    except ValueError:  # JAX refuses to drop an axis that the result depends on.
        return True
    return False


def tabulate(policy: Policy, model: MatchModel, tree: Tree, standings: Sequence[Standing], like: Standing) -> np.ndarray:
    """[entries, lanes]: the policy's strategy at each of `standings`, which all are like `like`."""
    choices, table = _list_choices(tree), lanes.zeros(tree.entries)
    reach = lanes.zeros(int(choices.first[-1]))
    by_standing = len(standings) > 1
    asked = np.array([*standings, *[standings[-1]] * (lanes.LANES - len(standings))] if by_standing else standings)
    size = min(ROWS_AT_ONCE * lanes.LANES // len(asked), len(choices.origin))
    for start in range(0, len(choices.origin), size or 1):
        rows = np.minimum(np.arange(start, start + size), len(choices.origin) - 1)
        line = Line(*(column[rows] for column in choices.line))
        answers = np.asarray(_ask(policy, model, like, asked, line, choices.entries[rows] >= 0, by_standing=True))
        answers = answers if by_standing else lanes.spread(answers)
        _fold(answers, start, rows[-1] + 1, choices.entries, choices.first, choices.origin, reach, table)
    return normalise(tree, table)


@kernel
def _fold(
    answers: np.ndarray, start: int, end: int, entries: np.ndarray, first: np.ndarray, origin: np.ndarray, reaches: np.ndarray, weights: np.ndarray
) -> None:
    probabilities, reach, table = as_lanes(answers), as_lanes(reaches), as_lanes(weights)
    for row in range(start, end):
        # Where histories share a node, the one that stands for them all must count even if never played.
        own = reach[origin[row]] + 1e-20 if origin[row] >= 0 else repeat(1.0)
        move = first[row]
        for action, entry in enumerate(entries[row]):
            if entry >= 0:
                reach[move] = own * probabilities[row - start, action]
                table[entry] += reach[move]
                move += 1

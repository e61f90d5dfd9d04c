"""One walk of a round's public tree: what the round is worth to one seat, the *hero*.

Going down, the walk carries each opponent's *reach*: for every private state, the chance of being
dealt it and playing this way. Coming back, it carries the hero's counterfactual value in every private
state. Every number is a vector of lanes, one for each standing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.exact import lanes
from algorithms.exact.lanes import Lanes, as_lanes, largest, maximum, repeat
from algorithms.support.jit import inlined, kernel
from algorithms.trees.tree import Shape, TooLargeError, Tree

MAX_VISITS = 60_000_000


class Sums(NamedTuple):
    """What a walk can add to besides finding its result. An empty array is left alone."""

    values: np.ndarray  # [entries, lanes] the counterfactual value of each of the hero's moves
    flow: np.ndarray  # [entries, lanes] the reach of each opponent's move, times `weight`
    visited: np.ndarray  # [nodes] bool, where `values` was added to
    flowed: np.ndarray  # [nodes] int32, the last walk that added to `flow` there
    weight: float = 1.0
    walk: int = 0  # This walk's number. Of each `seats` walks, only one adds to a node's flow.


def new_sums(entries: int, nodes: int, *, flow: bool = False) -> Sums:
    return Sums(
        lanes.zeros(entries), lanes.zeros(entries * flow), np.zeros(nodes, bool), np.full(nodes, -1, np.int32)
    )


NO_SUMS = new_sums(0, 0)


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
    counts: np.ndarray  # [seats, tallies] scratch for showdowns
    worth: np.ndarray  # [seats, sums of tallies] likewise


def new_path(tree: Tree) -> Path:
    depth, width = tree.depth + 2, tree.shape.deal.shape[1]
    rows, lies = tree.seats + depth, tree.odds.shape[1]
    return Path(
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
        counts=lanes.zeros(tree.seats, tree.tallies),
        worth=lanes.zeros(tree.seats, tree.odds.shape[2]),
    )


class _Task(NamedTuple):
    strategies: np.ndarray  # [policies, entries]
    seated: np.ndarray  # [seats] which policy each seat plays
    payoffs: np.ndarray  # [kinds of showdown, lies, sums of tallies]
    hero: int
    respond: bool
    sample_below: float
    line: np.ndarray  # [moves] signs


def walk(
    tree: Tree,
    strategies: np.ndarray,
    payoffs: np.ndarray,
    hero: int,
    *,
    seated: np.ndarray | None = None,
    respond: bool = False,
    sums: Sums = NO_SUMS,
    sample_below: float = 0.0,
    line: Sequence[int] = (),
    path: Path | None = None,
) -> np.ndarray:
    """The hero's expected payoff in each lane.

    Args:
        tree: The round.
        strategies: [policies, entries, lanes] probabilities.
        payoffs: The hero's, from `showdown_payoffs`.
        hero: A seat.
        seated: Which of `strategies` each seat plays; by default the first.
        respond: Whether the hero plays a best response instead. It recalls the whole round even if the
            tree does not, since a node is walked once for each history that leads to it.
        sums: Where to add details.
        sample_below: A branch that opponents reach with a lower chance than this is walked only now and
            then, and scaled up to stay unbiased. At 0 the result is exact.
        line: The signs of the first moves, if only what follows them is to be walked.
        path: Memory to work in. On a small tree, making it anew takes a fifth of the time.
    """
    path = path or new_path(tree)
    seated = np.zeros(tree.seats, np.uint32) if seated is None else seated.astype(np.uint32)
    task = _Task(strategies, seated, payoffs, hero, respond, sample_below, np.array(line, np.uint32))
    if not _walk(tree.shape, task, path, sums, MAX_VISITS):
        raise TooLargeError(
            f"One round has {tree.histories:.3g} public histories, and play reaches over {MAX_VISITS:,} of "
            "them."
        )
    return tree.shape.deal[hero].astype(float) @ path.value[0]


def showdown_payoffs(tree: Tree, by_outcome: np.ndarray) -> np.ndarray:
    """Turns what each outcome pays the hero, [outcomes, standings], into what `walk` needs."""
    return lanes.spread(tree.odds @ by_outcome)


@kernel
def _walk(shape: Shape, task: _Task, path: Path, sums: Sums, max_visits: int) -> bool:
    task = _Task(
        as_lanes(task.strategies),
        task.seated,
        as_lanes(task.payoffs),
        task.hero,
        task.respond,
        task.sample_below,
        task.line,
    )
    path = Path(
        path.node, path.edge, path.mover, path.lies, path.row,
        as_lanes(path.reach), as_lanes(path.lying), as_lanes(path.mass),
        as_lanes(path.value), as_lanes(path.exposed), as_lanes(path.counts), as_lanes(path.worth),
    )  # fmt: skip
    sums = Sums(
        as_lanes(sums.values),
        as_lanes(sums.flow),
        sums.visited,
        sums.flowed,
        sums.weight,
        sums.walk,
    )
    _deal(shape, path)
    depth, node, visits = 0, 0, 0
    while visits < max_visits:
        if node >= 0:
            _arrive(shape, task, path, sums, depth, node)
            node, visits = -1, visits + 1
        here = shape.situations[shape.situation[path.node[depth]]]
        if path.edge[depth] == here.end_edge:
            if depth == 0:
                return True
            depth -= 1
        else:
            edge = shape.edges[path.edge[depth]]
            child = shape.child[path.node[depth], edge.sign]
            off_line = depth < len(task.line) and edge.sign != task.line[depth]
            if off_line or not _follow(shape, task, path, depth, child, sums.walk):
                path.edge[depth] += 1
                continue
            if child >= 0:
                depth, node = depth + 1, child
                continue
            _showdown(shape, task, path, depth, edge.target)
        _collect(shape, task, path, sums, depth)
        path.edge[depth] += 1
    return False


@inlined
def _deal(shape: Shape, path: Path) -> None:
    for seat in range(len(shape.deal)):
        path.row[0, seat], path.mass[seat] = seat, repeat(0.0)
        for private in range(shape.widths[0, seat]):
            path.reach[seat, private] = repeat(shape.deal[seat, private])
            path.mass[seat] += path.reach[seat, private]


@inlined
def _arrive(shape: Shape, task: _Task, path: Path, sums: Sums, depth: int, node: int) -> None:
    here = shape.situations[shape.situation[node]]
    path.node[depth], path.edge[depth] = node, here.first_edge
    choosing = here.actor == task.hero
    for private in range(shape.widths[shape.situation[node], task.hero]):
        path.value[depth, private] = repeat(-np.inf if choosing and task.respond else 0.0)
        for lie in range(path.lies[depth] if path.mover[depth] == task.hero else 0):
            path.exposed[depth, lie, private] = repeat(0.0)
    if choosing and len(sums.visited):
        sums.visited[node] = True
    if not choosing and len(sums.flow):
        last, seats = sums.flowed[node], len(shape.deal)
        if last == sums.walk or last // seats < sums.walk // seats:
            sums.flowed[node] = sums.walk
            _add_flow(shape, task, path, sums, depth, node)


@inlined
def _add_flow(shape: Shape, task: _Task, path: Path, sums: Sums, depth: int, node: int) -> None:
    here = shape.situations[shape.situation[node]]
    reach, strategy = path.reach[path.row[depth, here.actor]], task.strategies[task.seated[here.actor]]
    for index in range(here.first_move, here.end_move):
        entry = np.uint32(shape.start[node] + index - here.first_move)
        sums.flow[entry] += reach[shape.moves[index].source] * strategy[entry] * sums.weight


@inlined
def _follow(shape: Shape, task: _Task, path: Path, depth: int, child: int, walk: int) -> bool:
    """Carries the reaches along the current edge, and says whether what lies beyond needs walking."""
    node, seats = path.node[depth], len(shape.deal)
    here, edge = shape.situations[shape.situation[node]], shape.edges[path.edge[depth]]
    actor, row = np.uint32(here.actor), np.uint32(seats + depth)
    path.mover[depth + 1], path.lies[depth + 1] = actor, edge.lies
    for seat in range(seats):
        path.row[depth + 1, seat] = path.row[depth, seat]
    if actor == task.hero:
        return True

    before, reach, lying = path.reach[path.row[depth, actor]], path.reach[row], path.lying[row]
    strategy, width, mass = task.strategies[task.seated[actor]], shape.widths[edge.target, actor], repeat(0.0)
    for private in range(width):
        reach[private] = repeat(0.0)
        for lie in range(edge.lies):
            lying[lie, private] = repeat(0.0)
    for index in range(edge.first_move, edge.end_move):
        move = shape.moves[index]
        flow = before[move.source] * strategy[np.uint32(shape.start[node] + index - here.first_move)]
        reach[move.target] += flow
        lying[move.lie, move.target] += flow
        mass += flow
    path.row[depth + 1, actor], path.mass[row] = row, mass

    together = repeat(1.0)
    for seat in range(seats):
        if seat != task.hero:
            together *= path.mass[path.row[depth + 1, seat]]
    chance = largest(together)
    if child < 0 or chance >= task.sample_below:
        return chance > 0
    if chance <= task.sample_below * _coin(child, node, walk):
        return False
    boost = task.sample_below / chance
    path.mass[row] *= boost
    for private in range(width):
        reach[private] *= boost
        for lie in range(edge.lies):
            lying[lie, private] *= boost
    return True


@inlined
def _coin(child: int, node: int, walk: int) -> float:
    """A number in (0, 1]. Over the walks it is an irrational rotation, so visits are evenly spaced."""
    angle = (child * 0.7548776662466927 + node * 0.5698402909980532 + walk * 0.6180339887498949) % 1.0
    return 1.0 - angle


@inlined
def _showdown(shape: Shape, task: _Task, path: Path, depth: int, showdown: int) -> None:
    """Values a call made at `depth`, by summing the opponents' tallies out of the payoffs one by one."""
    hero, accused, rows = task.hero, path.mover[depth], path.row[depth + 1]
    payoffs, worth = task.payoffs[shape.situations[showdown].odds], path.worth
    tallies, width = shape.tallies[showdown, hero], shape.widths[showdown, hero]
    bystanders = 0
    for seat in range(len(shape.deal)):
        if seat != hero and seat != accused:
            _tally(shape, showdown, seat, path.reach[rows[seat]], path.counts[bystanders])
            bystanders += 1
    if accused == hero:
        for lie in range(path.lies[depth]):
            _sum_out(shape, 0, path.counts[0], payoffs[lie], worth[0], False)
            for step in range(1, bystanders):
                _sum_out(shape, step, path.counts[step], worth[step - 1], worth[step], False)
            for private in range(width):
                path.exposed[depth, lie, private] += worth[bystanders - 1, tallies[private]]
    else:
        for lie in range(path.lies[depth]):
            _tally(shape, showdown, accused, path.lying[rows[accused], lie], path.counts[bystanders])
            _sum_out(shape, 0, path.counts[bystanders], payoffs[lie], worth[0], lie > 0)
        for step in range(bystanders):
            _sum_out(shape, step + 1, path.counts[step], worth[step], worth[step + 1], False)
    for private in range(width):
        path.value[depth + 1, private] = (
            repeat(0.0) if accused == hero else worth[bystanders, tallies[private]]
        )
        for lie in range(path.lies[depth + 1]):
            path.exposed[depth + 1, lie, private] = repeat(0.0)


@inlined
def _tally(shape: Shape, showdown: int, seat: int, reach: Lanes, counts: Lanes) -> None:
    for tally in range(len(counts)):
        counts[tally] = repeat(0.0)
    for private in range(shape.widths[showdown, seat]):
        counts[shape.tallies[showdown, seat, private]] += reach[private]


@inlined
def _sum_out(shape: Shape, step: int, counts: Lanes, worth: Lanes, out: Lanes, add: bool) -> None:
    """Makes `out[t]` what it is worth that the seats not yet summed out have t between them."""
    for rest in range(len(out)):
        total = out[rest] if add else repeat(0.0)
        for index in range(shape.first_term[step, rest], shape.first_term[step, rest + 1]):
            term = shape.terms[index]
            total += counts[term.tally] * worth[term.total]
        out[rest] = total


@inlined
def _collect(shape: Shape, task: _Task, path: Path, sums: Sums, depth: int) -> None:
    """Brings the values from beyond the current edge back to its node."""
    node = path.node[depth]
    here, edge = shape.situations[shape.situation[node]], shape.edges[path.edge[depth]]
    value, beyond, exposed = path.value[depth], path.value[depth + 1], path.exposed[depth + 1]
    if here.actor != task.hero:
        for private in range(shape.widths[edge.target, task.hero]):
            value[private] += beyond[private]
        return
    strategy = task.strategies[task.seated[task.hero]]
    for index in range(edge.first_move, edge.end_move):
        move, entry = shape.moves[index], np.uint32(shape.start[node] + index - here.first_move)
        worth = beyond[move.target] + exposed[move.lie, move.target]
        if task.respond:
            value[move.source] = maximum(value[move.source], worth)
        else:
            value[move.source] += strategy[entry] * worth
        if len(sums.values):
            sums.values[entry] += worth

"""How large a game is, estimated without a clock and from a fixed seed, so that verdicts repeat."""

import random
from collections.abc import Callable
from typing import NamedTuple

import pyspiel

import games
from algorithms.trees.tree import TooLargeError

MAX_HISTORIES = 700_000  # OpenSpiel's cached tree and best response hold up to 4 kB for each.
VAST = 1e12  # Counting stops here.
BEAM = 1_024
SAMPLED_MATCHES = 16

_counted: dict[str, float] = {}


class MatchSize(NamedTuple):
    """The means over random matches."""

    nodes: float
    decisions: float
    text: float  # The length of the information strings at all its decisions together.


def _draw(state: pyspiel.State, rng: random.Random) -> int:
    if not state.is_chance_node():
        return rng.choice(state.legal_actions())
    outcomes, chances = zip(*state.chance_outcomes(), strict=True)
    return rng.choices(outcomes, chances)[0]


def _count(roots: list[pyspiel.State], branches: Callable[[pyspiel.State], bool], beam: int) -> float:
    """The nodes of a walk that tries every action where it `branches`, and a random one elsewhere.

    It goes level by level, and a sample stands for any level wider than `beam`: Knuth's estimate, with
    a crowd in place of his single probe.
    """
    rng, level, weight, total = random.Random(0), roots, 1 / len(roots), 1.0
    while level and total < VAST:
        moves = [
            (state, action)
            for state in level
            if not state.is_terminal()
            for action in (state.legal_actions() if branches(state) else [_draw(state, rng)])
        ]
        total += weight * len(moves)
        if len(moves) > beam:
            weight, moves = weight * len(moves) / beam, rng.sample(moves, beam)
        level = [state.child(action) for state, action in moves]
    return min(total, VAST)


def histories(game: pyspiel.Game) -> float:
    """The nodes of the whole tree, up to `VAST`."""
    if str(game) not in _counted:
        _counted[str(game)] = _count([game.new_initial_state()], lambda state: True, BEAM)
    return _counted[str(game)]


def external_pass(game: pyspiel.Game) -> float:
    """The nodes of one iteration of external sampling, while play is still uniform."""
    roots = [game.new_initial_state()] * SAMPLED_MATCHES

    def traversal(seat: int) -> float:
        return _count(roots, lambda state: state.current_player() == seat, BEAM // 16)

    return min(sum(map(traversal, range(game.num_players()))), VAST)


def match_size(game: pyspiel.Game) -> MatchSize:
    rng, has_text = random.Random(0), game.get_type().provides_information_state_string
    nodes = decisions = text = 0
    for _ in range(SAMPLED_MATCHES):
        state = game.new_initial_state()
        while not state.is_terminal():
            nodes += 1
            if not state.is_chance_node():
                decisions += 1
                text += len(state.information_state_string()) if has_text else 0
            state.apply_action(_draw(state, rng))
    return MatchSize(*(total / SAMPLED_MATCHES for total in (nodes, decisions, text)))


def roughly(count: float) -> str:
    return f"over {VAST:.0e}" if count >= VAST else f"about {count:.2g}"


def smaller_game(game: pyspiel.Game) -> str:
    """A game string to suggest: the game's own small version, if it has one."""
    return game.rules.walkable if hasattr(game, "rules") else "leduc_poker"


def check_strings(game: pyspiel.Game) -> None:
    if not game.get_type().provides_information_state_string:
        raise TooLargeError(
            f"{games.short_string(game)} has no information strings, which tabular policies need."
        )


def check_walkable(game: pyspiel.Game) -> float:
    """The number of histories, if OpenSpiel's full-tree code can hold them."""
    check_strings(game)
    if (count := histories(game)) > MAX_HISTORIES:
        raise TooLargeError(
            f"{games.short_string(game)} has {roughly(count)} histories, and OpenSpiel's full-tree code is "
            f"limited to {MAX_HISTORIES:,}."
        )
    return count

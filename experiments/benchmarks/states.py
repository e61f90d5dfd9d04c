"""How fast our pyspiel states clone and step, beside those of OpenSpiel's own Python game."""

import gc
import random
import time
from collections.abc import Sequence
from typing import Any

import pyspiel
from open_spiel.python.games import kuhn_poker  # noqa: F401 (registers the peer)

import games

PEER = "python_kuhn_poker"
GAMES = ("liar_bar", "perudo", "cheat", "one_card_poker")
MATCHES = 40
REPEATS = 5
STATES = 100  # The same for every game, so that none has more use of the processor's cache.

Move = tuple[pyspiel.State, int]


def _random_match(game: pyspiel.Game, rng: random.Random) -> list[Move]:
    """Every move of a match, chance included, with the state before it."""
    state, moves = game.new_initial_state(), []
    while not state.is_terminal():
        if state.is_chance_node():
            outcomes, chances = zip(*state.chance_outcomes(), strict=True)
            moves.append((state, rng.choices(outcomes, chances)[0]))
        else:
            moves.append((state, rng.choice(state.legal_actions())))
        state = state.child(moves[-1][1])
    return moves


def _stages(game: pyspiel.Game) -> dict[str, list[Move]]:
    """Moves from the first quarter of random matches, from the last, and from anywhere."""
    rng = random.Random(0)
    matches = [_random_match(game, rng) for _ in range(MATCHES)]
    early = [move for match in matches for move in match[: len(match) // 4]]
    late = [move for match in matches for move in match[-(len(match) // 4) :]]
    whole = [move for match in matches for move in match]
    return {
        name: rng.choices(moves, k=STATES)
        for name, moves in (("early", early), ("late", late), ("all", whole))
    }


def _microseconds(moves: Sequence[Move]) -> tuple[float, float]:
    """The process time of one clone, and of one step. As in `timeit`, the garbage collector waits."""
    gc.disable()
    started = time.process_time()
    clones = [(state.clone(), action) for state, action in moves]
    cloned = time.process_time()
    for state, action in clones:
        state.apply_action(action)
    stepped = time.process_time()
    gc.enable()
    return (cloned - started) * 1e6 / len(moves), (stepped - cloned) * 1e6 / len(moves)


def state_speeds(game_strings: Sequence[str] = GAMES, *, rounds: int = 30) -> list[dict[str, Any]]:
    """The peer's row, then two for each game. A `speedup` above 1 is faster than the peer."""
    samples = {(PEER, "all"): _stages(pyspiel.load_game(PEER))["all"]}
    for game_string in game_strings:
        stages = _stages(games.load(game_string))
        samples |= {(game_string, stage): stages[stage] for stage in ("early", "late")}
    # The games take turns and each keeps its best time, so that a busy moment favours none of them.
    trials: dict[tuple[str, str], list[tuple[float, float]]] = {key: [] for key in samples}
    for _ in range(rounds):
        for key, moves in samples.items():
            trials[key] += [_microseconds(moves) for _ in range(REPEATS)]
    best = {key: [min(part) for part in zip(*times, strict=True)] for key, times in trials.items()}
    peer_clone, peer_step = best[PEER, "all"]
    return [
        {
            "game": game_string,
            "stage": stage,
            "clone_us": round(clone, 2),
            "step_us": round(step, 2),
            "clone_speedup": round(peer_clone / clone, 2),
            "step_speedup": round(peer_step / step, 2),
            "speedup": round((peer_clone + peer_step) / (clone + step), 2),
        }
        for (game_string, stage), (clone, step) in best.items()
    ]


def run(*, quick: bool) -> list[dict[str, Any]]:
    return state_speeds(rounds=1) if quick else state_speeds()

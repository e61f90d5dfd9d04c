"""Matches played one by one in pyspiel, which any game and any OpenSpiel policy can join."""

from collections.abc import Callable, Sequence

import numpy as np
import pyspiel
from open_spiel.python import policy as spiel_policy

from algorithms.evaluation.arena import Recorder
from algorithms.evaluation.scores import Score
from algorithms.support.chance import draw
from games.core.adapter import Game


def play(
    game: pyspiel.Game,
    line_up: Sequence[spiel_policy.Policy],
    arrangements: np.ndarray,
    *,
    matches: int,
    seed: int,
    record: Recorder | None = None,
    progress: Callable[[int], object] = lambda finished: None,
) -> Score:
    """Like `arena.play`, except that places follow from the returns alone."""
    rng, score = np.random.default_rng(seed), Score(len(line_up))
    for _ in range(matches):
        sitting, state, decisions = rng.choice(arrangements), game.new_initial_state(), 0
        while not state.is_terminal():
            if state.is_chance_node():
                state.apply_action(draw(rng, dict(state.chance_outcomes())))
            else:
                state.apply_action(
                    draw(rng, line_up[sitting[state.current_player()]].action_probabilities(state))
                )
                decisions += 1
        if record:
            record(sitting.tolist(), state.history(), state.returns())
        returns = np.array(state.returns())[None, sitting.argsort()]
        capped = isinstance(game, Game) and game.rules.capped(state.position)
        score.add(returns, np.zeros_like(returns), capped=capped, decisions=decisions)
        progress(1)
    return score

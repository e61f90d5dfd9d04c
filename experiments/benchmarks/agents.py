"""Four-player Liar's Bar with a user's function in every seat, beside our bot that plays the same way."""

from typing import Any

import numpy as np

from experiments.benchmarks.harness import Figures, compared, isolated, rate

CONTENDERS = ("our bot", "JAX function", "numpy function", "OpenSpiel policy")


def _measure(contender: str, matches: int, seconds: float) -> Figures:
    import jax.numpy as jnp
    from open_spiel.python.policy import UniformRandomPolicy

    import algorithms
    import games

    game = games.load("liar_bar")
    arrays: Any = jnp if contender == "JAX function" else np
    weights = arrays.zeros((game.observation_tensor_size(), game.num_distinct_actions()), "float32")

    def linear(observations: Any, legal: Any) -> Any:
        scores = arrays.exp(observations @ weights) * legal
        return scores / scores.sum(-1, keepdims=True)

    player = {"our bot": "random", "OpenSpiel policy": UniformRandomPolicy(game)}.get(contender, linear)

    def play() -> int:
        return algorithms.play_matches(game, [player] * game.num_players(), matches=matches).matches

    play()  # Compiles.
    return {"player": contender, "matches a second": rate(play, seconds)}


def run(*, quick: bool) -> list[Figures]:
    matches, seconds = (200, 0.1) if quick else (20_000, 5.0)
    rows = [
        isolated(_measure, each, matches // 40 if "OpenSpiel" in each else matches, seconds)
        for each in CONTENDERS
    ]
    return compared(rows, "matches a second", more_is_better=True)

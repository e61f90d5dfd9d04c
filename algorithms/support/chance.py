"""Drawing an action outside JAX."""

from collections.abc import Mapping

import numpy as np


def draw(rng: np.random.Generator, probabilities: Mapping[int, float]) -> int:
    cumulative = np.cumsum(list(probabilities.values()))
    return list(probabilities)[np.searchsorted(cumulative, rng.random() * cumulative[-1], "right")]

"""A stored ReLU network, in numpy or JAX arrays. Playing a saved one thus depends on no training library."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from algorithms.support.storage import Arrays

Layers = Sequence[tuple[Any, Any]]  # The weights and biases of each.

NORM_EPSILON = 1e-6  # That of flax's LayerNorm.


def forward(layers: Layers, inputs: Any, *, normalised: bool = False) -> Any:
    """With `normalised`, the last layer's input is standardised."""
    for weights, biases in layers[:-1]:
        inputs = (inputs @ weights + biases).clip(0)
    if normalised:
        inputs = (inputs - inputs.mean()) / (inputs.var() + NORM_EPSILON) ** 0.5
    return inputs @ layers[-1][0] + layers[-1][1]


def layers_to_arrays(layers: Layers) -> Arrays:
    return {
        f"{part}_{index}": np.asarray(array)
        for index, layer in enumerate(layers)
        for part, array in zip(("weights", "biases"), layer, strict=True)
    }


def layers_from_arrays(arrays: Arrays) -> Layers:
    return [(arrays[f"weights_{index}"], arrays[f"biases_{index}"]) for index in range(len(arrays) // 2)]

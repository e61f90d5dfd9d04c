"""The flat observation tensor, and its named slices."""

import functools
import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyspiel

from games.core.errors import InputError
from games.core.loading import short_string, unwrapped

Shapes = tuple[tuple[str, tuple[int, ...]], ...]  # Each slice's name and shape, in the tensor's order.


@functools.cache
def _shapes(game_string: str) -> Shapes:
    from open_spiel.python.observation import make_observation

    game = unwrapped(pyspiel.load_game(game_string))
    if not game.get_type().provides_observation_tensor:
        raise InputError(f"{short_string(game)} has no observation tensor.")
    return tuple((name, part.shape) for name, part in make_observation(game).dict.items())


def shapes_of(game: pyspiel.Game) -> Shapes:
    return _shapes(str(game))


def split(shapes: Shapes, tensors: Any) -> dict[str, Any]:
    ends = list(itertools.accumulate((math.prod(shape) for _, shape in shapes), initial=0))
    if tuple(tensors.shape[-1:]) != (ends[-1],):
        raise InputError(f"An observation has {ends[-1]} numbers, unlike the shape {tuple(tensors.shape)}.")
    return {
        name: tensors[..., start:end].reshape(*tensors.shape[:-1], *shape)
        for (name, shape), (start, end) in zip(shapes, itertools.pairwise(ends), strict=True)
    }


def join(shapes: Shapes, slices: Mapping[str, Any]) -> Any:
    """The inverse of `split`, for JAX arrays."""
    import jax.numpy as jnp

    flat = [jnp.reshape(slices[name], (*slices[name].shape[: -len(shape)], -1)) for name, shape in shapes]
    return jnp.concatenate(flat, axis=-1, dtype=jnp.float32)


def observation_slices(game: pyspiel.Game, observations: Any) -> dict[str, Any]:
    """The named slices of [..., size] observations, each [..., *its shape]. For numpy, JAX and PyTorch."""
    return split(shapes_of(game), observations if hasattr(observations, "shape") else np.array(observations))

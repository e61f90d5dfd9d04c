"""Random keys for the learners' loops.

On a CPU, XLA runs every Threefry draw as a loop of small kernels. That would be a quarter of NFSP's time and
half of its compiling. These keys hash a counter in a few operations, which fuse with whatever uses them.
"""

import math

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.random import define_prng_impl

Shape = tuple[int, ...]


def _mix(word: jax.Array) -> jax.Array:
    """A permutation in which each bit moves all the others, with constants from Wellons's Hash Prospector."""
    word = (word ^ (word >> 16)) * np.uint32(0x21F0AAAD)
    word = (word ^ (word >> 15)) * np.uint32(0x735A2D97)
    return word ^ (word >> 15)


def _words(key: jax.Array, shape: Shape) -> jax.Array:
    counter = jax.lax.iota(jnp.uint32, math.prod(shape)).reshape(shape)
    return _mix(_mix(counter + key[0]) ^ key[1])


def _split(key: jax.Array, shape: Shape) -> jax.Array:
    return _mix(_words(key, (*shape, 2)) + key[0])


def _fold_in(key: jax.Array, data: jax.Array | int) -> jax.Array:
    return _split(key ^ _mix(~jnp.asarray(data).astype(jnp.uint32)), ())


HASHED = define_prng_impl(
    key_shape=(2,),
    seed=lambda seed: _fold_in(jnp.array([0x9E3779B9, 0x7F4A7C15], jnp.uint32), seed),
    split=_split,
    random_bits=lambda key, bits, shape: _words(key, shape).astype(f"uint{bits}"),
    fold_in=_fold_in,
    name="hashed",
    tag="hashed",
)

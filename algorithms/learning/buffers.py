"""Fixed-size memories. Each takes a batch with a mask of the items to keep, as jitted code must."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp


class Buffer(NamedTuple):
    items: Any  # A pytree of [capacity, ...] arrays.
    size: jax.Array  # [] int32, how many are filled
    cursor: jax.Array  # [] The next slot of a ring, or how many items a reservoir has been offered.

    @property
    def capacity(self) -> int:
        return len(jax.tree.leaves(self.items)[0])


def empty(example: Any, capacity: int) -> Buffer:
    items = jax.tree.map(lambda leaf: jnp.zeros((capacity, *leaf.shape), leaf.dtype), example)
    return Buffer(items, jnp.int32(0), jnp.uint32(0))


def _write(buffer: Buffer, batch: Any, slots: jax.Array, keep: jax.Array, cursor: jax.Array) -> Buffer:
    slots = jnp.where(keep, slots, buffer.capacity)
    items = jax.tree.map(lambda old, new: old.at[slots].set(new, mode="drop"), buffer.items, batch)
    return Buffer(items, jnp.minimum(buffer.size + keep.sum(), buffer.capacity), cursor)


def add_to_ring(buffer: Buffer, batch: Any, keep: jax.Array) -> Buffer:
    """Replaces the oldest items."""
    slots = (buffer.cursor + jnp.cumsum(keep, dtype=jnp.uint32) - 1) % buffer.capacity
    return _write(buffer, batch, slots, keep, (buffer.cursor + keep.sum(dtype=jnp.uint32)) % buffer.capacity)


def add_to_reservoir(buffer: Buffer, batch: Any, keep: jax.Array, key: jax.Array) -> Buffer:
    """Keeps a uniform sample of all that was ever added (Vitter's algorithm R)."""
    offered = buffer.cursor + jnp.cumsum(keep, dtype=jnp.uint32)
    drawn = jax.random.randint(key, keep.shape, jnp.uint32(0), offered, jnp.uint32)
    slots = jnp.where(offered <= buffer.capacity, offered - 1, drawn)
    # The count stops short of overflow. From there on, new items are slightly favoured.
    return _write(
        buffer, batch, slots, keep & (slots < buffer.capacity), jnp.minimum(offered[-1], jnp.uint32(2**31))
    )


def sample(buffer: Buffer, key: jax.Array, count: int) -> Any:
    slots = jax.random.randint(key, (count,), 0, jnp.maximum(buffer.size, 1))
    return jax.tree.map(lambda items: items[slots], buffer.items)

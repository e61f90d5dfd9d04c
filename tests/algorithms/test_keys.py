import jax
import numpy as np
from scipy import stats

from algorithms.learning.keys import HASHED


def _is_uniform(draws, bins=16):
    """Whether the rows of [samples, dimensions] fill the cube evenly."""
    counts, _ = np.histogramdd(np.asarray(draws), bins, [(0, 1)] * draws.shape[1])
    return 1e-4 < stats.chisquare(counts.ravel()).pvalue < 1 - 1e-4


def test_draws_are_independent_within_a_key_and_between_related_keys():
    key, count = jax.random.key(0, impl=HASHED), 300_000
    draw = jax.vmap(jax.random.uniform)
    keys = jax.random.split(key, count)

    def step(key, _):
        key, used = jax.random.split(key)
        return key, jax.random.uniform(used)

    streams = {
        "one key": jax.random.uniform(key, (count,)),
        "siblings": draw(keys),
        "seeds": draw(jax.vmap(lambda seed: jax.random.key(seed, impl=HASHED))(np.arange(count))),
        "folds": draw(jax.vmap(jax.random.fold_in, (None, 0))(key, np.arange(count))),
        "a chain": jax.lax.scan(step, key, length=count)[1],
    }
    assert [name for name, draws in streams.items() if not _is_uniform(draws.reshape(-1, 3))] == []
    assert _is_uniform(np.column_stack(list(streams.values())), bins=5)
    assert len(np.unique(jax.random.key_data(keys), axis=0)) == count

"""A wide family of ways to call and to play, with a prior. None is fitted to any particular player.

There are crisp rules of thumb, which are all listed, and smooth leanings and blends, which are drawn.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from games.core.coaching import Styles
from games.liar_bar.cards import DEVIL, MAX_PLAY, PLAYS, Cards

SLIP = 0.01  # Even a crisp rule is broken this often.
LEANINGS = 128  # How many smooth ways of calling there are, and how many of playing.
BLENDS = 64  # How many ways of playing waver between two rules and pure chance.
LATE = (3, 7)  # After so many cards in all, a round is under way, and then late.


class Cue(NamedTuple):
    size: int  # Of the last play; 0 is none.
    emptied: bool  # Whether it was its player's last cards.
    lateness: int


CUES = [Cue(0, False, 0), *itertools.starmap(Cue, itertools.product((1, 2, 3), (False, True), range(3)))]

_REAL, _FAKE, _ = np.array(PLAYS[:DEVIL]).T[:, None, :]  # [1, actions]
_SIZE = _REAL + _FAKE


class _Ways(NamedTuple):
    chances: list[np.ndarray]
    weights: np.ndarray

    @classmethod
    def of(cls, share: float, ways: list[tuple[np.ndarray, float]]) -> "_Ways":
        chances, weights = zip(*ways, strict=True)
        return cls(list(chances), share * np.array(weights) / sum(weights))


@functools.cache
def hands(size: int, devil: bool) -> list[Cards]:
    counts = itertools.product(range(size + 1), range(size + 1), range(1 + devil))
    return [hand for hand in itertools.starmap(Cards, counts) if 0 < hand.size <= size]


@functools.cache
def styles(size: int, devil: bool) -> Styles:
    rng = np.random.RandomState(0)  # Its stream is the same in every version of numpy.
    held = np.array(hands(size, devil))
    sorts = (
        [_calling_rules(held), _calling_leanings(held, rng), _calling_by_lot(held)],
        [
            _playing_rules(held),
            _playing_leanings(held, size, rng),
            _playing_blends(held, rng),
            _playing_by_lot(held),
        ],
    )
    calling, playing = (np.stack([way for ways in each for way in ways.chances], -1) for each in sorts)
    priors = (np.concatenate([ways.weights for ways in each]) for each in sorts)
    calling = calling.clip(SLIP, 1 - SLIP)
    calling[0] = 0
    playing = (1 - SLIP) * playing + SLIP * _shares(_fits(held))[..., None]
    playing = _with_devil(held, playing, rng) if devil else playing
    return Styles(*(each.astype(np.float32) for each in (calling, playing, np.outer(*priors))))


def _calling_rules(held: np.ndarray) -> _Ways:
    """A usual rate of calling, and up to two signs at which one always calls."""
    size, emptied, lateness = np.array(CUES).T[..., None]
    real, cards = held[:, 0] + held[:, 2], held.sum(-1)
    signs = [size >= 2, size == 3, size == 1, emptied > 0, lateness >= 1, lateness == 2]
    signs += [real == 0, real <= 1, real + size >= 4, real + size >= 5, cards <= 2]
    usual = np.ones((len(CUES), len(held)))
    ways = [(rate * usual, 6.0 if rate else 12.0) for rate in (0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.85, 1)]
    ways += [
        (np.where(sign, 1, rate * usual), 3 - 3 * rate) for sign in signs for rate in (0, 0.15, 0.35, 0.6)
    ]
    for one, other in itertools.combinations(signs, 2):
        ways.append((usual * (one | other), 0.7))
    return _Ways.of(0.45, ways)


def _calling_leanings(held: np.ndarray, rng: np.random.RandomState) -> _Ways:
    size, emptied, lateness = np.array(CUES).T[..., None]
    real, cards = held[:, 0] + held[:, 2], held.sum(-1)
    # Each reason to call, with the mean and the spread of its weight.
    reasons = [
        (1, -0.7, 1.4),
        (size - 2, 0.7, 1.0),
        (real == 0, 1.5, 2.0),
        (real - 1.5, 0.0, 0.4),
        (emptied, 0.7, 1.2),
        (lateness - 1, 0.2, 0.6),
        (cards - 4, 0.0, 0.25),
    ]
    logits = [
        sum(reason * rng.normal(mean, spread) for reason, mean, spread in reasons) for _ in range(LEANINGS)
    ]
    return _Ways.of(0.5, [(1 / (1 + np.exp(-each)), 1.0) for each in logits])


def _calling_by_lot(held: np.ndarray) -> _Ways:
    """The call is one choice among the plays."""
    choices = (plays.sum(-1) + held[:, 2] for plays in (_fits(held), _fits(held) & (_REAL * _FAKE == 0)))
    return _Ways.of(0.05, [(np.tile(1 / (1 + each), (len(CUES), 1)), 1.0) for each in choices])


def _fits(held: np.ndarray) -> np.ndarray:
    """[hands, actions]: the plays that a hand can make without the Devil."""
    return (held[:, :1] >= _REAL) & (held[:, 1:2] >= _FAKE) & (_SIZE > 0)


def _shares(weights: np.ndarray) -> np.ndarray:
    return weights / np.maximum(weights.sum(-1, keepdims=True), 1e-300)


def _playing_rules(held: np.ndarray) -> _Ways:
    """First whether to lie and then how many cards, or the other way round."""
    fits, strongly = _fits(held), 1e6
    sizes = [
        strongly**-_SIZE,
        strongly ** -abs(_SIZE - 2),
        strongly**_SIZE,
        1.0**_SIZE,
    ]  # One, two, most, any.
    ways = []
    for (own, honest), (other, lying) in itertools.product(enumerate(sizes), repeat=2):
        truth, lie = _shares(fits * (_FAKE == 0) * honest), _shares(fits * (_REAL == 0) * lying)
        for rate, weight in ((1e-6, 3), (0.25, 1), (0.5, 1), (0.75, 1), (1 - 1e-6, 3)):
            ways.append((_shares((1 - rate) * truth + rate * lie), weight * (2.0 if own == other else 1.0)))
    blind = np.array([[math.comb(r, a) * math.comb(f, b) for a, b, _ in PLAYS[:DEVIL]] for r, f, _ in held])
    for size, cards in itertools.product(sizes, (strongly**_REAL, strongly**_FAKE, blind, 1.0)):
        by_size = sum(_shares(fits * cards * (count == _SIZE)) for count in range(1, MAX_PLAY + 1))
        ways.append((_shares(by_size * size), 3.0))
    return _Ways.of(0.4, ways)


def _playing_leanings(held: np.ndarray, hand_size: int, rng: np.random.RandomState) -> _Ways:
    lying, fresh = _FAKE > 0, held.sum(-1, keepdims=True) == hand_size
    whole = np.where(lying, held[:, 1:2] == _FAKE, held[:, :1] == _REAL)  # All that one has of the kind.
    reasons = [
        (lying, -1.2, 2.8),
        (lying & fresh, 0.0, 1.0),
        (lying & (_REAL > 0), -1.5, 2.0),
        (_SIZE, 0.0, 1.2),
        (_SIZE * (lying - 0.5), -0.2, 0.8),
        (_SIZE == 2, 0.3, 1.2),
        (whole, 0.5, 1.0),
    ]
    logits = [
        sum(reason * rng.normal(mean, spread) for reason, mean, spread in reasons) for _ in range(LEANINGS)
    ]
    return _Ways.of(0.4, [(_shares(_fits(held) * np.exp(each)), 1.0) for each in logits])


def _playing_blends(held: np.ndarray, rng: np.random.RandomState) -> _Ways:
    (rules, weights), anyhow = _playing_rules(held), _shares(_fits(held))
    pairs = rng.choice(len(rules), (BLENDS, 2), p=weights / weights.sum())
    blends = [
        np.stack([rules[one], rules[other], anyhow], -1) @ rng.dirichlet((2, 2, 1)) for one, other in pairs
    ]
    return _Ways.of(0.15, [(blend, 1.0) for blend in blends])


def _playing_by_lot(held: np.ndarray) -> _Ways:
    return _Ways.of(0.05, [(_shares(_fits(held) * each), 1.0) for each in (1, _REAL * _FAKE == 0)])


def _with_devil(held: np.ndarray, playing: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
    """Each way of playing has its own eagerness to play the Devil, and more when it would otherwise lie."""
    eagerness = rng.uniform(0.03, 0.9, playing.shape[-1])
    could_choose = (held[:, :2] > 0).all(-1) | (held.sum(-1).max() == 1)
    honesty = playing[could_choose][:, _FAKE[0] == 0].sum(1).mean(0)
    devil = np.where(held[:, :1] == 0, np.maximum(eagerness, honesty), eagerness) * held[:, 2:]
    devil = np.where(held[:, :2].any(-1, keepdims=True), devil, 1)[:, None]
    return np.concatenate([playing * (1 - devil), devil], axis=1)

"""Another match that looks the same to one seat.

Each card follows a *track*: where it lies after every play and every pick-up. Two cards that part and
meet again (or start apart, or end apart) can trade that stretch of their tracks, and if the seat saw
neither of them on the way it cannot tell. Repeated trades are a Markov chain. It tends to the matches
in which the other seats put their cards down blindly, as far as trades of two cards can reach them.
"""

import random
from collections.abc import Sequence

import numpy as np

from games.cheat.cards import Counts, Turn, spread

PILE, SHOWN = -1, -2  # Where a card can be, other than in a seat's hand.
SWEEPS = 64  # In each, every card is offered trades with one other.


def redeal(
    hands: Sequence[Counts], pile: Counts, past: Sequence[Turn], viewer: int, rng: random.Random
) -> tuple[tuple[Counts, ...], list[list[int]], tuple[Counts, ...]]:
    """New first hands, the cards put down in each turn, and the hands that these lead to."""
    luck = np.random.default_rng(rng.getrandbits(64))
    ranks, tracks, moments = _follow(hands, pile, past, luck)
    for _ in range(SWEEPS):
        _trade(tracks, viewer, luck)

    def hands_at(moment: int) -> tuple[Counts, ...]:
        held = (ranks[tracks[:, moment] == seat] for seat in range(len(hands)))
        return tuple(tuple(np.bincount(cards, minlength=len(pile)).tolist()) for cards in held)

    plays = [ranks[tracks[:, moment] != tracks[:, moment - 1]].tolist() for moment in moments]
    return hands_at(0), plays, hands_at(-1)


def _follow(
    hands: Sequence[Counts], pile: Counts, past: Sequence[Turn], luck: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The [cards] ranks, their [cards, moments] tracks, and the moment of each turn's play."""
    starts = [*enumerate(hands), (PILE, pile)]
    ranks, places = np.array([(rank, place) for place, counts in starts for rank in spread(counts)]).T
    tracks, moments = [places.copy()], []
    for turn in past:
        for rank in turn.cards:
            copies = np.flatnonzero((places == turn.seat) & (ranks == rank))
            places[copies[luck.integers(len(copies))]] = SHOWN if turn.called else PILE
        moments.append(len(tracks))
        tracks.append(places.copy())
        if turn.called:
            places[(places == PILE) | (places == SHOWN)] = turn.taker
            tracks.append(places.copy())
    return ranks, np.stack(tracks, axis=1).astype(np.int8), moments


def _trade(tracks: np.ndarray, viewer: int, luck: np.random.Generator) -> None:
    """Pairs the cards off, and has each pair trade each of its unseen stretches on the toss of a coin."""
    pairs = luck.permutation(len(tracks))[: len(tracks) // 2 * 2].reshape(2, -1)
    both = tracks[pairs]
    apart = both[0] != both[1]
    starts = ~apart
    starts[:, 0] = True
    stretch = starts.cumsum().reshape(apart.shape)
    traded = luck.random(stretch[-1, -1] + 1) < 0.5
    traded[stretch[apart & ((both == viewer) | (both == SHOWN)).any(0)]] = False
    tracks[pairs] = np.where(traded[stretch], both[::-1], both)

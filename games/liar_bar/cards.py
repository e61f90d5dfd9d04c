"""One round of Liar's Bar, from the deal to the call. It knows nothing of the revolver."""

import functools
import math
import random
from typing import NamedTuple

MAX_PLAY = 3


class Cards(NamedTuple):
    real: int
    fake: int

    @property
    def size(self) -> int:
        return self.real + self.fake


CALL = 0
# The cards that each action puts down. The call puts down none.
PLAYS = tuple(Cards(real, size - real) for size in range(MAX_PLAY + 1) for real in range(size + 1))


class Play(NamedTuple):
    seat: int
    cards: Cards


class Round(NamedTuple):
    opener: int
    dealt: tuple[Cards | None, ...]  # By seat. None is still to be dealt; the dead have no cards.
    hands: tuple[Cards, ...]
    turn: int
    plays: tuple[Play, ...] = ()
    called: bool = False

    @property
    def loser(self) -> int:
        """Who loses once the seat whose turn it is has called."""
        accused, cards = self.plays[-1]
        return accused if cards.fake else self.turn


@functools.cache
def new_round(opener: int, alive: tuple[bool, ...]) -> Round:
    nothing = Cards(0, 0)
    return Round(
        opener, tuple(None if lives else nothing for lives in alive), (nothing,) * len(alive), opener
    )


@functools.cache
def hand_odds(deck: Cards, size: int) -> tuple[tuple[int, float], ...]:
    """The chance of each number of real cards in a hand drawn from `deck`."""
    ways = [math.comb(deck.real, real) * math.comb(deck.fake, size - real) for real in range(size + 1)]
    return tuple((real, count / sum(ways)) for real, count in enumerate(ways) if count)


def without(cards: Cards, *taken: Cards) -> Cards:
    real, fake = cards
    for part in taken:
        real, fake = real - part.real, fake - part.fake
    return Cards(real, fake)


def deal(round_: Round, hand: Cards) -> Round:
    """Gives `hand` to the lowest seat that still waits for one."""
    seat = round_.dealt.index(None)
    dealt = (*round_.dealt[:seat], hand, *round_.dealt[seat + 1 :])
    return Round(round_.opener, dealt, (*round_.hands[:seat], hand, *round_.hands[seat + 1 :]), round_.turn)


@functools.cache
def options(hand: Cards, *, opening: bool, alone: bool) -> tuple[int, ...]:
    """The actions open to a hand. The opener cannot call; the only seat left with cards must."""
    if alone:
        return (CALL,)
    fitting = (action for action, cards in enumerate(PLAYS) if min(without(hand, cards)) >= 0)
    return tuple(action for action in fitting if action != CALL or not opening)


def legal_actions(round_: Round) -> tuple[int, ...]:
    hands = round_.hands
    return options(hands[round_.turn], opening=not round_.plays, alone=hands.count((0, 0)) == len(hands) - 1)


@functools.cache
def _put_down(seat: int, hand: Cards, action: int) -> tuple[Play, Cards]:
    """The play, and the hand that it leaves."""
    return Play(seat, PLAYS[action]), without(hand, PLAYS[action])


def act(round_: Round, action: int) -> Round:
    opener, dealt, hands, seat, plays, _ = round_
    if action == CALL:
        return Round(opener, dealt, hands, seat, plays, called=True)
    play, hand = _put_down(seat, hands[seat], action)
    hands = (*hands[:seat], hand, *hands[seat + 1 :])
    turn = (seat + 1) % len(hands)
    while hands[turn] == (0, 0):
        turn = (turn + 1) % len(hands)
    return Round(opener, dealt, hands, turn, (*plays, play))


def resample(round_: Round, deck: Cards, viewer: int, rng: random.Random) -> list[int]:
    """The round's history, with every card that `viewer` has not seen shuffled and handed out again."""
    shown = len(round_.plays) - 1 if round_.called and round_.plays[-1].seat != viewer else None
    unseen = without(deck, round_.dealt[viewer] or Cards(0, 0))
    if shown is not None:
        unseen = without(unseen, round_.plays[shown].cards)
    stock = [True] * unseen.real + [False] * unseen.fake
    rng.shuffle(stock)

    def redraw(cards: Cards) -> Cards:
        real = sum(stock.pop() for _ in range(cards.size))
        return Cards(real, cards.size - real)

    plays = [
        Play(seat, cards if seat == viewer or index == shown else redraw(cards))
        for index, (seat, cards) in enumerate(round_.plays)
    ]
    deals = [
        (hand if seat == viewer else redraw(hand)).real
        + sum(play.cards.real for play in plays if play.seat == seat)
        for seat, (dealt, hand) in enumerate(zip(round_.dealt, round_.hands, strict=True))
        if dealt and dealt.size
    ]
    return deals + [PLAYS.index(play.cards) for play in plays] + [CALL] * round_.called

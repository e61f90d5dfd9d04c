"""One round of Liar's Bar, from the deal to the call. It knows nothing of the revolver."""

import functools
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from games.core.rules import seats_from

MAX_PLAY = 3


class Cards(NamedTuple):
    real: int  # Other than the Devil.
    fake: int
    devil: int = 0

    @property
    def size(self) -> int:
        return self.real + self.fake + self.devil


NOTHING = Cards(0, 0)

CALL, DEVIL = 0, 10
# The cards that each action puts down. The call puts down none, and the Devil goes down alone.
PLAYS = (
    *(Cards(real, size - real) for size in range(MAX_PLAY + 1) for real in range(size + 1)),
    Cards(0, 0, devil=1),
)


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
    def losers(self) -> tuple[int, ...]:
        """Who loses once the seat whose turn it is has called, in the order in which they pull."""
        accused, cards = self.plays[-1]
        if cards.devil:
            return caught_by_devil([hand.size for hand in self.hands], accused, self.turn)
        return (accused if cards.fake else self.turn,)


def caught_by_devil(held: Sequence[int], accused: int, caller: int) -> tuple[int, ...]:
    """Everyone else who still holds cards, starting with the caller."""
    return tuple(seat for seat in seats_from(caller, len(held)) if held[seat] and seat != accused)


@functools.cache
def new_round(opener: int, alive: tuple[bool, ...]) -> Round:
    return Round(
        opener, tuple(None if lives else NOTHING for lives in alive), (NOTHING,) * len(alive), opener
    )


def hand_of(outcome: int, size: int) -> Cards:
    """The hand that a deal's chance outcome stands for."""
    devil, real = divmod(outcome, size + 1)
    return Cards(real, size - real - devil, devil)


def outcome_of(hand: Cards) -> int:
    return hand.real + hand.devil * (hand.size + 1)


@functools.cache
def hand_odds(deck: Cards, size: int) -> tuple[tuple[int, float], ...]:
    """The chance of each outcome of drawing a hand from `deck`."""
    ways = [math.prod(map(math.comb, deck, hand_of(outcome, size))) for outcome in range(2 * size + 1)]
    return tuple((outcome, count / sum(ways)) for outcome, count in enumerate(ways) if count)


def without(cards: Cards, *taken: Cards) -> Cards:
    real, fake, devil = cards
    for part in taken:
        real, fake, devil = real - part.real, fake - part.fake, devil - part.devil
    return Cards(real, fake, devil)


def together(*parts: Cards) -> Cards:
    return Cards(*map(sum, zip(NOTHING, *parts, strict=True)))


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
    return options(hands[round_.turn], opening=not round_.plays, alone=hands.count(NOTHING) == len(hands) - 1)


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
    while hands[turn] == NOTHING:
        turn = (turn + 1) % len(hands)
    return Round(opener, dealt, hands, turn, (*plays, play))


def resample(round_: Round, deck: Cards, viewer: int, rng: random.Random) -> list[int]:
    """The round's history, with every card that `viewer` has not seen shuffled and handed out again."""
    shown = len(round_.plays) - 1 if round_.called and round_.plays[-1].seat != viewer else None
    unseen = without(deck, round_.dealt[viewer] or NOTHING)
    if shown is not None:
        unseen = without(unseen, round_.plays[shown].cards)
    stock = [Cards(1, 0)] * unseen.real + [Cards(0, 1)] * unseen.fake + [PLAYS[DEVIL]] * unseen.devil
    rng.shuffle(stock)

    def redraw(cards: Cards) -> Cards:
        return together(*(stock.pop() for _ in range(cards.size)))

    plays = [
        Play(seat, cards if seat == viewer or index == shown else redraw(cards))
        for index, (seat, cards) in enumerate(round_.plays)
    ]
    if any(cards not in PLAYS for _, cards in plays):  # The Devil fell among other cards.
        return resample(round_, deck, viewer, rng)
    hands = [
        together(hand if seat == viewer else redraw(hand), *(cards for own, cards in plays if own == seat))
        for seat, (dealt, hand) in enumerate(zip(round_.dealt, round_.hands, strict=True))
        if dealt and dealt.size
    ]
    return [*map(outcome_of, hands), *(PLAYS.index(play.cards) for play in plays), *[CALL] * round_.called]

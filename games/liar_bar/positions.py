"""A position from a real game, as one of its players would type it, and what can be wrong with it."""

import collections
import re
from collections.abc import Sequence
from typing import NamedTuple

from games.core import typed
from games.core.errors import InputError
from games.core.rounds import Decision, Standing
from games.core.rules import seats_from
from games.core.typed import counted
from games.liar_bar import ranks
from games.liar_bar.cards import MAX_PLAY
from games.liar_bar.match import LiarBarMatch
from games.liar_bar.rounds import private_state
from games.liar_bar.rules import LiarBar

_OUT = ("x", "out", "dead")


class Turn(NamedTuple):
    """What everyone knows when a seat is to move. Seats count from the opener, the dead too."""

    standing: Standing
    signs: tuple[int, ...]
    movers: tuple[int, ...]  # Who made each play.
    actor: int
    held: int  # How many cards the actor has.


def read_pulls(text: str) -> list[int | None]:
    """By seat; None is out."""
    pulls = []
    for word in re.split(r"[\s,;]+", text.strip(" ,;").casefold()):
        if word not in _OUT and typed.read_number(word) is None:
            raise InputError(
                f"Pulls are a number for each seat, or x for one that is out, not {word[:20]!r}."
            )
        pulls.append(typed.read_number(word))
    return pulls


def read_plays(text: str) -> list[int | list[str]]:
    """Each play as its number of cards, or as its ranks. Numbers alone need no commas between them."""
    plays: list[int | list[str]] = []
    for part in re.split("[,;]", text):
        numbers = [number for word in typed.words(part) if (number := typed.read_number(word)) is not None]
        if re.search(r"-\d|\d\.\d", part) or 0 < len(numbers) < len(typed.words(part)):
            raise InputError(
                f"Cannot read the play {part.strip()[:40]!r}. Give a whole number of cards or each card's "
                "rank, with commas between plays: 1, K K, 2."
            )
        if typed.words(part):
            plays += numbers or [ranks.read(part)]
    return plays


def sizes(plays: Sequence[int | list[str]]) -> list[int]:
    return [play if isinstance(play, int) else len(play) for play in plays]


def turn_after(rules: LiarBar, pulls: Sequence[int | None], signs: Sequence[int]) -> Turn:
    """The turn after some plays, with `pulls` listed from the opener."""
    standing = _standing(rules, pulls)
    if not standing[0]:
        raise InputError("A seat that is out cannot open the round.")
    movers, held = _walk(rules, standing, signs)
    living = [seat for seat, left in enumerate(standing) if left]
    return Turn(standing, tuple(signs), tuple(living[each] for each in movers[:-1]), living[movers[-1]], held)


def own_turn(rules: LiarBar, pulls: Sequence[int | None], signs: Sequence[int]) -> Turn:
    """The same, with `pulls` listed from the seat to move. Who opened follows from the plays."""
    standing = _standing(rules, pulls)
    if not standing[0]:
        raise InputError("The first of the pulls is your own, and you cannot move if you are out.")
    living = [seat for seat, left in enumerate(standing) if left]
    opener = living[-_walk(rules, standing, signs)[0][-1]]
    return turn_after(rules, [pulls[seat] for seat in seats_from(opener, len(pulls))], signs)


def check_opener(rules: LiarBar, turn: Turn, remedy: str) -> None:
    """Refuses a standing that these rules never come to, though a table with other habits might."""
    full, standing = rules.penalty.chambers, turn.standing
    if rules.opener == "loser" and all(standing) and standing[0] == full > min(standing):
        raise InputError(
            f"The opener has not pulled, yet until someone is out the last to pull opens. {remedy}"
        )


def own_decision(
    rules: LiarBar, turn: Turn, plays: Sequence[int | list[str]], hand: Sequence[str], table: str
) -> Decision:
    """Adds what only the seat to move knows: its `hand`, and the ranks of its own `plays`."""
    played: list[str] = []
    for number, (mover, play) in enumerate(zip(turn.movers, plays, strict=True), 1):
        if mover == turn.actor and isinstance(play, int):
            raise InputError(f"Play {number} was your own, so give its ranks (such as KQ) instead of {play}.")
        if isinstance(play, list):
            if mover != turn.actor:
                raise InputError(
                    f"With {sum(map(bool, turn.standing))} players in, play {number} was not yours, so you "
                    "cannot know its ranks. Give its number of cards."
                )
            played += play
    if len(hand) != turn.held:
        raise InputError(
            f"You were dealt {counted(rules.hand_size, 'card')} and have played {len(played)}, so you hold "
            f"{turn.held}, not {len(hand)}."
        )
    deck = collections.Counter(ranks.deck(rules.stock(2), table))
    for rank, count in collections.Counter([*hand, *played]).items():
        if count > deck[rank]:
            raise InputError(f"The deck has {counted(deck[rank], ranks.NAMES[rank])}, not {count}.")
    private = private_state(played=ranks.split(played, table), held=ranks.split(hand, table))
    return Decision(turn.standing, turn.signs, private)


def _standing(rules: LiarBar, pulls: Sequence[int | None]) -> Standing:
    full, spent = rules.penalty.chambers, rules.penalty.spent
    if len(pulls) != rules.players:
        raise InputError(f"Give the pulls of all {rules.players} seats, not {len(pulls)}; x is out.")
    if spent and (most := max(each or 0 for each in pulls)) >= full:
        raise InputError(f"Nobody survives {most} pulls of {counted(full, 'chamber')}; x is out.")
    if len(pulls) - pulls.count(None) < 2:
        raise InputError("The match is over: fewer than two players are left.")
    return tuple(0 if each is None else full - spent * each for each in pulls)


def _walk(rules: LiarBar, standing: Standing, signs: Sequence[int]) -> tuple[list[int], int]:
    """Who among the living made each play and who is next, and how many cards that seat holds."""
    model = LiarBarMatch(rules).round(standing)
    now, movers = model.root, [0]
    for number, size in enumerate(signs, 1):
        held = now.held[now.turn]
        if not 1 <= size <= MAX_PLAY:
            raise InputError(f"Play {number} has {size} cards, but a play has 1 to {MAX_PLAY}.")
        if held == sum(now.held):
            raise InputError(f"Play {number} cannot happen: the only player left with cards must call.")
        if size > held:
            raise InputError(f"Play {number} has {size} cards, but its player had only {held} left.")
        now = model.after(now, size)
        movers.append(now.turn)
    return movers, now.held[now.turn]

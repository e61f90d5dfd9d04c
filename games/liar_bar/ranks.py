"""The faces of the cards. The rules know only real and fake; people see and type ranks."""

import itertools
from collections.abc import Sequence

from games.core import typed
from games.core.errors import InputError
from games.liar_bar.cards import Cards

JOKER = "J"
TABLE_RANKS = ("K", "Q", "A")
NAMES = {"K": "King", "Q": "Queen", "A": "Ace", JOKER: "Joker"}

_SPELLINGS = typed.with_plurals({"K": "k king", "Q": "q queen", "A": "a ace", JOKER: "j jk joker wild"})


def read(text: str) -> list[str]:
    return typed.read_ranks(text, _SPELLINGS, "K, queen, Ace or joker")


def read_table_rank(text: str) -> str:
    ranks = read(" ".join(word for word in typed.words(text) if word not in ("s", "table")))
    if len(ranks) != 1 or ranks[0] == JOKER:
        raise InputError(f"The table rank is King, Queen or Ace, not {text!r}.")
    return ranks[0]


def is_real(rank: str, table: str) -> bool:
    return rank in (table, JOKER)


def split(ranks: Sequence[str], table: str) -> Cards:
    real = sum(is_real(rank, table) for rank in ranks)
    return Cards(real, len(ranks) - real)


def pick(ranks: Sequence[str], wanted: Cards, table: str) -> list[str]:
    """So many real and so many fake cards out of `ranks`."""
    real, fake = ([rank for rank in ranks if is_real(rank, table) == kind] for kind in (True, False))
    return real[: wanted.real] + fake[: wanted.fake]


def deck(size: Cards, table: str) -> list[str]:
    """At the usual size, six of each rank and two Jokers."""
    jokers, others = size.real // 4, itertools.cycle(rank for rank in TABLE_RANKS if rank != table)
    return [table] * (size.real - jokers) + [JOKER] * jokers + list(itertools.islice(others, size.fake))


def spell(ranks: Sequence[str]) -> str:
    return " ".join(NAMES[rank] for rank in ranks)

"""Cards and numbers as people write them."""

import re
import unicodedata
from collections.abc import Mapping

from games.core.errors import InputError

NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def words(text: str) -> list[str]:
    """In lower case, without punctuation or suit symbols."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def read_number(word: str) -> int | None:
    if word in NUMBERS:
        return NUMBERS.index(word)
    return int(word) if re.fullmatch("[0-9]{1,9}", word) else None


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def with_plurals(spellings: Mapping[str, str]) -> dict[str, str]:
    """Each way to write a rank, given the ways for each rank with spaces between."""
    return {
        word + ending: rank
        for rank, ways in spellings.items()
        for word in ways.split()
        for ending in ("", "s", "es")[: 1 if len(word) == 1 and not word.isdigit() else 3]
    }


def read_ranks(text: str, spellings: Mapping[str, str], examples: str) -> list[str]:
    """The ranks of the cards in `text`. Single letters may run together, as in KKQ."""
    ranks = []
    for word in words(text):
        parts = [word] if word in spellings else re.findall("10|.", word)
        if not set(parts) <= spellings.keys():
            raise InputError(f"{word[:20]!r} is not a card. Type ranks such as {examples}.")
        ranks += [spellings[part] for part in parts]
    return ranks

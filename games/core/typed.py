"""Cards and numbers as people write them."""

import itertools
import re
import unicodedata
from collections.abc import Mapping, Sequence

from games.core.errors import InputError

NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
MOST_COUNTED = 20

_COLLECTIVES = {"no": 0, "single": 1, "pair": 2, "double": 2, "triple": 3}
_FILLERS = ("and", "an", "of", "the", "card", "cards")
_PROSE = (*_COLLECTIVES, *_FILLERS)


def words(text: str) -> list[str]:
    """In lower case, without punctuation or suit symbols."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def read_number(word: str) -> int | None:
    if word in NUMBERS:
        return NUMBERS.index(word)
    return int(word) if re.fullmatch("[0-9]{1,9}", word) else None


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def listed(names: Sequence[str]) -> str:
    """As in `Fox, Owl and Bear`."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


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


def read_counted_ranks(text: str, spellings: Mapping[str, str], examples: str) -> list[str]:
    """Where no rank is a number, cards may also be counted: `two kings and an ace`, `2K`, `Kx2`."""
    ranks: list[str] = []
    for part in re.split("[,;+&]", text):
        groups = [
            (count, read_ranks(word, spellings, examples))
            for count, word in _counted_words(part, spellings, prose=_is_prose(text))
        ]
        for count, some in groups:
            # Both `1 KK` and `2 K K` are more likely two plays than one.
            if count is not None and sum(len(other) for _, other in groups if some[0] in other) > 1:
                raise InputError(
                    f"Cannot tell which cards {part.strip()[:40]!r} means. Count each rank once."
                )
            ranks += some * (1 if count is None else count)
    return ranks


def _is_prose(text: str) -> bool:
    """Whether the `a` of `a king` is an article, rather than an Ace."""
    return any(read_number(word) is not None or word in _PROSE for word in words(text))


def _counted_words(text: str, spellings: Mapping[str, str], *, prose: bool) -> list[tuple[int | None, str]]:
    """Each word that should name cards, with the number that goes with it."""
    text = re.sub(
        r"(?<![a-z])([a-z])['’]?s\b|['’]s\b", r"\1", unicodedata.normalize("NFKC", text).casefold()
    )  # Ks.
    for count_last in (r"^\s*(?:[a-z]+\s*[x×*:=]\s*\d+\s*)+$", r"\b(?:[a-z]+[×*]?\d)+\b"):  # K x 2, and K2.
        text = re.sub(count_last, _count_first, text)
    parts = [each for each in words(re.sub(r"(\d+)\s*x?", r" \1 ", text)) if each not in _FILLERS]
    found: list[tuple[int | None, str]] = []
    count = None
    for word, following in itertools.zip_longest(parts, parts[1:], fillvalue=""):
        number = _COLLECTIVES.get(word, read_number(word))
        noun = following in _COLLECTIVES or (following in spellings and len(following) > 2)
        if word == "a" and noun and prose and count is None:
            continue
        if number is not None and number <= MOST_COUNTED and count is None and following:
            count = number
        else:
            found.append((count, word))
            count = None
    return found


def _count_first(match: re.Match[str]) -> str:
    return re.sub(r"([a-z]+?)\s*[x×*:=]?\s*(\d+)", r" \2 \1 ", match[0])

"""A person's running result, kept in a file of match records and nowhere else."""

import functools
import pathlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyspiel

import games
from algorithms.support.intervals import wilson
from experiments.files.text_files import read_lines
from experiments.records.format import Record, decode_line, format_record, parse_record
from experiments.records.store import append_record
from games.core import tabletop


class _Result(NamedTuple):
    game: str
    opponents: list[str]  # Sorted.
    won: float
    coached: bool


class Scorebook:
    def __init__(self, path: pathlib.Path, name: str) -> None:
        self.path, self.name = path, name

    def add(
        self, state: pyspiel.State, players: Sequence[str], *, coached: bool, replaced: Sequence[int] = ()
    ) -> None:
        record = format_record(
            state.get_game(), players, state.history(), state.returns(), coached=coached, replaced=replaced
        )
        append_record(self.path, record)

    def records(self, most: int) -> list[Record]:
        """Of the file's last lines, those that are matches of a game for people."""
        found = ((number, _record(text)) for number, text in self._lines()[-most:])
        return [record._replace(file=str(self.path), line=number) for number, record in found if record]

    def _lines(self) -> list[tuple[int, str]]:
        """The file is read afresh, since another table may share it."""
        return read_lines(self.path, lenient=True) if self.path.is_file() else []

    def tally(self, game: pyspiel.Game, opponents: Sequence[str]) -> dict[str, Any]:
        """Against one line-up."""
        lines = self._lines()
        wanted = (games.short_string(game), sorted(opponents))
        results = [each for _, text in lines if (each := _result(text, self.name)) and each[:2] == wanted]
        wins = sum(each.won for each in results)
        return {
            "matches": len(results),
            "wins": wins,
            "coached": sum(each.coached for each in results),
            "rate": wilson(wins, len(results)) if results else None,
            "par": 1 / game.num_players(),
        }


@functools.lru_cache(maxsize=512)
def _record(line: str) -> Record | None:
    """None for a damaged line, which should not close the table."""
    try:
        record = parse_record(decode_line(line))
    except games.InputError:
        return None
    return record if record.game.rules.name in tabletop.PLAYABLE else None


@functools.cache
def _result(line: str, name: str) -> _Result | None:
    """None for other people's matches, and those played elsewhere."""
    if not (record := _record(line)) or name not in record.players or record.seat is not None:
        return None
    won = record.returns[record.players.index(name)] or 0.0
    opponents = sorted(player for player in record.players if player != name)
    return _Result(games.short_string(record.game), opponents, won, record.coached)

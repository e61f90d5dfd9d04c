"""A person's running result, kept in a file of match records and nowhere else."""

import functools
import pathlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyspiel

import games
from algorithms.support.intervals import wilson
from experiments.files.text_files import read_lines
from experiments.records.format import decode_line, format_record, parse_record
from experiments.records.store import append_record


class _Result(NamedTuple):
    game: str
    opponents: list[str]  # Sorted.
    won: float
    coached: bool


class Scorebook:
    def __init__(self, path: pathlib.Path, name: str) -> None:
        self.path, self.name = path, name

    def add(self, state: pyspiel.State, players: Sequence[str], *, coached: bool) -> None:
        record = format_record(state.get_game(), players, state.history(), state.returns(), coached=coached)
        append_record(self.path, record)

    def tally(self, game: pyspiel.Game, opponents: Sequence[str]) -> dict[str, Any]:
        """Against one line-up. The file is read afresh, since another table may share it."""
        lines = read_lines(self.path, lenient=True) if self.path.is_file() else []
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


@functools.cache
def _result(line: str, name: str) -> _Result | None:
    """None for other people's matches, and for a damaged line, which should not close the table."""
    try:
        record = parse_record(decode_line(line))
    except games.InputError:
        return None
    if name not in record.players or record.seat is not None:
        return None
    won = record.returns[record.players.index(name)] or 0.0
    opponents = sorted(player for player in record.players if player != name)
    return _Result(games.short_string(record.game), opponents, won, record.coached)

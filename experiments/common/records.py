"""Match records: one JSON object a line, with `game`, `players` by seat, `actions` and `returns`."""

import json
from collections.abc import Sequence

import pyspiel

import games


def format_record(
    game: pyspiel.Game, players: Sequence[str], actions: Sequence[int], returns: Sequence[float]
) -> str:
    record = {"game": games.short_string(game), "players": players, "actions": actions, "returns": returns}
    return json.dumps(record, separators=(",", ":")) + "\n"

"""Playing a line-up, on the batch engine if every player can, and otherwise in pyspiel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyspiel

import games
from algorithms.evaluation import arena, referee
from algorithms.evaluation.scores import Score
from algorithms.evaluation.seating import arrangements
from algorithms.policies.adapters import as_player, as_spiel_policy
from algorithms.policies.player import Player
from algorithms.policies.policy import Policy
from algorithms.policies.specs import check_seats, introduce
from algorithms.support.progress import progress_bar


def is_batched(game: pyspiel.Game, line_up: Sequence[Player]) -> bool:
    return games.has_kit(game) and all(isinstance(player, Policy) for player in line_up)


def seatings(
    line_up: Sequence[Player], names: Sequence[str], seating: str
) -> list[tuple[list[Player], np.ndarray]]:
    """The line-up with its arrangements, split by order if a player wants to know its neighbours."""
    orders = arrangements(seating, len(line_up))
    if not names or all(introduce(player, names[1:]) is player for player in line_up):
        return [(list(line_up), orders)]
    rings: dict[tuple[int, ...], list[np.ndarray]] = {}
    for order in orders:
        rings.setdefault(tuple(np.roll(order, -order.argmin())), []).append(order)
    return [
        (
            [
                introduce(player, [names[other] for other in np.roll(ring, -ring.index(own))[1:]])
                for own, player in enumerate(line_up)
            ],
            np.array(orders),
        )
        for ring, orders in rings.items()
    ]


def play_matches(
    game: pyspiel.Game,
    line_up: Sequence[Player],
    *,
    matches: int,
    seed: int = 0,
    seating: str = "shuffled",
    names: Sequence[str] = (),
    record: arena.Recorder | None = None,
    show_progress: bool = False,
) -> Score:
    """Plays `matches` matches. `names`, the players' specs, are told to networks that take them as input."""
    check_seats(line_up, game)
    if matches < 1:
        raise games.InputError(f"matches must be at least 1, not {matches}.")
    score = Score(len(line_up), span=(game.min_utility(), game.max_utility()))
    parts = seatings(list(map(as_player, line_up)), names, seating)
    with progress_bar("playing", matches, unit="matches", show=show_progress) as bar:
        for index, (players, orders) in enumerate(parts):
            count = len(range(index, matches, len(parts)))
            options: dict[str, Any] = {
                "matches": count,
                "seed": seed * len(parts) + index,
                "record": record,
                "progress": bar.update,
            }
            if is_batched(game, players):
                score += arena.play(games.kit(game).engine, players, orders, **options)
            else:
                score += referee.play(
                    game, [as_spiel_policy(player, game) for player in players], orders, **options
                )
    return score

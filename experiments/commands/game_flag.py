"""The `--game` flag."""

import pyspiel

import games


def load_game(game_string: str) -> pyspiel.Game:
    """Any registered game in which two or more players take turns, and chance says its odds."""
    game = games.load(game_string)
    kind = game.get_type()
    sampled = kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC
    if kind.dynamics != pyspiel.GameType.Dynamics.SEQUENTIAL or sampled or not 2 <= game.num_players() <= 6:
        raise games.InputError(
            f"{game_string} is not a turn-based game of 2 to 6 players with explicit chance."
        )
    return game


def pays_wins(game: pyspiel.Game) -> bool:
    """Whether a return is a share of one win, rather than chips or points."""
    return game.utility_sum() == 1 and game.min_utility() == 0

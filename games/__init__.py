"""Bluffing games for OpenSpiel. Importing this package registers them."""

from games import cheat, liar_bar, one_card_poker, perudo
from games.core.errors import InputError
from games.core.loading import has_kit, kit, load, short_string

__all__ = [
    "InputError",
    "cheat",
    "has_kit",
    "kit",
    "liar_bar",
    "load",
    "one_card_poker",
    "perudo",
    "short_string",
]

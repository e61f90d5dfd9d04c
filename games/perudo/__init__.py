"""Liar's Dice over many rounds. OpenSpiel's own `liars_dice` is a single round."""

from games.core.adapter import register
from games.core.shaping import register_shaped
from games.perudo import rewards
from games.perudo.rules import Perudo
from games.perudo.views import make_views

register(Perudo, make_views)
register_shaped(Perudo, make_views, rewards.PAPER)

"""Liar's Deck, from the game Liar's Bar."""

from games.core.adapter import register
from games.core.shaping import register_shaped
from games.liar_bar import rewards
from games.liar_bar.rules import LiarBar
from games.liar_bar.views import make_views

register(LiarBar, make_views)
register_shaped(LiarBar, make_views, rewards.PAPER)

"""Kuhn poker with any number of cards."""

from games.core.adapter import register
from games.core.loading import TWINS
from games.one_card_poker.rules import OneCardPoker
from games.one_card_poker.views import make_views

register(OneCardPoker, make_views)
TWINS["kuhn_poker"] = "one_card_poker(cards=3)"

"""Lie, also known as Cheat or BS."""

from games.cheat.rules import Cheat
from games.cheat.views import make_views
from games.core.adapter import register

register(Cheat, make_views)

"""Reward schemes for learning Liar's Dice."""

from games.core.shaping import Reward

EVENTS = ("lost_die", "caught_liar", "called_exact", "bid_stood", "bid_was_exact")

# Forestier Foray's table. It pays nothing for the match itself.
PAPER = Reward(win=0.0, prices=tuple(zip(EVENTS, (-2.0, 1.0, 2.0, 1.0, -0.5), strict=True)))

"""Reward schemes for learning Liar's Bar."""

from games.core.shaping import Reward

EVENTS = ("pull",)

# Hou, Li and Miao: six pulls cancel one win.
PAPER = Reward(win=1.2, prices=(("pull", -0.2),))

"""What one-card poker hands to the algorithms."""

from games.core.kit import RANDOM, Bot, Kit, flatten
from games.one_card_poker import bots
from games.one_card_poker.engine import OneCardPokerEngine
from games.one_card_poker.rules import OneCardPoker
from games.one_card_poker.shipped import best


def make_kit(rules: OneCardPoker) -> Kit:
    return Kit(
        engine=OneCardPokerEngine(rules),
        bots={"random": RANDOM, "threshold": Bot(bots.threshold)},
        encodings={"full": flatten},
        best=best(rules),
    )

"""What one-card poker hands to the algorithms."""

import pathlib

from games.core.kit import RANDOM, Bot, Kit, flatten
from games.one_card_poker import bots, encodings
from games.one_card_poker.engine import OneCardPokerEngine
from games.one_card_poker.rules import OneCardPoker

POLICIES = pathlib.Path(__file__).parent / "policies"


def make_kit(rules: OneCardPoker) -> Kit:
    return Kit(
        engine=OneCardPokerEngine(rules),
        bots={"random": RANDOM, "threshold": Bot(bots.threshold)},
        encodings={"full": flatten, "strength": encodings.strength},
        shipped={"best": POLICIES / f"cards_{rules.cards}.npz"} if rules.cards in (3, 10) else {},
    )

"""What Lie hands to the algorithms."""

import pathlib

from games.cheat import belief, bots, encodings
from games.cheat.engine import CheatEngine
from games.cheat.rules import Cheat
from games.core.kit import RANDOM, Bot, Kit, flatten

POLICIES = pathlib.Path(__file__).parent / "policies"


def make_kit(rules: Cheat) -> Kit:
    return Kit(
        engine=CheatEngine(rules),
        bots={
            "random": RANDOM,
            "honest": Bot(bots.honest),
            "belief": Bot(belief.probabilities, belief.OPTIONS),
        },
        encodings={"full": flatten, "compact": encodings.compact},
        shipped={"best": POLICIES / "best.npz"} if rules == Cheat(max_turns=rules.max_turns) else {},
    )

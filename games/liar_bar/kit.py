"""What Liar's Bar hands to the algorithms."""

import dataclasses
import functools
import pathlib

from games.core.kit import RANDOM, Abstraction, Bot, Kit, flatten
from games.liar_bar import bots, encodings, rewards
from games.liar_bar.engine import LiarBarEngine
from games.liar_bar.rounds import LiarBarMatch
from games.liar_bar.rules import LiarBar

POLICIES = pathlib.Path(__file__).parent / "policies"


def make_kit(rules: LiarBar) -> Kit:
    return Kit(
        engine=LiarBarEngine(rules),
        bots={"random": RANDOM, "heuristic": Bot(bots.heuristic, memory=0)},
        encodings={"full": flatten, "paper": functools.partial(encodings.paper, rules)},
        rewards={"paper": rewards.PAPER},
        shipped=_shipped(rules),
        abstraction=Abstraction(
            encodings.compact_size(rules), functools.partial(encodings.compact, rules), memory=1
        ),
        match=LiarBarMatch(rules),
    )


def _shipped(rules: LiarBar) -> dict[str, pathlib.Path]:
    default = LiarBar(players=rules.players, max_rounds=rules.max_rounds)
    if rules == default:
        return {"best": POLICIES / f"revolver_{rules.players}.npz"}
    if rules == dataclasses.replace(default, roulette="off", chambers=rules.chambers, opener=rules.opener):
        return {"best": POLICIES / f"one_round_{rules.players}.npz"}
    return {}

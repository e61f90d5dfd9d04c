"""What Liar's Bar hands to the algorithms."""

import functools

from games.core.kit import RANDOM, Abstraction, Bot, Kit, flatten
from games.liar_bar import bots, encodings, rewards
from games.liar_bar.engine import LiarBarEngine
from games.liar_bar.match import LiarBarMatch
from games.liar_bar.rules import LiarBar
from games.liar_bar.shipped import best


def make_kit(rules: LiarBar) -> Kit:
    return Kit(
        engine=LiarBarEngine(rules),
        bots={
            "honest": Bot(bots.honest, memory=0),
            "bluffer": Bot(bots.bluffer, memory=0),
            "caller": Bot(bots.caller, memory=0),
            "trusting": Bot(bots.trusting, memory=0),
            "cautious": Bot(bots.cautious, memory=1),
            "random": RANDOM,
            "heuristic": Bot(bots.heuristic, memory=0),
        },
        encodings={
            "full": flatten,
            "paper": functools.partial(encodings.paper, rules),
            "round": functools.partial(encodings.this_round, rules),
        },
        rewards={"paper": rewards.PAPER},
        best=best(rules),
        abstraction=Abstraction(
            encodings.compact_size(rules), functools.partial(encodings.compact, rules), memory=1
        ),
        match=LiarBarMatch(rules),
        overview=functools.partial(encodings.overview, rules),
    )

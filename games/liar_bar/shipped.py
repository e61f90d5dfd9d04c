"""Which solution comes with which rules. It is apart from the kit so that advice can do without JAX."""

import dataclasses
import pathlib

from games.liar_bar.rules import LiarBar

POLICIES = pathlib.Path(__file__).parent / "policies"


def best(rules: LiarBar) -> pathlib.Path | None:
    default = LiarBar(players=rules.players, max_rounds=rules.max_rounds)
    if rules == default:
        return POLICIES / f"revolver_{rules.players}.npz"
    if rules == dataclasses.replace(default, roulette="off", chambers=rules.chambers, opener=rules.opener):
        return POLICIES / f"one_round_{rules.players}.npz"
    return None

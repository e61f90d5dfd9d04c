"""Which solution comes with which rules. It is apart from the kit so that advice can do without JAX."""

import dataclasses
import pathlib

from games.liar_bar.rules import LiarBar

POLICIES = pathlib.Path(__file__).parent / "policies"


def shipped(rules: LiarBar) -> dict[str, pathlib.Path]:
    default = LiarBar(players=rules.players, max_rounds=rules.max_rounds)
    if rules == default:
        return {"best": POLICIES / f"revolver_{rules.players}.npz"}
    if rules == dataclasses.replace(default, roulette="off", chambers=rules.chambers, opener=rules.opener):
        return {"best": POLICIES / f"one_round_{rules.players}.npz"}
    return {}

"""Which policy comes with which rules."""

import pathlib

from games.cheat.rules import Cheat

POLICIES = pathlib.Path(__file__).parent / "policies"


def best(rules: Cheat) -> pathlib.Path | None:
    return POLICIES / "best.npz" if rules == Cheat(max_turns=rules.max_turns) else None

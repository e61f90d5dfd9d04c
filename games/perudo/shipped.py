"""Which policy comes with which rules."""

import pathlib

from games.perudo.rules import Perudo

POLICIES = pathlib.Path(__file__).parent / "policies"


def best(rules: Perudo) -> pathlib.Path | None:
    if rules == Perudo(max_rounds=rules.max_rounds):
        return POLICIES / "three_players.npz"
    if rules == Perudo(players=2, dice=5, max_rounds=rules.max_rounds):
        return POLICIES / "duel_five_dice.npz"
    return None

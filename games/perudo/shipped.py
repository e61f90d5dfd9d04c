"""Which policy comes with which rules."""

import dataclasses
import pathlib

from games.perudo.rules import Perudo

POLICIES = pathlib.Path(__file__).parent / "policies"

DEFAULT = Perudo()
DUEL = Perudo(players=2, dice=5)
TRADITIONAL = Perudo(players=4, dice=5, lives=2, bidding="ascending")
NO_EXACT = dataclasses.replace(TRADITIONAL, players=2, lives=1, exact=False)
BASIC = dataclasses.replace(TRADITIONAL, wild=False, exact=False)
BOXED = Perudo(players=4, dice=5, palifico=True, open_ones=False)

_BOOKS = {  # The first that serves is taken.
    DEFAULT: "default",
    DUEL: "duel",
    TRADITIONAL: "traditional",
    NO_EXACT: "no_exact",
    BASIC: "basic",
    BOXED: "boxed",
}
_NETWORKS = {DEFAULT: "three_players", DUEL: "duel_five_dice"}


def _serves(solved: Perudo, rules: Perudo) -> bool:
    """A solution holds the rounds of smaller tables too, and plays alike with any number of lives."""
    alike = dataclasses.replace(
        rules,
        players=solved.players,
        max_rounds=solved.max_rounds,
        lives=solved.lives if rules.lives else 0,
        palifico=rules.palifico if rules.players > 2 and not rules.lives else solved.palifico,
    )
    return alike == solved and rules.players <= solved.players and bool(rules.lives) == bool(solved.lives)


def best(rules: Perudo) -> pathlib.Path | None:
    return next((POLICIES / f"{name}.npz" for solved, name in _BOOKS.items() if _serves(solved, rules)), None)


def network(rules: Perudo) -> pathlib.Path | None:
    """A self-play network, to train on from."""
    name = _NETWORKS.get(dataclasses.replace(rules, max_rounds=DEFAULT.max_rounds))
    return POLICIES / f"{name}.npz" if name else None

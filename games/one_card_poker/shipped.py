"""Which policy comes with which rules."""

import pathlib

from games.one_card_poker.rules import OneCardPoker

POLICIES = pathlib.Path(__file__).parent / "policies"


def best(rules: OneCardPoker) -> pathlib.Path | None:
    return POLICIES / f"cards_{rules.cards}.npz" if rules.cards in (3, 10) else None

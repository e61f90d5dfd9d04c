"""One person's sitting in the browser: the match in hand, and the answer to each request."""

import random
import secrets
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

import games
from experiments.coaching import answers
from experiments.coaching.answers import Data
from experiments.table.match import Match
from experiments.table.offers import Offer, label
from experiments.table.scorebook import Scorebook
from games import InputError
from games.core.tabletop import Frame
from games.liar_bar import positions

T = TypeVar("T")

LOG_LINES = 100


class StaleError(InputError):
    """The request was made from a view of the table that is out of date."""


class Session:
    """Each change spends the `ticket` and issues a new one, so no request can take effect twice."""

    def __init__(self, offers: Sequence[Offer], first: Offer, scorebook: Scorebook, seed: int | None) -> None:
        self.offers, self.scorebook = offers, scorebook
        self.match: Match | None = None
        self._first, self._rng = first, np.random.default_rng(seed)
        self._ticket = secrets.token_hex(8)
        self._tally: Data = {}
        self._trouble = ""

    def menu(self) -> Data:
        return {
            "offers": [_describe(offer) for offer in self.offers],
            "first": self.offers.index(self._first),
        }

    def view(self) -> Data:
        if not (match := self.match):
            return {"ticket": self._ticket, "match": None}
        return {
            "ticket": self._ticket,
            "match": {
                "offer": self.offers.index(match.offer),
                "line_up": match.offer.line_ups.index(tuple(match.opponents)),
                "seat": match.seat,
                "names": match.names,
                "players": [
                    player if seat == match.seat else label(player)
                    for seat, player in enumerate(match.players)
                ],
                "scene": match.scene,
                "log": [{"kind": frame.kind, "says": frame.says} for frame in match.frames[-LOG_LINES:]],
                "returns": match.state.returns() if match.over else None,
                "tally": self._tally,
                "trouble": self._trouble,
            },
        }

    def new(self, *, ticket: str, offer: int, line_up: int) -> Data:
        self._check(ticket)
        chosen = _pick(self.offers, offer)
        opponents = _pick(chosen.line_ups, line_up)
        tally = self.scorebook.tally(chosen.game, opponents)
        self.match = Match(chosen, opponents, self.scorebook.name, self._rng)
        self._tally, self._trouble = tally, ""
        return self._changed(self.match, self.match.frames)

    def move(self, *, ticket: str, move: str) -> Data:
        match = self._match(ticket)
        return self._changed(match, match.move(move))

    def hint(self, *, ticket: str) -> Data:
        return self._match(ticket).hint()

    def debrief(self, *, ticket: str) -> Data:
        return {"debrief": self._match(ticket).debrief()}

    def explore(self, *, offer: int, pulls: str, plays: str) -> Data:
        """`pulls` start from the opener."""
        chosen = _pick(self.offers, offer)
        if not chosen.adviser:
            raise InputError("The explorer needs a solution of Liar's Bar, and these rules have none.")
        signs = positions.sizes(positions.read_plays(plays))
        position = positions.position_after(chosen.game.rules, positions.read_pulls(pulls), signs)
        positions.check_opener(chosen.game.rules, position, "Give the opener a pull.")
        if self.match and self.match.offer is chosen:
            self.match.coached = True
        return answers.every_hand(chosen.adviser, position)

    def _check(self, ticket: str) -> None:
        if ticket != self._ticket:
            raise StaleError("The table has moved on since this page last looked.")

    def _match(self, ticket: str) -> Match:
        self._check(ticket)
        if not self.match:
            raise InputError("No match has been started.")
        return self.match

    def _changed(self, match: Match, frames: Sequence[Frame]) -> Data:
        self._ticket = secrets.token_hex(8)
        if match.over:
            try:
                self.scorebook.add(match.state, match.players, coached=match.coached)
                self._tally = self.scorebook.tally(match.offer.game, match.opponents)
            except (OSError, InputError) as error:
                self._trouble = f"The record file could not be updated: {error}"
        return self.view() | {"frames": [frame._asdict() for frame in frames]}


def _pick(choices: Sequence[T], number: int) -> T:
    if not 0 <= number < len(choices):
        raise InputError(f"There is no choice {number}.")
    return choices[number]


def _describe(offer: Offer) -> Data:
    rules = offer.game.rules
    return {
        "game": rules.name,
        "title": offer.tabletop.title,
        "name": offer.name,
        "string": games.short_string(offer.game),
        "parameters": rules.parameters(),
        "rules": offer.tabletop(rules, 0, [], random.Random()).how_to_play(),
        "line_ups": [", ".join(map(label, dict.fromkeys(line_up))) for line_up in offer.line_ups],
        "coach": label(offer.coach),
    }

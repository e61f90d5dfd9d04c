"""The points that a person lost a decision, match by match."""

import statistics

from experiments.coaching import verdicts
from experiments.coaching.coach import Data
from experiments.coaching.viewing import view
from experiments.records.format import Record
from experiments.table.offers import Offer
from experiments.table.scorebook import Scorebook

MATCHES_SHOWN = 40
MATCHES_SEARCHED = 400


class Progress:
    def __init__(self, scorebook: Scorebook) -> None:
        self._scorebook = scorebook
        self._losses: dict[object, list[float]] = {}

    def advance(self, offer: Offer) -> Data:
        """The latest matches of one game, against anyone, oldest first. One more is graded each time."""
        if not (coaching := offer.coaching):
            return {"matches": [], "waiting": 0}
        own = [
            (record, seat)
            for record in self._scorebook.records(MATCHES_SEARCHED)
            for seat in record.known_seats
            if (record.game.rules, record.players[seat]) == (offer.game.rules, self._scorebook.name)
        ][-MATCHES_SHOWN:]
        waiting = [each for each in own if _key(*each) not in self._losses]
        for record, seat in waiting[-1:]:
            turns = view(record, seat, record.players, with_turns=True).turns
            self._losses[_key(record, seat)] = [each.loss for each in verdicts.grades(coaching, turns)]
        matches = [
            {"loss": statistics.fmean(losses), "decisions": len(losses), "coached": record.coached}
            for record, seat in own
            if (losses := self._losses.get(_key(record, seat)))
        ]
        return {"matches": matches, "waiting": len(waiting[:-1])}


def _key(record: Record, seat: int) -> object:
    return (
        record.game.rules,
        seat,
        *((step.action, record.game.rules.player(step.position)) for step in record.steps),
    )

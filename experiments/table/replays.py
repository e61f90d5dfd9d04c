"""Recorded matches to step through, each from one of its seats."""

import pathlib
from collections.abc import Sequence

import games
from algorithms.policies.spec_text import label
from experiments.coaching import verdicts
from experiments.coaching.coach import Coaching, Data
from experiments.coaching.viewing import Viewing, view
from experiments.records.format import Record
from experiments.table.match import CAST
from experiments.table.offers import Offer
from experiments.table.session import Session
from experiments.table.tickets import pick
from games import InputError
from games.core.rules import seats_from
from games.core.tabletop import Frame

MOST_OWN = 200  # How many of the record file's latest matches are listed.


class Replays:
    """Those that were `given`, and then those of the person's record file. The page picks by number."""

    def __init__(self, session: Session, given: Sequence[Record] = ()) -> None:
        self._session, self._given = session, given
        self._records: Sequence[Record] = given  # As last listed, so that the numbers hold.

    def records(self) -> Data:
        self._records = [*self._given, *self._session.scorebook.records(MOST_OWN)[::-1]]
        return {"records": [self._describe(number, each) for number, each in enumerate(self._records)]}

    def _describe(self, number: int, record: Record) -> Data:
        seats, own = list(record.known_seats), self._session.scorebook.name
        seat = next((each for each in seats if record.players[each] == own), seats[0])
        result = "unfinished" if record.returns[seat] is None else "won" if record.returns[seat] else "lost"
        place = f"{pathlib.PurePath(record.file).name}:{record.line}"
        name = _shorten(record.players[seat])
        own_origin = "played" if record.seat is None else "followed"
        return {
            "record": number,
            "label": f"{place} · {name}: {result} · {games.short_string(record.game)}",
            "origin": "given" if number < len(self._given) else own_origin,
            "players": list(map(_shorten, record.players)),
            "seats": seats,
            "seat": seat,
        }

    def show(self, *, record: int, seat: int) -> Data:
        """A *stop* is a frame, or a turn of the seat with the coach's verdict."""
        chosen = pick(self._records, record)
        if seat not in chosen.known_seats:
            raise InputError(f"The record does not have the cards of seat {seat}.")
        offer = self._session.offer_of(chosen.game)
        viewing, cast = self._view(chosen, seat, offer)
        if not viewing.frames:
            raise InputError("That match ends before its first deal.")
        names = viewing.tabletop.names
        return {
            "offer": offer.describe(),
            "seat": seat,
            "names": names,
            "cast": cast,
            "players": [
                _shorten(player) * (player != name)
                for player, name in zip(chosen.players, names, strict=True)
            ],
            "graded": bool(offer.coaching),
            "stops": _stops(chosen, viewing, offer.coaching),
        }

    def _view(self, record: Record, seat: int, offer: Offer) -> tuple[Viewing, list[str]]:
        """With each seat's portrait. The match still on the table keeps the cards' faces that it showed."""
        match, actions = self._session.match, [step.action for step in record.steps]
        if match and (match.offer, match.seat, match.state.history()) == (offer, seat, actions):
            return match.viewing, match.names
        order = seats_from(seat, len(record.players))
        cast = [("You", *CAST)[order.index(each)] for each in range(len(order))]
        told_apart = len(set(record.players)) == len(order)
        names = list(map(_shorten, record.players)) if told_apart else list(cast)
        names[seat] = (
            "You" if record.players[seat] == self._session.scorebook.name else _shorten(record.players[seat])
        )
        return view(record, seat, names, with_turns=bool(offer.coaching)), cast


def _shorten(player: str) -> str:
    """A policy's file loses its folders, and a person's name stays whole."""
    return label(player) if ".npz" in player or ".py:" in player else player


def _stops(record: Record, viewing: Viewing, coaching: Coaching | None) -> list[Data]:
    """A stop has the seat's chance to `win` at each deal, at its own turns, and once that is settled."""
    seat, turns = viewing.tabletop.seat, {turn.frames_before: turn for turn in viewing.turns}
    stops: list[Data] = []
    for number, (frame, position) in enumerate(zip(viewing.frames, viewing.positions, strict=True)):
        if coaching and (turn := turns.get(number)) and turn.step not in record.replaced:
            verdict = verdicts.verdict(coaching, turn)
            says = f"{viewing.tabletop.names[seat]} had to move."
            stop = Frame("rest", seat, says, turn.scene)._asdict()
            stops.append(stop | {"win": verdict["better_win"], "verdict": verdict})
        win = 0.0 if frame.scene["seats"][seat]["out"] else None
        if coaching and frame.kind == "deal" and win is None:
            win = coaching.win_chances(position)[seat]
        stops += [frame._asdict() | {"win": win}] * (frame.kind != "aim")
    if record.returns[seat] is not None:
        stops[-1]["win"] = record.returns[seat]
    return stops

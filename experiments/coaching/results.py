"""What players won and how they played, counted from records. Matches are independent, and seats are not."""

import collections
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from algorithms.support.intervals import ratio_interval
from experiments.records.format import Record
from games.core import tabletop

Data = dict[str, Any]
ByMatch = Mapping[int, Sequence[float]]


def mean_with_interval(by_match: ByMatch, *, most: float | None = None) -> tuple[float | None, Any]:
    """Of values from 0 to 1. `most` is the largest total that a match can have, if that is known."""
    totals, counts = [sum(each) for each in by_match.values()], [len(each) for each in by_match.values()]
    return (sum(totals) / sum(counts), ratio_interval(totals, counts, most=most)) if counts else (None, None)


def results(records: Sequence[Record]) -> dict[str, Data]:
    """By player. Where a game pays chips, a win is a match that paid some."""
    seats: collections.Counter[str] = collections.Counter()
    returns: dict[str, dict[int, list[float]]] = collections.defaultdict(
        lambda: collections.defaultdict(list)
    )
    for number, record in enumerate(records):
        for seat in record.known_seats:
            seats[record.players[seat]] += 1
            if (paid := record.returns[seat]) is not None:
                returns[record.players[seat]][number].append(paid)
    rules = records[0].game.rules
    pays_wins = rules.utility_sum == 1 and rules.utility_range == (0, 1)
    return {
        player: {"player": player, "seats": count, "finished": sum(map(len, returns[player].values()))}
        | (_wins(returns[player], most=1) if pays_wins else _chips(returns[player], *rules.utility_range))
        for player, count in seats.items()
    }


def _wins(by_match: ByMatch, most: float) -> Data:
    rate, interval = mean_with_interval(by_match, most=most)
    return {"wins": sum(map(sum, by_match.values())), "win_rate": interval and [rate, *interval]}


def _chips(by_match: ByMatch, low: float, high: float) -> Data:
    seats = max(map(len, by_match.values()))
    scaled = {number: [(each - low) / (high - low) for each in paid] for number, paid in by_match.items()}
    mean, interval = mean_with_interval(scaled, most=seats)
    won = {number: [float(each > 0) for each in paid] for number, paid in by_match.items()}
    return _wins(won, seats) | {"mean_return": [low + each * (high - low) for each in (mean, *interval)]}


def conduct(records: Sequence[Record]) -> dict[str, Data]:
    """By player: their decisions, those that were replaced, and their rates of bluffing and calling."""
    game, made = records[0].game, collections.defaultdict(list)
    replaced: collections.Counter[str] = collections.Counter()
    judge = tabletop.tabletop_type(game).conduct if game.rules.name in tabletop.PLAYABLE else None
    for record in records:
        replaced.update(
            record.players[game.rules.player(record.steps[at].position)] for at in record.replaced
        )
        for _, seat, (position, action, _) in record.decisions():
            made[record.players[seat]].append(judge(game.rules, position, action) if judge else (None, None))
    return {
        player: {"decisions": len(made[player]), "replaced": replaced[player]}
        | {"bluff_rate": _rate([each[0] for each in made[player]])}
        | {"call_rate": _rate([each[1] for each in made[player]])}
        for player in {name for record in records for name in record.players}
    }


def _rate(answers: Sequence[bool | None]) -> float | None:
    given = [each for each in answers if each is not None]
    return statistics.fmean(given) if given else None

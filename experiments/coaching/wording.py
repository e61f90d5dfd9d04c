"""Advice and results as text."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from experiments.reports.rows import as_text, show_estimate
from games.core.typed import counted

Data = Mapping[str, Any]

WIDTH = 100
MOST_MOVES = 12


def points(probability: float) -> str:
    return f"{probability * 100:.1f}"


def show_hint(hint: Data) -> str:
    """The answer against the players comes first, and that against perfect play beside it."""
    moves, players = (
        hint["moves"][:MOST_MOVES],
        f"against {hint['players']} players" if "players" in hint else "",
    )
    if players:
        moves = sorted(moves, key=lambda move: -move["win_vs_players"])
    mixes = [{"mix": f"{move['mix']:.0%}"} | _worth(move) for move in moves]
    names = [{"move": move["move"]} for move in moves]
    if players:
        read = [_worth(move, "_vs_players") for move in moves]
        rows = _side_by_side({"": names, players: read, "against perfect play": mixes})
    else:
        rows = as_text([name | mix for name, mix in zip(names, mixes, strict=True)])
    chances = [
        f"The chance that the last claim was {what}: "
        + (
            f"{hint[f'{key}_vs_players']:.0%} {players}, {hint[key]:.0%} against perfect play."
            if players
            else f"{hint[key]:.0%}."
        )
        for key, what in (("lie", "a lie"), ("devil", "the Devil"))
        if hint.get(key) is not None and (key == "lie" or hint[key] > 0)
    ]
    return "\n\n".join([rows, *filter(None, ["\n".join(chances)]), *hint["notes"]])


def _worth(move: Data, suffix: str = "") -> dict[str, str]:
    if "win" not in move:
        return {}
    return {"win chance": f"{move['win' + suffix]:.1%}", "points lost": points(move["loss" + suffix])}


def _side_by_side(blocks: Mapping[str, Sequence[Data]]) -> str:
    columns = [[title, *as_text(rows).splitlines()] for title, rows in blocks.items()]
    padded = [[line.ljust(max(map(len, column))) for line in column] for column in columns]
    return "\n".join("    ".join(cells).rstrip() for cells in zip(*padded, strict=True))


def show_hands(strategy: Data) -> str:
    rows = [
        {name: hand[name] for name in ("hand", "played") if name in hand}
        | {
            "how often": f"{hand['share']:.1%}",
            "win chance": f"{max(move['win'] for move in hand['moves']):.1%}",
            "lie chance": "" if hand["lie"] is None else f"{hand['lie']:.0%}",
            "mix": ", ".join(
                f"{move['move']} {move['mix']:.0%}" for move in hand["moves"] if move["mix"] > 0.005
            ),
        }
        for hand in strategy["hands"]
    ]
    return "\n\n".join([as_text(rows), *strategy["notes"]])


def show_verdict(verdict: Data) -> str:
    cost = f" ({points(verdict['loss'])} points lost)" * verdict["mistake"]
    return textwrap.fill(f"Round {verdict['round']}{cost}. {verdict['situation']} {verdict['says']}", WIDTH)


def show_debrief(debrief: Data) -> str:
    total = f"Your {counted(debrief['decisions'], 'decision')} gave away {points(debrief['loss'])} points."
    return "\n\n".join([total, *map(show_verdict, debrief["mistakes"])])


def show_readings(readings: Sequence[Data], names: Sequence[str]) -> str:
    lines = (f"{names[each['seat']]}: {each['style']} {each['how_to_beat']}" for each in readings)
    return "\n".join(textwrap.fill(line, WIDTH, subsequent_indent="  ") for line in lines)


def show_tally(tally: Data) -> str:
    coached = f", {tally['coached']} with the coach" if tally["coached"] else ""
    return (
        f"You have won {tally['wins']:.4g} of {counted(tally['matches'], 'match', 'matches')} against this "
        f"line-up{coached}: {show_estimate(tally['rate'])}. An even share is {tally['par']:.1%}."
    )

"""Advice and results as text."""

from collections.abc import Mapping, Sequence
from typing import Any

from experiments.reports.rows import as_text, show_estimate
from games.core.typed import counted
from games.liar_bar.cards import Cards
from games.liar_bar.rules import name_cards

Data = Mapping[str, Any]


def points(probability: float) -> str:
    return f"{probability * 100:.1f}"


def show_hint(hint: Data) -> str:
    rows = [
        {"move": move["move"], "mix": f"{move['mix']:.0%}"}
        | ({"win chance": f"{move['win']:.1%}", "points lost": points(move["loss"])} if "win" in move else {})
        for move in hint["moves"]
    ]
    lie = [] if hint["lie"] is None else [f"The chance that the last claim was a lie: {hint['lie']:.0%}."]
    return "\n\n".join([as_text(rows), *lie, *hint["notes"]])


def show_hands(strategy: Data) -> str:
    rows = [
        {
            "hand": name_cards(Cards(hand["real"], hand["fake"])),
            "real played": hand["real_played"],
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


def show_mistakes(mistakes: Sequence[Data], *leading: str) -> str:
    """`leading` names more of their fields to show."""
    rows = [
        {name: mistake[name] for name in (*leading, "round", "hand")}
        | {
            "after plays": (" ".join(map(str, mistake["plays"])) or "none") + " *" * mistake["off_line"],
            "chose": mistake["move"],
            "better": mistake["better"],
            "points lost": points(mistake["loss"]),
        }
        for mistake in mistakes
    ]
    footnote = "\n* A line that the solution all but never takes." * any(
        each["off_line"] for each in mistakes
    )
    return as_text(rows) + footnote if rows else "No move gave anything away."


def show_tally(tally: Data) -> str:
    coached = f", {tally['coached']} with the coach" if tally["coached"] else ""
    return (
        f"You have won {tally['wins']:.4g} of {counted(tally['matches'], 'match', 'matches')} against this "
        f"line-up{coached}: {show_estimate(tally['rate'])}. An even share is {tally['par']:.1%}."
    )

"""Grades match records: the win probability that each player gave away, their style, and their worst moves.

Losses are for Liar's Bar, which has a solution. The other games get results, bluff rates and call rates.

Examples:
  python -m experiments.review matches.jsonl
  python -m experiments.review matches.jsonl --worst=10 --csv=players.csv
"""

import dataclasses
import json
import pathlib
from collections.abc import Sequence
from typing import Any

import games
from algorithms.support.progress import tell
from algorithms.support.settings import Settings, setting
from experiments.coaching import wording
from experiments.commands import cli
from experiments.files.outputs import check_new_file, still_new
from experiments.records.format import Record, read_records
from experiments.reports.rows import as_text, show_estimate, write_csv
from games.core import typed
from games.liar_bar import shipped
from games.liar_bar.rules import LiarBar

Data = dict[str, Any]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options(Settings):
    file: pathlib.Path | None = setting(None, "The match records. The flag's name may be left out.")
    policy: str = setting("", "The solution to grade Liar's Bar against, if not `best`.")
    worst: int = setting(3, "How many of each player's worst moves to show.", 0, 1000)
    skip_bad: bool = setting(False, "Name bad records and go on, instead of stopping at the first.")
    csv: pathlib.Path | None = setting(None, "A new file for the players' figures.")
    json: bool = setting(False, "Print JSON.")


def _review(records: Sequence[Record], options: Options) -> Data:
    from experiments.coaching import (
        answers,  # They load numba.
        reviewing,  # They load numba.
    )

    game, adviser = records[0].game, None
    if isinstance(game.rules, LiarBar) and (options.policy or shipped.best(game.rules)):
        adviser = answers.load_adviser(options.policy or "best", game)
        if not adviser:
            raise games.InputError(f"{options.policy} is not a solution. Use a file from --algorithm=solve.")
    return reviewing.review_game(records, adviser, worst=options.worst)


def _point_out_twins(records: Sequence[Record]) -> None:
    spellings: dict[tuple[str, ...], list[str]] = {}
    for name in dict.fromkeys(name for record in records for name in record.players):
        spellings.setdefault(tuple(typed.words(name)), []).append(name)
    for words, names in spellings.items():
        if words and len(names) > 1:
            tell(f"note: {' and '.join(map(repr, names))} are counted as different players.")


def _show_player(player: Data) -> Data:
    row = {name: player[name] for name in ("player", "seats", "decisions")}
    if player["loss"] is not None:
        figures = (each * 100 for each in (player["loss"], *player["loss_interval"]))
        row["points lost a decision"] = "{:.2f} ({:.2f} to {:.2f})".format(*figures)
    rates = {"bluffs": player["bluff_rate"], "calls": player["call_rate"]}
    shown = {name: "" if rate is None else f"{rate:.0%}" for name, rate in rates.items()}
    return row | {"win rate": show_estimate(player["win_rate"])} | shown


def _describe(result: Data, options: Options) -> str:
    parts = [
        f"{result['game']}: {result['matches']:,} matches, {result['decisions']:,} decisions; 95% intervals",
        as_text([_show_player(player) for player in result["players"]]),
    ]
    if not result["graded"]:
        return "\n\n".join(
            [*parts, "Moves are not graded: that takes a solution of Liar's Bar for these rules."]
        )
    parts.append(
        f"A point is 1% of win probability. {result['off_line']:,} decisions came after a play that the "
        "solution all but never makes."
    )
    worst = [{"player": each["player"], **move} for each in result["players"] for move in each["worst"]]
    return "\n\n".join([*parts, wording.show_mistakes(worst, "player", "line")] if options.worst else parts)


def _csv_row(game: str, player: Data) -> Data:
    loss = (player["loss"], *(player["loss_interval"] or (None, None)))
    return {
        "game": game,
        **{
            name: player[name] for name in ("player", "seats", "wins", "decisions", "bluff_rate", "call_rate")
        },
        **dict(zip(("win_rate", "win_rate_low", "win_rate_high"), player["win_rate"], strict=True)),
        **dict(zip(("loss", "loss_low", "loss_high"), loss, strict=True)),
    }


def review(given: cli.Given) -> None:
    options = cli.build(Options, given)
    if not options.file:
        raise games.InputError("Give a file of match records: python -m experiments.review FILE.")
    records = read_records(
        options.file, (lambda cause: tell(f"skipped {cause}")) if options.skip_bad else None
    )
    if not records:
        raise games.InputError(f"{options.file} holds no match records.")
    if options.policy and not any(isinstance(record.game.rules, LiarBar) for record in records):
        raise games.InputError(f"--policy grades Liar's Bar, and {options.file} has no match of that.")
    if options.csv:
        check_new_file(options.csv)
    _point_out_twins(records)
    by_game: dict[str, list[Record]] = {}
    for record in records:
        by_game.setdefault(games.short_string(record.game), []).append(record)
    results = [_review(some, options) for some in by_game.values()]
    if options.csv:
        write_csv(
            still_new(options.csv),
            [_csv_row(each["game"], player) for each in results for player in each["players"]],
        )
    if options.json:
        decisions = sum(each["decisions"] for each in results)
        print(json.dumps({"matches": len(records), "decisions": decisions, "games": results}))
    else:
        print("\n\n".join(_describe(result, options) for result in results))


COMMAND = cli.Command(__doc__, {"Flags": [Options]}, argument="file")

if __name__ == "__main__":
    COMMAND.main(review)

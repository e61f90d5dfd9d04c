"""Says what the solution of Liar's Bar does on your turn in a real game, and what each move is worth.

List the pulls in the order of play, starting with your own. List the round's plays from its first: other
players' as numbers of cards, and your own as ranks. Who opened follows from those.

Examples:
  python -m experiments.advise --hand="K K q ace joker" --table=king
  python -m experiments.advise --hand="Q A J" --table=Q --pulls=2,0,x,1 --plays="1, K K, 2, 1"
  python -m experiments.advise --pulls=0,1 --plays=2
"""

import dataclasses
import json

import pyspiel

import games
from algorithms.support.settings import Settings, setting
from experiments.coaching import wording
from experiments.commands import cli
from games import InputError
from games.liar_bar import positions, ranks
from games.liar_bar.cards import PLAYS
from games.liar_bar.rules import LiarBar


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options(Settings):
    hand: str = setting("", "The ranks that you hold now. Without it, every hand is shown.")
    table: str = setting("", "The table rank: King, Queen or Ace.")
    pulls: str = setting("", "Each seat's pulls so far, yours first; x is out. By default nobody has pulled.")
    plays: str = setting("", "This round's plays so far, with commas between.")
    game: str = setting(
        "", "A game string of liar_bar. By default the usual rules, with a seat for each pull."
    )
    policy: str = setting("best", "The solution to ask.")
    resolve: int = setting(
        0, "Iterations to spend on solving this round afresh, for a closer answer.", 0, 10**5
    )
    json: bool = setting(False, "Print JSON.")


def _load_game(options: Options) -> pyspiel.Game:
    seats = len(positions.read_pulls(options.pulls)) if options.pulls else LiarBar.players
    if not 2 <= seats <= 4:
        raise InputError(f"--pulls needs a number for each of 2 to 4 seats, such as 1,0,2,0, not {seats}.")
    game = games.load(options.game or f"liar_bar(players={seats})")
    if not games.has_kit(game) or not isinstance(game.rules, LiarBar):
        raise InputError("Advice on typed positions is for liar_bar. experiments.play coaches the others.")
    return game


def advise(given: cli.Given) -> None:
    options = cli.build(Options, given)
    game = _load_game(options)
    pulls = positions.read_pulls(options.pulls or "0 " * game.num_players())
    plays, hand = positions.read_plays(options.plays), ranks.read(options.hand)
    turn = positions.own_turn(game.rules, pulls, positions.sizes(plays))
    if not options.resolve:
        remedy = "List seats that are out as x; or, if another seat opens in your game, add --resolve=200."
        positions.check_opener(game.rules, turn, remedy)
    if "hand" in given and not options.table:
        raise InputError("Give the table rank too, such as --table=K.")
    table = options.table and ranks.read_table_rank(options.table)
    decision = positions.own_decision(game.rules, turn, plays, hand, table) if "hand" in given else None

    from experiments.coaching import answers  # It loads numba.

    if not (adviser := answers.load_adviser(options.policy, game)):
        raise InputError(f"{options.policy} is not a solution. Use `best`, or a file from --algorithm=solve.")
    gap = adviser.resolve(turn.standing, iterations=options.resolve) if options.resolve else None
    if decision:
        result = answers.one_hand(
            adviser, decision, lambda action: ranks.spell(ranks.pick(hand, PLAYS[action], table)) or "call"
        )
    else:
        result = answers.every_hand(adviser, turn)
    if gap is not None:
        result["notes"].append(
            f"The seats together could gain {gap * 100:.3g} points on this round's strategy."
        )
    if options.json:
        print(json.dumps({"game": games.short_string(game), "standing": turn.standing, **result}))
    else:
        print(_introduce(turn), (wording.show_hint if decision else wording.show_hands)(result), sep="\n\n")


def _introduce(turn: positions.Turn) -> str:
    """Says how the position was understood, so that a slip in the order of the seats shows."""
    opener = f"seat {-turn.actor % len(turn.standing) + 1} of the pulls" if turn.actor else "you"
    plays = " ".join(map(str, turn.signs)) or "none"
    return f"{sum(map(bool, turn.standing))} players in. Opener: {opener}. Plays so far: {plays}."


COMMAND = cli.Command(__doc__, {"Flags": [Options]}, argument="hand")

if __name__ == "__main__":
    COMMAND.main(advise)

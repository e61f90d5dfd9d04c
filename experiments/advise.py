"""Says what each move is worth on your turn in a real game: against typical players, and perfect play.

List the pulls in the order of play, starting with your own. List the round's plays from its first: other
players' as numbers of cards, and your own as ranks. Who opened follows from those.

Examples:
  python -m experiments.advise --hand="K K q ace joker" --table=king
  python -m experiments.advise --hand="Q A J" --table=Q --pulls=2,0,x,1 --plays="1, K K, 2, 1"
  python -m experiments.advise --hand="2 kings, 2 queens, devil" --table=K --pulls="1/6 0/6 0/6 2/6"
  python -m experiments.advise --pulls=0,1 --plays=2
"""

import dataclasses
import json

import games
from algorithms.support.settings import Settings, setting
from experiments.coaching import wording
from experiments.commands import cli
from games import InputError
from games.core.coaching import coach_of

DEFAULT_GAME = "liar_bar"


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options(Settings):
    hand: str = setting("", "The ranks that you hold now. Without it, every hand is shown.")
    table: str = setting("", "The table rank: King, Queen or Ace.")
    pulls: str = setting("", "Each seat's pulls so far, yours first; x is out. By default nobody has pulled.")
    plays: str = setting("", "This round's plays so far, with commas between.")
    game: str = setting(
        "", "A game string. By default Liar's Bar, with the seats, deck and opener that the position shows."
    )
    policy: str = setting("best", "The solution to ask.")
    resolve: int = setting(
        0, "Iterations to spend on solving this round afresh, for a closer answer.", 0, 10**5
    )
    json: bool = setting(False, "Print JSON.")


def advise(given: cli.Given) -> None:
    options = cli.build(Options, given)
    game = games.load(options.game or DEFAULT_GAME)
    if not (coach := coach_of(game)):
        raise InputError(
            f"{games.short_string(game)} has no advice on typed positions, as {DEFAULT_GAME} has. "
            "experiments.play gives hints."
        )
    question = coach.read_position(given)
    game = question.game

    from experiments.coaching.coach import load_coaching  # It loads numba.

    if not (coaching := load_coaching(options.policy, game)):
        raise InputError(f"{options.policy} is not a solution. Use `best`, or a file from --algorithm=solve.")
    gap = coaching.adviser.resolve(question.standing, iterations=options.resolve) if options.resolve else None
    result = coaching.answer(question)
    if gap is not None:
        result["notes"].append(
            f"The seats together could gain {gap * 100:.3g} points on this round's strategy."
        )
    if options.json:
        print(json.dumps({"game": games.short_string(game), "standing": question.standing, **result}))
    else:
        show = wording.show_hands if question.private is None else wording.show_hint
        print(question.understood, show(result), sep="\n\n")


COMMAND = cli.Command(__doc__, {"Flags": [Options]}, argument="hand")

if __name__ == "__main__":
    COMMAND.main(advise)

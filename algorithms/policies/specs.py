"""Policy specs: a bot's name, `best` or a file's path, perhaps after `greedy:`."""

import dataclasses
import pkgutil
from collections.abc import Mapping, Sequence, Sized

import pyspiel
from open_spiel.python import policy as spiel_policy

import games
from algorithms.policies import search
from algorithms.policies.adapters import GreedySpielPolicy, as_bot, as_spiel_policy
from algorithms.policies.files import read_policy
from algorithms.policies.player import Player
from algorithms.policies.policy import BotPolicy, Greedy, NetworkPolicy, Policy
from algorithms.policies.spec_text import GREEDY, file_of
from algorithms.trees import sizes
from algorithms.trees.tree import measure
from games import InputError
from games.core.errors import check_name
from games.core.loading import parse_call

SOLVABLE_HISTORIES = 100_000  # In a round. Up to here the solver needs no shortened memory.

# Policies that higher layers make, by a function of the game which refuses games that it does not suit.
MADE_ABOVE = {"adaptive": "algorithms.coaching.adaptive:load_adaptive"}


def load_policy(spec: str, game: pyspiel.Game) -> spiel_policy.Policy:
    """The policy that `spec` names, as an `open_spiel.python.policy.Policy`."""
    return as_spiel_policy(load_player(spec, game), game)


def load_bot(spec: str, game: pyspiel.Game, seat: int, *, seed: int = 0) -> pyspiel.Bot:
    """A `pyspiel.Bot` that plays the policy that `spec` names."""
    return as_bot(load_player(spec, game), game, seat, seed)


def load_player(spec: str, game: pyspiel.Game) -> Player:
    """The policy that `spec` names, in the form that plays fastest."""
    spec = str(spec).strip()
    if spec.startswith(GREEDY):
        return greedy(load_player(spec.removeprefix(GREEDY), game))
    if path := file_of(spec):
        if not path.is_file():
            raise InputError(f"There is no policy file {spec}.")
        return read_policy(path, game)
    if not spec or ":" in spec:
        raise InputError(f"Cannot read the policy {spec!r}; give a name or a file, perhaps after {GREEDY}")
    name, options = parse_call(spec)
    if name == "ismcts":
        return search.Ismcts(game, **_read_options(name, search.OPTIONS, options))
    if name in MADE_ABOVE:
        _read_options(name, {}, options)
        return pkgutil.resolve_name(MADE_ABOVE[name])(game)
    if not games.has_kit(game):
        check_name("policy", spec, ["random", "ismcts"])
        return spiel_policy.UniformRandomPolicy(game)
    kit = games.kit(game)
    if check_name("policy", name, [*kit.bots, *MADE_ABOVE, "ismcts", "best"]) in kit.bots:
        values = _read_options(name, kit.bots[name].options, options)
        return BotPolicy(kit.bots[name], tuple(sorted(values.items())))
    _read_options(name, {}, options)
    if not kit.best:
        algorithm = _suitable_algorithm(game)
        raise InputError(
            "No `best` is shipped for these rules. Make one with: python -m experiments.run "
            f'--game="{games.short_string(game)}" '
            f"--algorithm={algorithm} --out=DIR, and give DIR/policies/{algorithm}.npz as the policy."
        )
    # The kit knows which parameters a shipped file is indifferent to.
    return read_policy(kit.best, game, check_game=False)


def _suitable_algorithm(game: pyspiel.Game) -> str:
    if (model := games.kit(game).match) and measure(model.round(model.start))[0] <= SOLVABLE_HISTORIES:
        return "solve"
    return "openspiel_cfr_plus" if sizes.histories(game) <= sizes.MAX_HISTORIES else "mmd"


def _read_options(
    name: str, ranges: Mapping[str, tuple[float, float]], options: dict[str, str]
) -> dict[str, float]:
    if options and not ranges:
        raise InputError(f"The policy {name} has no options.")
    values = {}
    for option, text in options.items():
        low, high = ranges[check_name(f"{name} option", option, ranges)]
        try:
            values[option] = float(text)
        except ValueError:
            values[option] = float("nan")
        if not low <= values[option] <= high:
            raise InputError(f"{name}: {option} must be a number from {low} to {high}, not {text}.")
    return values


def greedy(player: Player) -> Player:
    return Greedy(player) if isinstance(player, Policy) else GreedySpielPolicy(player)


def check_seats(line_up: Sized, game: pyspiel.Game) -> None:
    if (count := len(line_up)) != game.num_players():
        given = f"{count} {'is' if count == 1 else 'are'} given"
        raise InputError(f"{games.short_string(game)} needs {game.num_players()} players, but {given}.")


def load_line_up(specs: Sequence[str], game: pyspiel.Game) -> list[Player]:
    """One player a seat. Equal specs share one object, so that it is consulted once."""
    check_seats(specs, game)
    loaded = {spec: load_player(spec, game) for spec in dict.fromkeys(specs)}
    return [loaded[spec] for spec in specs]


def introduce(player: Player, others: Sequence[str]) -> Player:
    """Tells a network trained with `opponent_identity` who follows it round the table."""
    if isinstance(player, Greedy) and (inner := introduce(player.inner, others)) is not player.inner:
        return Greedy(inner)
    if isinstance(player, NetworkPolicy) and player.identity:
        return dataclasses.replace(player, identity=player.identity.told(others))
    return player

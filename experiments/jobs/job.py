"""From flags to the full settings of one run."""

import dataclasses
import json
import pathlib
from collections.abc import Sequence
from typing import Any

import pyspiel

import games
from algorithms.catalogue import ALGORITHMS
from algorithms.cfr.settings import CfrSettings
from algorithms.exact.settings import SolveSettings
from algorithms.learning.settings import DdqnSettings, LearnerSettings, MmdSettings, NfspSettings
from algorithms.policies.spec_text import file_of
from algorithms.support.settings import Settings, setting
from experiments.commands import cli
from experiments.commands.game_flag import load_game
from experiments.jobs.identity import POLICY_SETTINGS, Identity, digest, fingerprint
from experiments.jobs.presets import OTHER_GAMES, PRESETS, PROFILES, QUICK, QUICK_OPTIONS, Profile
from games import InputError


@dataclasses.dataclass(frozen=True, kw_only=True)
class RunOptions(Settings):
    game: str = setting(
        "liar_bar", "A game string, such as `liar_bar(players=2)`, `perudo`, `cheat` or `kuhn_poker`."
    )
    algorithm: tuple[str, ...] = setting(
        (), "What to train, with commas between; by default the game's usual.", among=tuple(ALGORITHMS)
    )
    preset: str = setting(
        "default", "`paper` has the source's settings; `quick` is a short trial.", among=PRESETS
    )
    seed: int = setting(0, "The same seed gives the same result.", 0, 2**31 - 1)
    out: pathlib.Path | None = setting(
        None, "The run's folder; by default under runs/. A used one is continued."
    )
    eval_matches: int = setting(
        10_000,
        "Matches for each final match-up; a fifth as many for OpenSpiel's policies. Games set their own.",
        1,
        10**8,
    )
    curve_points: int = setting(10, "How often to evaluate during training.", 0, 200)
    exact_seconds: float = setting(
        30.0, "Exact exploitability is measured where it should take less than this.", 0, 10**6
    )


SETTING_GROUPS: dict[str, list[type[Settings]]] = {
    "Settings of cfr (all settings override the preset, in each chosen algorithm that has them)": [
        CfrSettings
    ],
    "Of solve": [SolveSettings],
    "Of ddqn, nfsp and mmd": [LearnerSettings],
    "Of ddqn and nfsp": [DdqnSettings],
    "Of nfsp": [NfspSettings],
    "Of mmd": [MmdSettings],
    "Of OpenSpiel's algorithms, which also share some of the above": [
        each.settings for each in ALGORITHMS.values()
    ],
}


@dataclasses.dataclass(frozen=True)
class Job:
    options: RunOptions
    settings: dict[str, Settings]  # By algorithm.

    @property
    def game(self) -> pyspiel.Game:
        return games.load(self.options.game)

    @property
    def profile(self) -> Profile:
        return profile_of(self.game)

    @property
    def policy_specs(self) -> list[str]:
        """Those that the settings name."""
        values = [getattr(each, name, "") for each in self.settings.values() for name in POLICY_SETTINGS]
        return [spec for value in values for spec in ([value] if isinstance(value, str) else value) if spec]

    def identity(self) -> Identity:
        """All that decides the results, as JSON would give it back."""
        options = {
            name: value
            for name, value in vars(self.options).items()
            if name not in ("out", "algorithm", "preset")
        }
        algorithms = {name: vars(each) for name, each in self.settings.items()}
        files = [fingerprint(path) for path in map(file_of, self.policy_specs) if path and path.is_file()]
        return json.loads(json.dumps(options | {"algorithms": algorithms, "policy_files": files}))

    def defaults(self) -> Identity:
        """The identity with nothing set."""
        return Job(RunOptions(), {name: type(each)() for name, each in self.settings.items()}).identity()

    @property
    def name(self) -> str:
        """Different for any two jobs with different settings."""
        parts = self.game.get_type().short_name, *self.settings, digest(self.identity(), self.defaults())
        return "-".join(parts)

    @property
    def folder(self) -> pathlib.Path:
        return self.options.out or pathlib.Path("runs", self.name)


def profile_of(game: pyspiel.Game) -> Profile:
    return PROFILES.get(game.get_type().short_name, OTHER_GAMES)


def fill_seats(specs: Sequence[str], seats: int) -> list[str]:
    return [specs[seat % len(specs)] for seat in range(seats)]


def preset_settings(game: pyspiel.Game, algorithm: str, preset: str) -> dict[str, Any]:
    profile = profile_of(game)
    default = dict(profile.default.get(algorithm, {}))
    if preset == "paper" and algorithm not in profile.paper:
        have = f"; it has them for {', '.join(profile.paper)}" if profile.paper else ""
        raise InputError(f"{game.get_type().short_name} has no `paper` settings for {algorithm}{have}.")
    return {
        "default": default,
        "paper": dict(profile.paper.get(algorithm, {})),
        "quick": default | dict(QUICK.get(algorithm, {})),
    }[preset]


def check_used(given: cli.Given, used: Sequence[type[Settings]], by: str) -> None:
    """A flag that would change nothing is a mistake."""
    if unused := given.keys() - {field.name for each in used for field in dataclasses.fields(each)}:
        raise InputError(f"--{min(unused)} is not a setting of {by}.")


def make_job(given: cli.Given) -> Job:
    asked = cli.build(RunOptions, given)
    game = load_game(asked.game)
    profile = profile_of(game)
    options = cli.build(RunOptions, given, QUICK_OPTIONS if asked.preset == "quick" else profile.options)
    usual = tuple(profile.paper) if options.preset == "paper" and profile.paper else profile.algorithms
    names = tuple(dict.fromkeys(options.algorithm or usual))
    check_used(given, [RunOptions, *(ALGORITHMS[name].settings for name in names)], " or ".join(names))
    settings = {
        name: cli.build(ALGORITHMS[name].settings, given, preset_settings(game, name, options.preset))
        for name in names
    }
    return Job(dataclasses.replace(options, game=games.short_string(game), algorithm=names), settings)

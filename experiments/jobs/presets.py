"""What a run does on each game unless flags say otherwise."""

import dataclasses
from collections.abc import Mapping
from typing import Any

PRESETS = ("default", "paper", "quick")

Overrides = Mapping[str, Mapping[str, Any]]  # Settings by algorithm.


@dataclasses.dataclass(frozen=True)
class Profile:
    algorithms: tuple[str, ...]
    baselines: tuple[tuple[str, ...], ...]  # Each fills the other seats, repeated as needed.
    default: Overrides = dataclasses.field(default_factory=dict)
    # In place of `default`, for the algorithms that the game's source used.
    paper: Overrides = dataclasses.field(default_factory=dict)
    study: str = ""  # A function of (job, players, results) that returns the game's own figures and sections.


# `quick` shrinks the default, to show in seconds that everything runs.
QUICK: Overrides = {
    "cfr": {"iterations": (2_000,)},
    "nfsp": {"matches": 3_000, "replay_size": 10_000, "reservoir_size": 10_000},
    "ddqn": {"matches": 3_000, "replay_size": 10_000},
    "mmd": {"matches": 3_000},
    "solve": {"target": 0.02, "max_iterations": 60},
}

_BAR_INPUTS = {"encoding": "paper", "reward": "paper"}

PROFILES = {
    "liar_bar": Profile(
        algorithms=("cfr", "nfsp"),
        baselines=(("random",), ("heuristic",)),
        default={
            "nfsp": {**_BAR_INPUTS, "matches": 150_000, "epsilon_start": 0.12, "epsilon_end": 0.02},
            "ddqn": {**_BAR_INPUTS, "matches": 100_000},
            "mmd": {"encoding": "paper", "matches": 400_000},
        },
        paper={"cfr": {}, "nfsp": _BAR_INPUTS},
    ),
}

OTHER_GAMES = Profile(algorithms=("openspiel_es_mccfr",), baselines=(("random",),))

"""Every algorithm by name. Its code is imported only when it is asked to train."""

import pkgutil
from typing import TYPE_CHECKING, NamedTuple

import pyspiel

from algorithms import settings
from games.core.errors import check_name

if TYPE_CHECKING:
    from algorithms.trainer import Trainer


class Algorithm(NamedTuple):
    settings: type[settings.Settings]
    factory: str  # A function of (game, settings, seed) that returns a `Trainer`.
    report_greedy: bool = False  # Whether its likeliest actions make a player worth reporting apart.


ALGORITHMS = {
    "cfr": Algorithm(settings.CfrSettings, "algorithms.cfr:make_cfr", report_greedy=True),
    "nfsp": Algorithm(settings.NfspSettings, "algorithms.learning.nfsp:Nfsp", report_greedy=True),
    "ddqn": Algorithm(settings.DdqnSettings, "algorithms.learning.ddqn:Ddqn"),
    "mmd": Algorithm(settings.MmdSettings, "algorithms.learning.mmd:Mmd", report_greedy=True),
    "solve": Algorithm(settings.SolveSettings, "algorithms.exact.solver:make_solver"),
}


def make_trainer(
    name: str, game: pyspiel.Game, chosen: settings.Settings | None = None, *, seed: int = 0
) -> "Trainer":
    """Sets an algorithm to work on a game, or says why it cannot finish there."""
    algorithm = ALGORITHMS[check_name("algorithm", name, ALGORITHMS)]
    return pkgutil.resolve_name(algorithm.factory)(game, chosen or algorithm.settings(), seed)

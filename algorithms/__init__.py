"""Learners, the exact solver, and policies for OpenSpiel.

Names load on first use, so that importing this package costs nothing until it is needed.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from algorithms.catalogue import ALGORITHMS, make_trainer
    from algorithms.exact.analysis import RoundAnalysis
    from algorithms.exploitability import exact_exploitability, exact_returns
    from algorithms.matches import play_matches
    from algorithms.policy_files import save_policy
    from algorithms.responders import trained_exploitability
    from algorithms.specs import load_bot, load_line_up, load_player, load_policy

__all__ = [
    "ALGORITHMS",
    "RoundAnalysis",
    "exact_exploitability",
    "exact_returns",
    "load_bot",
    "load_line_up",
    "load_player",
    "load_policy",
    "make_trainer",
    "play_matches",
    "save_policy",
    "trained_exploitability",
]


_MODULES = ("catalogue", "policy_files", "specs", "matches", "exploitability", "responders", "exact.analysis")


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(importlib.import_module(f"algorithms.{module}"), name, None):
                return found
    raise AttributeError(f"module 'algorithms' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

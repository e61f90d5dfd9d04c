"""Learners, the exact solver, and policies for OpenSpiel.

Names load on first use, so that importing this package costs nothing until it is needed.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from algorithms.catalogue import ALGORITHMS, make_trainer
    from algorithms.exact.analysis import RoundAnalysis
    from algorithms.exact.tree import TooLargeError
    from algorithms.exploitability import exact_exploitability, exact_returns
    from algorithms.matches import play_matches
    from algorithms.policy_files import save_policy
    from algorithms.responders import trained_exploitability
    from algorithms.specs import load_bot, load_line_up, load_player, load_policy

__all__ = [
    "ALGORITHMS",
    "RoundAnalysis",
    "TooLargeError",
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


_HOMES = {
    "catalogue": ("ALGORITHMS", "make_trainer"),
    "exact.analysis": ("RoundAnalysis",),
    "exact.tree": ("TooLargeError",),
    "exploitability": ("exact_exploitability", "exact_returns"),
    "matches": ("play_matches",),
    "policy_files": ("save_policy",),
    "responders": ("trained_exploitability",),
    "specs": ("load_bot", "load_line_up", "load_player", "load_policy"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"algorithms.{module}"), name)
    raise AttributeError(f"module 'algorithms' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

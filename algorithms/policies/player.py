"""What can sit at a table."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import pyspiel
    from open_spiel.python import policy as spiel_policy

    from algorithms.policies.policy import Policy

# One of ours, which plays on the batch engine, or OpenSpiel's kind, which reads a pyspiel state.
Player: TypeAlias = "Policy | spiel_policy.Policy"

# (observations [batch, size] float32, legal [batch, actions] bool) -> [batch, actions] probabilities
Function: TypeAlias = Callable[[Any, Any], Any]

# What users may give as a player. `specs.load_player` makes a `Player` of it.
Entrant: TypeAlias = "Player | str | os.PathLike[str] | Function | pyspiel.Bot | Sequence[pyspiel.Bot]"

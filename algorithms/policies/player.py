"""What can sit at a table."""

from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from open_spiel.python import policy as spiel_policy

    from algorithms.policies.policy import Policy

# One of ours, which plays on the batch engine, or OpenSpiel's kind, which reads a pyspiel state.
Player: TypeAlias = "Policy | spiel_policy.Policy"

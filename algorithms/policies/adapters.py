"""Our policies as OpenSpiel's `Policy` and `Bot`."""

import functools

import jax
import numpy as np
import pyspiel
from open_spiel.python import observation
from open_spiel.python import policy as spiel_policy

from algorithms.policies.player import Player
from algorithms.policies.policy import Policy
from algorithms.support.chance import draw


class SpielPolicy(spiel_policy.Policy):
    """Shows `policy` the observation of a pyspiel state. Answers are cached, since tree walks repeat them."""

    def __init__(self, game: pyspiel.Game, policy: Policy) -> None:
        super().__init__(game, list(range(game.num_players())))
        self.policy = policy
        self._observer = observation.make_observation(game)
        self._answer = functools.lru_cache(maxsize=2**16)(self._ask)

    def _ask(self, tensor: bytes, legal_actions: tuple[int, ...]) -> dict[int, float]:
        legal = np.isin(np.arange(self.game.num_distinct_actions()), legal_actions)
        batch = jax.tree.map(lambda array: array[None].copy(), (self._observer.dict, legal))
        probabilities = np.asarray(self.policy(*batch), float)[0, legal]
        return dict(zip(legal_actions, (probabilities / probabilities.sum()).tolist(), strict=True))

    def action_probabilities(self, state: pyspiel.State, player_id: int | None = None) -> dict[int, float]:
        self._observer.set_from(state, state.current_player())
        return dict(self._answer(self._observer.tensor.tobytes(), tuple(state.legal_actions())))


class GreedySpielPolicy(spiel_policy.Policy):
    """`greedy:` for a policy of OpenSpiel's kind."""

    def __init__(self, inner: spiel_policy.Policy) -> None:
        super().__init__(inner.game, inner.player_ids)
        self.inner = inner

    def action_probabilities(self, state: pyspiel.State, player_id: int | None = None) -> dict[int, float]:
        probabilities = self.inner.action_probabilities(state, player_id)
        best = max(sorted(probabilities), key=probabilities.__getitem__)
        return {action: float(action == best) for action in state.legal_actions()}


class PolicyBot(pyspiel.Bot):
    """OpenSpiel's own `PolicyBot` finds no action when the only legal one is 0, as at a forced call."""

    def __init__(self, policy: spiel_policy.Policy, seat: int, seed: int) -> None:
        super().__init__()
        self.policy, self.seat, self.rng = policy, seat, np.random.default_rng(seed)

    def player_id(self) -> int:
        return self.seat

    def restart_at(self, state: pyspiel.State) -> None:
        """It remembers nothing."""

    def step_with_policy(self, state: pyspiel.State) -> tuple[list[tuple[int, float]], int]:
        mix = self.policy.action_probabilities(state, self.seat)
        return list(mix.items()), draw(self.rng, mix)

    def step(self, state: pyspiel.State) -> int:
        return self.step_with_policy(state)[1]


def as_spiel_policy(player: Player, game: pyspiel.Game) -> spiel_policy.Policy:
    return SpielPolicy(game, player) if isinstance(player, Policy) else player


def as_player(player: Player) -> Player:
    """Undoes `as_spiel_policy`, so that what `load_policy` returns loses nothing by coming back to us."""
    return player.policy if isinstance(player, SpielPolicy) else player


def as_bot(player: Player, game: pyspiel.Game, seat: int, seed: int) -> pyspiel.Bot:
    return PolicyBot(as_spiel_policy(player, game), seat, seed)

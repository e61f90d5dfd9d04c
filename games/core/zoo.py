"""A pyspiel game as a PettingZoo environment, in the manner of its classic card games."""

from typing import Any

import numpy as np
import pyspiel
from gymnasium import spaces
from pettingzoo import AECEnv

from games.core.errors import InputError, check_name
from games.core.loading import short_string


class ZooEnv(AECEnv):
    """Agents are `player_0` and so on, by seat. One who is out stays an agent until the match ends."""

    def __init__(self, game: pyspiel.Game, render_mode: str | None = None) -> None:
        super().__init__()
        self.game, self.render_mode = game, render_mode and check_name("render_mode", render_mode, ["ansi"])
        self.metadata = {"name": short_string(game), "render_modes": ["ansi"], "is_parallelizable": False}
        self.possible_agents = [f"player_{seat}" for seat in range(game.num_players())]
        size, actions = game.observation_tensor_size(), game.num_distinct_actions()
        self.action_spaces = {agent: spaces.Discrete(actions) for agent in self.possible_agents}
        self.observation_spaces = {
            agent: spaces.Dict(
                observation=spaces.Box(-np.inf, np.inf, (size,), np.float32),
                action_mask=spaces.Box(0, 1, (actions,), np.int8),
            )
            for agent in self.possible_agents
        }
        self._rng = np.random.default_rng()

    def observation_space(self, agent: str) -> spaces.Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict | None = None) -> None:
        self._rng = self._rng if seed is None else np.random.default_rng(seed)
        self.game_state, self.agents = self.game.new_initial_state(), list(self.possible_agents)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos: dict[str, dict] = {agent: {} for agent in self.agents}
        self._play_on(self.game_state.returns())

    def step(self, action: Any) -> None:
        if self.terminations[self.agent_selection]:
            self._was_dead_step(action)
            return
        if action is None:
            raise InputError(f"{self.agent_selection} is to move, so it needs an action.")
        paid = self.game_state.returns()
        self.game_state.apply_action(int(action))
        self._cumulative_rewards[self.agent_selection] = 0.0
        self._play_on(paid)

    def _play_on(self, paid: list[float]) -> None:
        """Plays chance up to the next decision, and pays what has been won since `paid`."""
        state = self.game_state
        while state.is_chance_node():
            outcomes, chances = zip(*state.chance_outcomes(), strict=True)
            state.apply_action(int(self._rng.choice(outcomes, p=chances)))
        self.rewards = dict(zip(self.agents, np.subtract(state.returns(), paid).tolist(), strict=True))
        self.terminations = dict.fromkeys(self.agents, state.is_terminal())
        self.agent_selection = self.agents[max(state.current_player(), 0)]
        self._accumulate_rewards()

    def observe(self, agent: str) -> dict[str, np.ndarray]:
        state, seat = self.game_state, self.possible_agents.index(agent)
        mask = np.zeros(self.game.num_distinct_actions(), np.int8)
        mask[state.legal_actions() if state.current_player() == seat else []] = 1
        return {"observation": np.array(state.observation_tensor(seat), np.float32), "action_mask": mask}

    def render(self) -> str | None:
        return str(self.game_state) if self.render_mode else None

    def close(self) -> None:
        """It holds nothing."""

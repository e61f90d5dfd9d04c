"""The policy `adaptive`: a best response to its reading of the opponents, one round at a time."""

from typing import Any

import numpy as np
import pyspiel
from open_spiel.python import policy as spiel_policy

import games
from algorithms.coaching.adviser import TreeAdviser
from algorithms.coaching.loading import load_adviser
from games.core.coaching import coach_of, seats_of

SAMPLE_BELOW = 3e-4  # Less likely branches are sampled, the same ones every time.
MARGIN = (
    0.005  # What it gives up in order to play the solution's mix, against those who surely play that too.
)


class Adaptive(spiel_policy.Policy):
    """A function of the information state. Later rounds are worth what they are to the solution."""

    def __init__(self, game: pyspiel.Game) -> None:
        super().__init__(game, list(range(game.num_players())))
        coach = coach_of(game)
        adviser = load_adviser("best", game) if coach and coach.habits and coach.best else None
        if not (coach and isinstance(adviser, TreeAdviser) and adviser.reader):
            raise games.InputError(
                f"`adaptive` needs a shipped solution and a model of players' habits, which "
                f"{games.short_string(game)} lacks. Try liar_bar."
            )
        self.coach, self.adviser, self.reader = coach, adviser, adviser.reader

    def action_probabilities(self, state: pyspiel.State, player_id: int | None = None) -> dict[int, float]:
        if len(legal := state.legal_actions()) == 1:
            return {legal[0]: 1.0}
        position = state.position
        decision, evidence = (
            self.coach.decision(position),
            self.reader.evidence(self.coach.showdowns(position)),
        )
        seats = seats_of(*self.coach.standing(position))
        answer, solved = self.adviser.read(decision, seats, evidence, sample_below=SAMPLE_BELOW)
        values, mix = answer.values[legal], self.adviser.mix(decision)[legal].astype(float)
        if values.max() - mix @ values > MARGIN * solved:
            mix = np.eye(len(legal))[values.argmax()]
        return dict(zip(legal, (mix / mix.sum()).tolist(), strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return Adaptive, (self.game,)


load_adaptive = Adaptive

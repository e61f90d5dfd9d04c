"""Stored matches pin each game's action numbers, strings and tensors, on which saved policies depend.

After a deliberate change, write them anew and read the diff: `python -m tests.games.test_playthroughs`.
"""

import pathlib
import zlib

import numpy as np
import pytest
from open_spiel.python import observation

import games
from tests.games.cases import CASES, SHAPED_CASES, random_states

FOLDER = pathlib.Path(__file__).parent / "playthroughs"
NAMES = sorted({case.partition("(")[0] for case in CASES + SHAPED_CASES})


def checksums(eyes, state):
    """Of the strings and of the tensors that the seats see."""
    text = tensor = 0
    for seat in range(state.num_players()):
        eyes.set_from(state, seat)
        text = zlib.crc32(eyes.string_from(state, seat).encode(), text)
        tensor = zlib.crc32(np.rint(eyes.tensor.astype(float) * 4096).astype("<i4").tobytes(), tensor)
    return f"{text:08x}/{tensor:08x}"


def playthrough(name):
    """A shaped game shares its views with the base game, so its small version is enough."""
    game = games.load(name)
    game = game if games.has_kit(game) else games.load(game.rules.walkable)
    now, ever = (observation.make_observation(game, kind) for kind in (None, observation.INFO_STATE_OBS_TYPE))
    states = list(random_states(game, seed=1))
    yield str(game)
    yield "information state: " + " ".join(f"{key}{list(part.shape)}" for key, part in ever.dict.items())
    yield "\nplayer | legal actions | action | rewards | observations | information states"
    for state, action in zip(states, [*states[-1].history(), None], strict=True):
        move = "end" if action is None else f"{action} {state.action_to_string(action)}"
        rewards = np.round(state.rewards(), 4).tolist() if any(state.rewards()) else "-"
        legal = " ".join(map(str, state.legal_actions()))
        cells = (state.current_player(), legal, move, rewards, checksums(now, state), checksums(ever, state))
        yield " | ".join(map(str, cells))
    last = states[-1 - next(back for back, state in enumerate(states[::-1]) if state.current_player() >= 0)]
    now.set_from(last, last.current_player())
    yield f"\nthe last decision's observation:\n{last.observation_string()}"
    for key, part in now.dict.items():
        yield f"{key}: {' '.join(f'{value:.3g}' for value in part.ravel())}"


@pytest.mark.parametrize("name", NAMES)
def test_the_stored_match_replays(name):
    stored = (FOLDER / f"{name}.txt").read_text(encoding="utf-8")
    assert "\n".join(playthrough(name)).splitlines() == stored.splitlines()


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name in NAMES:
        (FOLDER / f"{name}.txt").write_text("\n".join(playthrough(name)) + "\n", encoding="utf-8")

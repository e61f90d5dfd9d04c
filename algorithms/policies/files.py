"""Policies as .npz files. The header names the game and the *kind*, which says how to read the arrays."""

import contextlib
import pathlib
from collections.abc import Callable, Iterator

import jax
import jax.numpy as jnp
import numpy as np
import pyspiel

import games
from algorithms.policies.adapters import as_player
from algorithms.policies.player import Player
from algorithms.policies.policy import AbstractionPolicy, Identity, Layers, NetworkPolicy, Policy
from algorithms.policies.solution import Solution
from algorithms.policies.solved_policy import SolvedPolicy
from algorithms.policies.spiel_policies import SpielNetworks, SpielTabular
from algorithms.support.storage import Arrays, Header, read_arrays, write_arrays
from games import InputError
from games.core.engine import Engine
from games.core.errors import check_name


def _encode(player: Player) -> tuple[Header, Arrays]:
    if isinstance(player, SolvedPolicy):
        return {"kind": "solution"}, player.solution.to_arrays()
    if isinstance(player, AbstractionPolicy):
        return {"kind": "table"}, {"weights": np.asarray(player.weights)}
    if isinstance(player, NetworkPolicy):
        header = {
            "kind": "network",
            "encoding": player.encoding_name,
            "outputs_values": player.outputs_values,
            "opponents": player.identity.names if player.identity else [],
        }
        return header, layers_to_arrays(player.layers)
    if isinstance(player, SpielTabular):
        return {"kind": "spiel_table"}, player.to_arrays()
    if isinstance(player, SpielNetworks):
        return {"kind": "spiel_networks", "options": player.options()}, player.to_arrays()
    raise InputError(f"Only a trained policy can be saved, not a {type(player).__name__}.")


def layers_to_arrays(layers: Layers) -> Arrays:
    return {
        f"{part}_{index}": np.asarray(array)
        for index, layer in enumerate(layers)
        for part, array in zip(("weights", "biases"), layer, strict=True)
    }


def layers_from_arrays(arrays: Arrays) -> Layers:
    return [
        (
            jnp.asarray(arrays[f"weights_{index}"], jnp.float32),
            jnp.asarray(arrays[f"biases_{index}"], jnp.float32),
        )
        for index in range(len(arrays) // 2)
    ]


def _read_solution(game: pyspiel.Game, header: Header, arrays: Arrays) -> SolvedPolicy:
    if not (model := games.kit(game).match):
        raise ValueError("the game has no exact solver")
    return SolvedPolicy.of(Solution.from_arrays(model, game.num_distinct_actions(), arrays))


def _read_abstraction(game: pyspiel.Game, header: Header, arrays: Arrays) -> AbstractionPolicy:
    if not (abstraction := games.kit(game).abstraction):
        raise ValueError("the game has no abstraction")
    if (arrays["weights"] < 0).any():
        raise ValueError("it holds negative weights")
    return AbstractionPolicy(
        jnp.asarray(arrays["weights"].reshape(abstraction.size, -1), jnp.float32), abstraction
    )


def _read_network(game: pyspiel.Game, header: Header, arrays: Arrays) -> NetworkPolicy:
    name, opponents = header["encoding"], tuple(header["opponents"])
    identity = Identity.unknown(opponents, game.num_players()) if opponents else None
    return NetworkPolicy(
        layers_from_arrays(arrays), name, games.kit(game).encodings[name], header["outputs_values"], identity
    )


_READERS: dict[str, Callable[[pyspiel.Game, Header, Arrays], Player]] = {
    "solution": _read_solution,
    "table": _read_abstraction,
    "network": _read_network,
    "spiel_table": lambda game, header, arrays: SpielTabular.from_arrays(game, arrays),
    "spiel_networks": lambda game, header, arrays: SpielNetworks.from_arrays(game, arrays, header["options"]),
}


def save_policy(path: str | pathlib.Path, player: Player, game: pyspiel.Game) -> None:
    """Writes a trained policy, whose path is then a policy spec. A file that is there is replaced."""
    header, arrays = _encode(as_player(player))
    write_arrays(pathlib.Path(path), {"content": "policy", "game": str(game), **header}, arrays)


@contextlib.contextmanager
def _usable(path: pathlib.Path) -> Iterator[None]:
    try:
        yield
    except (IndexError, KeyError, TypeError, ValueError) as error:
        cause = error if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{path} is not a usable policy: {str(cause).rstrip('.')}.") from None


def read_policy(path: pathlib.Path, game: pyspiel.Game, *, check_game: bool = True) -> Player:
    header, arrays = read_arrays(path, "policy")
    with _usable(path):
        own = games.short_string(games.load(header["game"]) if check_game else game)
    if own != games.short_string(game):
        raise InputError(f"{path} is a policy for {own}, not {games.short_string(game)}.")
    with _usable(path):
        if any(
            array.dtype.kind == "f" and not np.isfinite(array).all()
            for name, array in arrays.items()
            if name != "values"
        ):
            raise ValueError("it holds numbers that are not finite")
        player = _READERS[check_name("kind", header["kind"], _READERS)](game, header, arrays)
        if isinstance(player, Policy):
            _try_out(player, games.kit(game).engine)
    return player


def _try_out(policy: Policy, engine: Engine) -> None:
    """Traces one decision, which computes nothing but fails if any shape is wrong."""

    def decide(key: jax.Array) -> jax.Array:
        table = engine.init(key)
        return policy.probabilities(engine.observe(table), engine.legal(table))

    jax.eval_shape(decide, jax.ShapeDtypeStruct((2,), np.uint32))

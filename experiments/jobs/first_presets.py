"""The defaults and presets of the first release, as data that never changes.

Its folders do not say which command made them, so only these can tell whether a command is theirs.
"""

import functools
import json
import pathlib
from typing import Any

Values = dict[str, Any]


@functools.cache
def _stored() -> Values:
    return json.loads(pathlib.Path(__file__).with_suffix(".json").read_bytes())


def _profile(game: str) -> Values:
    return _stored()["profiles"].get(game, _stored()["profiles"][""])


def option_defaults() -> Values:
    return _stored()["options"]


def defaults(algorithm: str) -> Values:
    return _stored()["algorithms"].get(algorithm, {})


def usual_algorithms(game: str, preset: str) -> list[str]:
    return list((preset == "paper" and _profile(game)["paper"]) or _profile(game)["algorithms"])


def options(game: str, preset: str) -> Values:
    return option_defaults() | (
        _stored()["quick_options"] if preset == "quick" else _profile(game)["options"]
    )


def settings(game: str, preset: str, algorithm: str) -> Values:
    """Raises `KeyError` where there was no such preset."""
    if preset == "paper":
        return defaults(algorithm) | _profile(game)["paper"][algorithm]
    quick = _stored()["quick"].get(algorithm, {}) if preset == "quick" else {}
    return defaults(algorithm) | _profile(game)["default"].get(algorithm, {}) | quick

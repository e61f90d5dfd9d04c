"""Telling runs apart by their settings, in a way that still holds once more settings exist."""

import hashlib
import json
import pathlib
from collections.abc import Iterable, Iterator
from typing import Any

Identity = dict[str, Any]  # The run's options, fingerprints, and under `algorithms` each one's settings.

POLICY_SETTINGS = ("opponents", "start_from")  # Those that hold policy specs.

_FINGERPRINTS = {
    "policy_files": "other contents in the policy files that it names",
    "best": "another `best`, which has changed since",
}


def fingerprint(path: pathlib.Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _changed(identity: Identity, defaults: Identity) -> Identity:
    """Without what is at its default. A run from before a setting existed had that."""
    return {
        name: _changed(value, defaults.get(name, {})) if isinstance(value, dict) else value
        for name, value in identity.items()
        if name not in defaults or value != defaults[name]
    }


def name_of(game: str, algorithms: Iterable[str], identity: Identity, defaults: Identity) -> str:
    text = json.dumps(_changed(identity, defaults), sort_keys=True)
    return "-".join([game, *algorithms, hashlib.sha256(text.encode()).hexdigest()[:8]])


def _flat(identity: Identity) -> dict[tuple[str, str], Any]:
    """By (algorithm, setting). The run's own have no algorithm."""
    algorithms = identity.get("algorithms", {})
    parts = {"": {name: value for name, value in identity.items() if name != "algorithms"}} | algorithms
    return {(part, name): value for part, settings in parts.items() for name, value in settings.items()}


def differences(old: Identity, new: Identity, defaults: Identity) -> Iterator[str]:
    """How a stored run differs from the one asked for, in words that follow "a run with"."""
    if (names := sorted(old["algorithms"])) != sorted(new["algorithms"]):
        yield f"algorithms {_show(names)}, not {_show(sorted(new['algorithms']))}"
        return
    old = {"best": new["best"]} | old  # The first release kept no fingerprint of it.
    stored, asked, usual = _flat(_changed(old, defaults)), _flat(_changed(new, defaults)), _flat(defaults)
    for key, default in usual.items():
        before, value, name = stored.get(key, default), asked.get(key, default), key[1]
        if name in _FINGERPRINTS and sorted(before) != sorted(value):  # Their order once varied.
            yield _FINGERPRINTS[name]
        elif name not in _FINGERPRINTS and before != value:
            yield f"{name} {_show(before)}, not {_show(value)}"
    for _, name in stored.keys() - usual.keys():
        yield f"the setting {name}, which is from a newer release"


def _show(value: Any) -> str:
    return (",".join(map(str, value)) if isinstance(value, list) else str(value)) or "empty"

"""Telling runs apart by their settings, in a way that still holds once more settings exist."""

import hashlib
import json
import pathlib
from collections.abc import Iterator
from typing import Any

Identity = dict[str, Any]  # The run's options, `policy_files`, and under `algorithms` each one's settings.

POLICY_SETTINGS = ("opponents", "start_from")  # Those that hold policy specs.


def fingerprint(path: pathlib.Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _changed(identity: Identity, defaults: Identity) -> Identity:
    """Without what is at its default. A run from before a setting existed had that."""
    return {
        name: _changed(value, defaults[name]) if isinstance(value, dict) else value
        for name, value in identity.items()
        if value != defaults[name]
    }


def digest(identity: Identity, defaults: Identity) -> str:
    return hashlib.sha256(json.dumps(_changed(identity, defaults), sort_keys=True).encode()).hexdigest()[:8]


def differences(old: Identity, new: Identity, defaults: Identity) -> Iterator[str]:
    """How a stored run differs from the one asked for, in words that follow "a run with"."""
    for name in old.keys() - new.keys():
        yield f"the setting {name}, which is from a newer release"
    for name, value in new.items():
        before: Any = old.get(name, defaults[name])
        if name == "algorithms" and before.keys() == value.keys():
            for algorithm, settings in value.items():
                yield from differences(before[algorithm], settings, defaults[name][algorithm])
        elif before != value and name == "policy_files":
            yield "other contents in the policy files that it names"
        elif before != value:
            yield f"{name} {_show(before)}, not {_show(value)}"


def _show(value: Any) -> str:
    return (",".join(map(str, value)) if isinstance(value, dict | list) else str(value)) or "empty"

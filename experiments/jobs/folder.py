"""A run's folder: results.json, metrics.csv, report.html, policies/ and checkpoints/."""

import dataclasses
import importlib.metadata
import json
import pathlib
import platform
from collections.abc import Iterator
from typing import Any

from algorithms.storage import FORMAT_VERSION, check_version, write_text
from games import InputError

Results = dict[str, Any]


def versions() -> dict[str, str]:
    def version(package: str) -> str:
        try:
            return importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            return "not installed"

    packages = ("bluffing-games", "open_spiel", "jax", "dm-haiku", "optax", "numba", "numpy")
    return {"python": platform.python_version()} | {package: version(package) for package in packages}


def _differences(old: Any, new: Any, defaults: Any, name: str = "") -> Iterator[str]:
    """Where `old` lacks a setting, it has the default."""
    both = isinstance(old, dict) and isinstance(new, dict)
    if both and old.keys() <= new.keys() and (name != "algorithms" or len(old) == len(new)):
        for key in new:
            yield from _differences(old.get(key, defaults[key]), new[key], defaults[key], key)
    elif old != new:
        old, new = (
            ",".join(map(str, each)) if isinstance(each, dict | list) else each for each in (old, new)
        )
        yield f"{name or 'settings'} {old}, not {new}"


@dataclasses.dataclass(frozen=True)
class ResultsFolder:
    """A folder whose results.json says what was asked for, so that it is never reused for anything else."""

    path: pathlib.Path

    def policy(self, algorithm: str) -> pathlib.Path:
        return self.path / "policies" / f"{algorithm}.npz"

    def checkpoint(self, algorithm: str) -> pathlib.Path:
        return self.path / "checkpoints" / f"{algorithm}.npz"

    def read(self) -> Results | None:
        if not (path := self.path / "results.json").exists():
            return None
        try:
            results = json.loads(path.read_bytes())
            check_version(path, results)
            if results["content"] == "run" and {"settings", "finished"} <= results.keys():
                return results
        except InputError:
            raise
        except (KeyError, TypeError, ValueError):
            pass
        raise InputError(f"{path} is damaged, or is not from a run of this project. Choose another --out.")

    def write(self, results: Results) -> None:
        write_text(self.path / "results.json", json.dumps(results, indent=1) + "\n")

    def claim(self, settings: dict[str, Any], defaults: dict[str, Any]) -> Results:
        """The results so far, if the folder is new or was made with these settings. Hold its lock first."""
        if results := self.read():
            if difference := next(_differences(results["settings"], settings, defaults), None):
                raise InputError(f"{self.path} holds a run with {difference}. Choose another --out.")
        elif any(not entry.name.startswith(".") for entry in self.path.iterdir()):
            raise InputError(f"{self.path} has other files in it. Choose a new or empty --out.")
        else:
            header = {"format_version": FORMAT_VERSION, "content": "run", "finished": False}
            self.write(results := header | {"settings": settings, "versions": versions()})
        for pattern in (".*.partial", "policies/.*.partial", "checkpoints/.*.partial"):
            for left_by_a_kill in self.path.glob(pattern):
                left_by_a_kill.unlink()
        return results

"""The form of a policy spec. It is apart from `specs`, so that reading one needs no JAX."""

import os
import pathlib

GREEDY = "greedy:"


def split_greedy(spec: str) -> tuple[str, str]:
    """Any `greedy:` in front, and the rest."""
    rest = spec.split(GREEDY)[-1] if spec.startswith(GREEDY) else spec
    return spec.removesuffix(rest), rest


def file_of(spec: str) -> pathlib.Path | None:
    """The file that a spec names, whether or not it is there."""
    _, rest = split_greedy(spec)
    is_path = rest.endswith((".npz", ".npy")) or pathlib.PurePath(rest).name != rest
    return pathlib.Path(os.path.expanduser(rest)) if is_path else None

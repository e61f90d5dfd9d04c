"""Claiming the place for a result before any work is spent on it."""

import contextlib
import itertools
import pathlib
import tempfile
from collections.abc import Iterator

import filelock

from algorithms.support.progress import tell
from games import InputError


def check_new_file(path: pathlib.Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name, or remove it.")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def still_new(path: pathlib.Path) -> pathlib.Path:
    """`path`, or a name beside it if something took it after `check_new_file`."""
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    if (free := next(name for name in itertools.chain([path], names) if not name.exists())) != path:
        tell(f"{path} has appeared meanwhile, so the result goes to {free}.")
    return free


@contextlib.contextmanager
def locked(folder: pathlib.Path) -> Iterator[None]:
    """Holds a folder for this process. The system lets go of the lock if the process is killed."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"Another run is using {folder}. Wait for it, or choose another --out.") from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def claim_grid_folder(folder: pathlib.Path) -> Iterator[None]:
    """Holds a folder of cells. Its summaries are rewritten from the cells, which are never overwritten."""
    with locked(folder):
        if not (folder / "cells").is_dir() and any(
            not entry.name.startswith(".") for entry in folder.iterdir()
        ):
            raise InputError(f"{folder} has other files in it. Choose a new or empty --out.")
        (folder / "cells").mkdir(exist_ok=True)
        yield

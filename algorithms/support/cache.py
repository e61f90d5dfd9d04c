"""The folder of compiled code. It holds nothing that cannot be made again."""

import contextlib
import os
import pathlib
import time
import warnings
import zlib

import platformdirs

MAX_CACHE_BYTES = 2**29

_ZSTANDARD = b"\x28\xb5\x2f\xfd"  # JAX packs with it where it is installed, and otherwise with zlib.


def cache_folder() -> pathlib.Path:
    return pathlib.Path(
        os.environ.get("BLUFFING_GAMES_CACHE") or platformdirs.user_cache_dir("bluffing-games")
    )


def keep_compiled_code() -> None:
    """Has JAX cache what it compiles, unless the user has set that up. Call it before importing JAX."""
    warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")
    with contextlib.suppress(OSError):
        (folder := cache_folder() / "jax").mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(folder))
            os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.05")
            _remove_torn(folder)
            _trim([*folder.glob("*-cache"), *cache_folder().glob("numba/**/*.nb[ci]")])


def _remove_torn(folder: pathlib.Path) -> None:
    """JAX writes in place and never twice, so an entry that a kill cut short would stay useless for ever."""
    stamp, now = folder / ".checked", time.time()
    since = stamp.stat().st_mtime - 2 if stamp.exists() else 0  # Some file systems count in steps of 2 s.
    for entry in folder.glob("*-cache"):
        if entry.stat().st_mtime >= since and not _is_whole(entry.read_bytes()):
            entry.unlink()
    stamp.touch()
    os.utime(stamp, (now, now))


def _is_whole(data: bytes) -> bool:
    try:
        if data.startswith(_ZSTANDARD):
            import zstandard

            return bool(zstandard.decompress(data))
        return bool(zlib.decompress(data))
    except Exception:  # Each library has an error of its own.
        return False


def _trim(entries: list[pathlib.Path]) -> None:
    """Removes the least recently used, down to the limit."""
    stats, kept = {entry: entry.stat() for entry in entries}, 0
    for entry in sorted(entries, key=lambda entry: -max(stats[entry].st_atime, stats[entry].st_mtime)):
        if (kept := kept + stats[entry].st_size) > MAX_CACHE_BYTES:
            entry.unlink()

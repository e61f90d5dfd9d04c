"""Taking one algorithm through its budget, with curves and checkpoints."""

import concurrent.futures
import contextlib
import os
import pathlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from algorithms.policies import Policy
from algorithms.progress import progress_bar, tell
from algorithms.storage import read_arrays, write_arrays
from algorithms.trainer import Player, Trainer
from games import InputError

CHECKPOINT_SECONDS = 20.0
LOGGED_STEPS = 100  # However long the run, so that a checkpoint never grows.

History = list[dict[str, Any]]  # Rows of step, seconds, metric, value and perhaps low and high.


@contextlib.contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Turns the first Ctrl-C into a request to stop. A second one stops at once."""
    asked = threading.Event()

    def on_signal(*_: object) -> None:
        if asked.is_set():
            os._exit(130)
        asked.set()
        os.write(2, b"\nSaving after this step. Press Ctrl-C again to stop at the last checkpoint.\n")

    if threading.current_thread() is not threading.main_thread():
        yield asked
        return
    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, previous)


def _restore(trainer: Trainer, path: pathlib.Path) -> tuple[History, float]:
    header, arrays = read_arrays(path, "checkpoint")
    try:
        trainer.restore(arrays)
        return header["history"], header["seconds"]
    except (IndexError, KeyError, TypeError, ValueError):
        raise InputError(f"{path} does not fit this run. Remove it to train from the start.") from None


def train(
    name: str,
    trainer: Trainer,
    checkpoint: pathlib.Path,
    *,
    game: str,
    measure: Callable[[Player, int], History],
    curve_points: int,
    show_progress: bool,
) -> History:
    """Trains from the checkpoint if there is one. Seconds count training alone, compiling included.

    Training goes on while a point of the curves is measured, on another core.
    """
    history, seconds = _restore(trainer, checkpoint) if checkpoint.exists() else ([], 0.0)

    measuring: list[concurrent.futures.Future[History]] = []

    def stamped(rows: History, step: int, seconds: float) -> History:
        return [{"step": step, "seconds": round(seconds, 3), **row} for row in rows]

    def point(player: Player, step: int, seconds: float) -> History:
        return stamped(measure(player, step), step, seconds)

    def catch_up() -> None:
        while measuring:
            history.extend(measuring.pop().result())
        history.sort(key=lambda row: row["step"])

    def save() -> None:
        catch_up()
        if (snapshot := trainer.snapshot()) is not None:
            header = {
                "content": "checkpoint",
                "game": game,
                "algorithm": name,
                "history": history,
                "seconds": seconds,
            }
            write_arrays(checkpoint, header, snapshot, compress=trainer.done >= trainer.budget)

    def passed(marks: int, before: int) -> bool:
        return trainer.done * marks // trainer.budget > before * marks // trainer.budget

    if trainer.done and show_progress:
        tell(f"{name}: continuing from {trainer.done:,} {trainer.unit}.")
    saved = time.monotonic()
    with (
        progress_bar(name, trainer.budget, unit=trainer.unit, done=trainer.done, show=show_progress) as bar,
        _deferred_interrupt() as interrupted,
        concurrent.futures.ThreadPoolExecutor(1) as aside,
    ):
        while (before := trainer.done) < trainer.budget:
            started = time.perf_counter()
            metrics = trainer.advance()
            seconds += time.perf_counter() - started
            if passed(LOGGED_STEPS, before):
                rows = [{"metric": key, "value": float(value)} for key, value in metrics.items()]
                history += stamped(rows, trainer.done, seconds)
            if trainer.anytime and passed(curve_points, before):
                catch_up()
                measuring.append(aside.submit(point, player := trainer.policy(), trainer.done, seconds))
                if not isinstance(player, Policy):  # OpenSpiel's solvers share their tree with the measuring.
                    catch_up()
            bar.update(trainer.done - before)
            if (
                interrupted.is_set()
                or trainer.done >= trainer.budget
                or time.monotonic() > saved + CHECKPOINT_SECONDS
            ):
                save()
                saved = time.monotonic()
            if interrupted.is_set():
                kept = (
                    f"saved at {trainer.done:,} {trainer.unit}"
                    if checkpoint.exists()
                    else "cannot be saved part-way"
                )
                raise KeyboardInterrupt(f"Interrupted; {name} {kept}. The same command continues the run.")
    return history

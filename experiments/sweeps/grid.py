"""Laying out a grid of cells, and seeing them through."""

import dataclasses
import itertools
import math
import pathlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import algorithms
import games
from algorithms.learning.settings import SELF
from algorithms.support.progress import progress_bar, tell
from algorithms.support.settings import Settings, setting
from algorithms.support.threads import thread_count
from experiments.commands.cli import Given
from experiments.jobs.folder import Results, ResultsFolder
from experiments.jobs.resuming import Runs, job_for
from experiments.sweeps import workers
from experiments.sweeps.cells import Cell
from games import InputError

MAX_CELLS = 10_000


@dataclasses.dataclass(frozen=True, kw_only=True)
class WorkerOptions(Settings):
    workers: int = setting(0, "How many cells to run at once on this machine; 0 is one a core.", 0, 256)
    scheduler: str = setting("", "The address of a Dask scheduler, to run the cells there instead.")


class Outcome(NamedTuple):
    cell: Cell
    results: Results | None
    error: str | None = None


def make_cell(
    out: pathlib.Path, labels: Mapping[str, str], flags: Given, earlier: Runs | None = None
) -> Cell:
    """A cell's folder is named by its settings, so a wider grid finds the cells of an earlier one."""
    flags = {"adaptive_matches": "0"} | flags  # It would play the same slow matches in every cell.
    return Cell(labels, flags | {"out": str(job_for(flags, earlier or Runs(out / "cells")).folder)})


def make_grid(
    out: pathlib.Path, fixed: Given, varied: Mapping[str, Sequence[str]], seeds: Sequence[int]
) -> list[Cell]:
    if (count := math.prod(map(len, (seeds, *varied.values())))) > MAX_CELLS:
        raise InputError(f"The grid has {count:,} cells; the limit is {MAX_CELLS:,}.")
    points = [dict(zip(varied, values, strict=True)) for values in itertools.product(*varied.values())]
    earlier = Runs(out / "cells")
    jobs = [job_for(fixed | point | {"seed": str(seeds[0])}, earlier) for point in points]
    for game, spec in dict.fromkeys((job.options.game, spec) for job in jobs for spec in job.policy_specs):
        if spec != SELF:
            algorithms.load_player(spec, games.load(game))  # A misspelt policy is refused before any work.
    return [
        make_cell(out, point, fixed | point | {"seed": str(seed)}, earlier)
        for seed in seeds
        for point in points
    ]


def _finished(cell: Cell) -> Results | None:
    try:
        results = ResultsFolder(cell.folder).read()
    except InputError:  # Running the cell reports this as its failure.
        return None
    return results if results and results["finished"] else None


def run_cells(cells: Sequence[Cell], options: WorkerOptions) -> list[Outcome]:
    """Runs the cells that are not finished. One that fails is reported, and the rest go on."""
    unique = {cell.folder: cell for cell in cells}
    todo = [cell for cell in unique.values() if not _finished(cell)]
    tell(f"{len(unique)} cells, {len(unique) - len(todo)} finished already.")
    if options.scheduler and todo:
        ended = workers.run_on_cluster(todo, options.scheduler)
    else:
        ended = workers.run_locally(todo, options.workers or thread_count())
    errors = {}
    with progress_bar("cells", len(todo), unit="cells", show=bool(todo)) as bar:
        for cell, error in ended:
            errors[cell.folder] = error
            if error:
                tell(f"{cell.name}, seed {cell.flags['seed']} failed: {error}")
            bar.update()
    return [Outcome(cell, _finished(cell), errors.get(cell.folder)) for cell in cells]


def check_all_finished(outcomes: Sequence[Outcome]) -> None:
    if failed := sum(outcome.results is None for outcome in outcomes):
        raise InputError(f"{failed} of {len(outcomes)} cells failed. A rerun tries only those.")

"""Carrying out a job: train, evaluate, report."""

import functools
import pkgutil

import games
from algorithms.catalogue import make_trainer
from algorithms.policies.files import read_policy, write_policy
from algorithms.support.progress import tell
from experiments.files.outputs import locked
from experiments.jobs.assessment import Assessor
from experiments.jobs.folder import Results, ResultsFolder
from experiments.jobs.identity import name_of
from experiments.jobs.job import Job
from experiments.jobs.report import write_report
from experiments.jobs.training import train
from experiments.reports.rows import write_csv


def _run_name(job: Job, results: Results) -> str:
    """What the folder's checkpoints carry. The first release kept it only there, and in the order typed."""
    stored, game = results["settings"], job.game.get_type().short_name
    return results.get("name") or name_of(game, stored["algorithms"], stored, job.defaults())


def _point_out_best(job: Job, results: Results) -> None:
    """Where it is not reason enough to refuse the folder."""
    if results.get("best", job.best) != job.best:
        tell(
            "note: `best` has changed since this run was measured against it. A new --out measures it again."
        )
    elif job.identity()["best"] and "best" not in results["settings"]:
        tell("note: this run does not say which `best` it began with, so a change in that would go unseen.")


def run_job(job: Job, *, show_progress: bool = False) -> Results:
    """Does whatever the job's folder still lacks."""
    game, options, folder = job.game, job.options, ResultsFolder(job.folder)
    # All that can be refused is refused here, before the folder is touched.
    trainers = {
        name: make_trainer(name, game, each, seed=options.seed) for name, each in job.settings.items()
    }
    assessor = Assessor(job)
    with locked(folder.path):
        results = folder.claim(job)
        _point_out_best(job, results)
        if results["finished"]:
            return results
        results |= {"game": games.short_string(game), "training": results.get("training", {})}
        for name in job.settings:
            trainer = trainers.pop(name)  # Its buffers are freed before the next one's are made.
            if name in results["training"] and folder.policy(name).exists():
                continue
            history = train(
                name,
                trainer,
                folder.checkpoint(name),
                game=str(game),
                run=_run_name(job, results),
                measure=functools.partial(assessor.curve_point, name),
                curve_points=options.curve_points,
                show_progress=show_progress,
            )
            write_policy(folder.policy(name), trainer.policy(), game)
            seconds = max((row["seconds"] for row in history), default=0.0)
            results["training"][name] = {
                "budget": trainer.budget,
                "unit": trainer.unit,
                "seconds": seconds,
                "history": history,
            }
            folder.write(results)

        # What is evaluated is what was saved.
        players = {name: read_policy(folder.policy(name), game) for name in job.settings}
        results |= assessor.final(players, show_progress=show_progress) | {"best": job.best}
        study = pkgutil.resolve_name(job.profile.study) if job.profile.study else None
        results["study"], sections = study(job, players, results) if study else ({}, [])
        histories = {name: each["history"] for name, each in results["training"].items()}
        write_csv(
            folder.path / "metrics.csv",
            [{"algorithm": name, **row} for name, rows in histories.items() for row in rows],
        )
        write_report(folder.path / "report.html", results, histories, sections)
        folder.write(results := results | {"finished": True})
        return results

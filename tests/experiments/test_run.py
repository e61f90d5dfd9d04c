import csv
import html
import json
import shlex
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import algorithms
import games
from algorithms.support.storage import read_arrays
from experiments.files.outputs import locked
from experiments.jobs.identity import differences
from experiments.jobs.job import make_job

GAME = "liar_bar(players=2,chambers=2,hand_size=3)"
CFR = (f"--game={GAME}", "--preset=quick", "--algorithm=cfr")
NFSP = (
    f"--game={GAME}",
    "--preset=quick",
    "--algorithm=nfsp",
    "--matches=20000",
    "--curve_points=0",
    "--exact_seconds=0",
)
# Saves after every step, so that a kill is likely to come in the middle of a write.
EAGER = (
    "from experiments.jobs import training; training.CHECKPOINT_SECONDS = 0; from experiments import run; "
    "run.COMMAND.main(run.run)"
)


def weights(folder):
    return read_arrays(folder / "policies" / "nfsp.npz", "policy")[1]


def start(request, *flags):
    return subprocess.Popen(
        [sys.executable, "-c", EAGER, *flags], cwd=request.config.rootpath, stderr=subprocess.PIPE, text=True
    )


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)


def test_a_run_writes_its_folder(command, tmp_path):
    outcome = command("run", f"--game={GAME}", "--preset=quick", "--out=here")
    assert outcome.status == 0, outcome.err
    assert "greedy:nfsp" in outcome.out
    assert "95% interval" in outcome.out
    results = json.loads((tmp_path / "here/results.json").read_text())
    assert (results["format_version"], results["game"], results["finished"]) == (
        1,
        games.short_string(games.load(GAME)),
        True,
    )
    assert results["settings"]["algorithms"]["nfsp"]["double"] is True
    assert {("cfr", "random"), ("greedy:cfr", "nfsp")} <= {
        tuple(row["players"]) for row in results["match_ups"]
    }
    exact = algorithms.exact_returns(games.load(GAME), ["here/policies/cfr.npz", "random"])[0]
    (played,) = (row for row in results["match_ups"] if row["players"] == ["cfr", "random"])
    assert played["interval"][0] < exact < played["interval"][1] < played["interval"][0] + 0.1
    assert (
        results["exploitability"]["cfr"]["exploitability"]
        < results["exploitability"]["greedy:cfr"]["exploitability"]
    )
    with (tmp_path / "here/metrics.csv").open() as file:
        assert {"average_regret_2_players", "q_value", "win_rate"} <= {
            row["metric"] for row in csv.DictReader(file)
        }
    page = (tmp_path / "here/report.html").read_text()
    assert page.count("<svg") == 2
    assert "src=" not in page
    assert results["exploitability"].keys() == {"cfr", "greedy:cfr", "nfsp", "greedy:nfsp"}
    assert "cfr is the less exploitable" in page
    _, _, _, *flags = shlex.split(html.unescape(page.partition("<pre>")[2].partition("</pre>")[0]))
    assert command("run", *flags, "--out=here").out == outcome.out
    for name in ("cfr", "nfsp"):
        algorithms.load_policy(f"greedy:here/policies/{name}.npz", games.load(GAME))


def test_a_used_folder_is_never_overwritten(command, tmp_path):
    first = command("run", *CFR, "--out=here")
    stamp = (tmp_path / "here/results.json").stat().st_mtime_ns
    assert command("run", *CFR, "--out=here").out == first.out
    command("run", *CFR, "--out=here", "--seed=1").refuses("seed 0, not 1")
    command("run", *CFR, "--out=here", "--iterations=7").refuses("iterations 2000, not 7")
    command("run", *CFR, "--out=here", "--algorithm=cfr,nfsp").refuses("algorithms cfr, not cfr,nfsp")
    command("run", *CFR, "--out=here/policies").refuses("other files")
    with locked(tmp_path / "here"):
        command("run", *CFR, "--out=here").refuses("Another run")
    assert (tmp_path / "here/results.json").stat().st_mtime_ns == stamp
    (tmp_path / "here/results.json").write_text("{")
    command("run", *CFR, "--out=here").refuses("damaged")


def edit_results(folder, **changes):
    path = folder / "results.json"
    results = json.loads(path.read_text()) | changes
    path.write_text(json.dumps({name: value for name, value in results.items() if value is not None}))
    return results


def test_results_that_are_incomplete_or_newer_are_refused(command, tmp_path):
    assert command("run", *CFR, "--out=here").status == 0
    edit_results(tmp_path / "here", settings=edit_results(tmp_path / "here")["settings"] | {"jokers": 3})
    command("run", *CFR, "--out=here").refuses("jokers", "newer release")
    edit_results(tmp_path / "here", match_ups=None)
    command("run", *CFR, "--out=here").refuses("damaged")


def test_another_run_s_checkpoint_is_refused(command, tmp_path):
    for seed in (0, 1):
        assert command("run", *CFR, f"--seed={seed}", f"--out={seed}").status == 0
    edit_results(tmp_path / "0", finished=False, training={})
    shutil.copy(tmp_path / "1/checkpoints/cfr.npz", tmp_path / "0/checkpoints")
    command("run", *CFR, "--out=0").refuses("does not fit this run")


def test_a_changed_opponent_makes_another_run(tmp_path):
    (rival := tmp_path / "rival.npz").write_text("one policy")
    job = make_job({"algorithm": "ddqn", "opponents": f"greedy:{rival}"})
    name, identity = job.name, job.identity()
    rival.write_text("another")
    assert job.name != name
    assert "policy files" in next(differences(identity, job.identity(), job.defaults()))


def test_a_full_disk_loses_nothing(command, tmp_path, monkeypatch):
    def no_space(file, **arrays):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez_compressed", no_space)
        outcome = command("run", *CFR, "--out=here")
    assert outcome.status == 1
    assert outcome.err.splitlines()[-1].endswith("cfr.npz: No space left on device.")
    assert not list((tmp_path / "here/checkpoints").iterdir())
    # Nothing was saved, so even other settings may have the folder.
    assert command("run", *CFR, "--out=here", "--seed=1").status == 0


@pytest.mark.slow
def test_a_broken_run_ends_like_an_unbroken_one_and_the_seed_decides(command, tmp_path, request):
    assert command("run", *NFSP, "--out=whole").status == 0
    assert command("run", *NFSP, "--out=other", "--seed=1").status == 0
    checkpoint, sizes, reached = tmp_path / "broken/checkpoints/nfsp.npz", [], []
    for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        before = checkpoint.stat().st_mtime_ns if checkpoint.exists() else None
        with start(request, *NFSP, f"--out={tmp_path / 'broken'}") as process:
            wait_for(checkpoint, process)
            while checkpoint.stat().st_mtime_ns == before:
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(stop)
            error = process.stderr.read()
        if stop == signal.SIGINT:
            assert process.returncode == 130
            assert "saved at" in error
            assert "Traceback" not in error
        arrays = read_arrays(checkpoint, "checkpoint")[1]
        sizes.append(sum(array.nbytes for array in arrays.values()))
        reached.append(int(arrays[".matches"]))
    assert 0 < reached[0] < reached[1] < reached[2] < 20_000
    assert len(set(sizes)) == 1
    with start(request, *NFSP, f"--out={tmp_path / 'broken'}") as process:
        assert "continuing" in process.stderr.read()
    np.testing.assert_equal(weights(tmp_path / "broken"), weights(tmp_path / "whole"))
    assert not np.array_equal(
        weights(tmp_path / "other")["weights_0"], weights(tmp_path / "whole")["weights_0"]
    )
    assert not list((tmp_path / "broken").rglob("*.partial"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "heading"),
    [
        (["--game=perudo", "--exact_seconds=0"], "One against one"),
        (["--game=perudo", "--preset=paper", "--matches=400", "--eval_matches=200"], "Bids for a hand"),
        (["--game=cheat(players=3,ranks=4)"], "Learning curves: mmd"),
        (["--game=liar_bar(players=2,roulette=respin)", "--algorithm=solve"], "<td>exact</td>"),
        (["--game=liar_bar(players=2)", "--algorithm=cfr"], "<td>adaptive</td>"),
    ],
)
def test_other_runs(command, tmp_path, flags, heading):
    outcome = command("run", "--preset=quick", *flags, "--out=here")
    assert outcome.status == 0, outcome.err
    assert heading in (tmp_path / "here/report.html").read_text()


@pytest.mark.slow
def test_a_policy_too_large_for_the_time_gets_a_lower_bound(command, tmp_path):
    flags = ("--preset=strong", "--matches=300", "--eval_matches=100", "--adaptive_matches=0")
    outcome = command(
        "run", f"--game={GAME}", *flags, "--exact_seconds=1e-9", "--curve_points=0", "--out=here"
    )
    found = json.loads((tmp_path / "here/results.json").read_text())["exploitability"]["qmmd"]
    exact = algorithms.exact_exploitability(games.load(GAME), "here/policies/qmmd.npz").exploitability
    assert found["method"] == "lower_bound"
    assert found["exploitability"] == pytest.approx(exact, abs=0.02)
    assert "at least" in outcome.out


def test_help_has_the_defaults_of_the_game_and_preset(command):
    def told(*flags):
        return " ".join(command("run", *flags, "--help").out.split())

    assert "80000 (nfsp)" in told()
    assert "4300 (ddqn)" in told("--game=perudo", "--preset=paper")
    assert "80000 (nfsp)" in told("--game=no_such_game")
    command("run", "--preset=strong", "--algorithm=nfsp").refuses("strong", "qmmd")

"""That the benchmarks run and compare like with like. How fast anything is, no test says."""

import runpy
import sys

import pytest

from experiments.benchmarks import harness


def test_the_comparison_knows_which_way_is_faster():
    rows = [{"figure": 8}, {"figure": 2}]
    assert harness.compared(rows, "figure", more_is_better=True)[1]["ours is faster by"] == 4
    assert harness.compared(rows, "figure", more_is_better=False)[1]["ours is faster by"] == 0.25


def test_it_loads_where_there_is_no_resource_module(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    assert runpy.run_path(harness.__file__)["rate"](lambda: 1, 1e-9) > 0


@pytest.mark.slow
def test_the_quick_benchmarks(command):
    results = command("benchmark", "--preset=quick", "--only=solver,cfr,engines,states,nfsp", "--json").json
    assert [row["solver"] for row in results["solver"]][:2] == ["ours", "OpenSpiel C++ CFR+, cached tree"]
    assert [row["game"] for row in results["engines"]][-1] == "liars_dice"
    assert all(0 < row["exploitability"] < 0.5 for row in results["nfsp"])
    ours, peer, *_ = results["solver"]
    assert peer["ours is faster by"] == pytest.approx(peer["seconds"] / ours["seconds"])
    for name in ("solver", "cfr", "engines", "nfsp"):
        assert all(row["peak MB"] > 0 and row["ours is faster by"] > 0 for row in results[name])

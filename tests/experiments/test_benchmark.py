"""That the benchmarks run and compare like with like. How fast anything is, no test says."""

import pytest

pytestmark = pytest.mark.slow


def test_the_quick_benchmarks(command):
    results = command("benchmark", "--preset=quick", "--only=solver,cfr,engines,states,nfsp", "--json").json
    assert [row["solver"] for row in results["solver"]][:2] == ["ours", "OpenSpiel C++ CFR+, cached tree"]
    assert [row["game"] for row in results["engines"]][-1] == "liars_dice"
    assert all(0 < row["exploitability"] < 0.5 for row in results["nfsp"])
    for name in ("solver", "cfr", "engines", "nfsp"):
        assert results[name][0]["ours is faster by"] == 1
        assert all(row["peak MB"] > 0 and row["ours is faster by"] > 0 for row in results[name])

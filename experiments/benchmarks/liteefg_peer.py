"""LiteEFG's CFR+ on one of our games. LiteEFG pins an old JAX, so this runs in an interpreter of its own."""

import importlib
import json
import sys


def main(root: str, game_string: str, target: str, check_every: str) -> None:
    sys.path.append(root)
    import pyspiel

    import games
    from experiments.benchmarks.harness import Stopwatch, peak_megabytes

    liteefg = importlib.import_module("LiteEFG")
    with (setup := Stopwatch()).running():
        tree = liteefg.OpenSpielEnv(
            pyspiel.convert_to_cached_tree(games.load(game_string)), traverse_type="Enumerate"
        )
        graph = importlib.import_module("LiteEFG.baselines.CFRplus").graph()
        tree.set_graph(graph)
    watch, iterations = Stopwatch(), 0
    while not iterations or sum(tree.exploitability(graph.current_strategy(), "linear-avg-iterate")) > float(
        target
    ):
        with watch.running():
            for _ in range(int(check_every)):
                graph.update_graph(tree)
                tree.update_strategy(graph.current_strategy(), update_best=False)
        iterations += int(check_every)
    figures = {"iterations": iterations, "seconds": watch.seconds, "compile or set-up seconds": setup.seconds}
    print(json.dumps(figures | {"peak MB": peak_megabytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])

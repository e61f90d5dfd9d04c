"""Hou, Li and Miao, "Bluff and Learn: Comparing CFR and NFSP in Liar Bar"."""

import functools
import json
import pathlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import algorithms
import games
from algorithms.scores import Estimate, wilson
from algorithms.storage import write_text
from experiments.common import charts
from experiments.common.pages import Section
from experiments.common.tables import Row, show_estimate, show_exploitability
from experiments.reproduction.bench import Bench, Findings, agrees, over_seeds, policy_path
from experiments.sweeps import gather
from experiments.sweeps.grid import Outcome

DUEL, MATCH = "liar_bar(players=2,roulette=off)", "liar_bar"
PUBLISHED_MATCHES = {DUEL: 10_000, MATCH: 1_000}
RESPONDER_MATCHES = 100_000  # The paper does not give its own.
EVALUATION_SEED = 1_000_000

# The line-up in the order round the table, and the published win rate of each player like the first.
TABLE_1 = {
    DUEL: {
        "random heuristic": 0.410,
        "cfr random": 0.771,
        "cfr heuristic": 0.671,
        "nfsp random": 0.733,
        "nfsp heuristic": 0.621,
        "cfr nfsp": 0.551,
    },
    MATCH: {
        "random random heuristic heuristic": 0.199,
        "random heuristic random heuristic": 0.178,
        "cfr random random random": 0.566,
        "cfr heuristic heuristic heuristic": 0.378,
        "cfr nfsp nfsp nfsp": 0.099,
        "o-cfr random random random": 0.661,
        "o-cfr heuristic heuristic heuristic": 0.496,
        "o-cfr nfsp nfsp nfsp": 0.167,
        "nfsp random random random": 0.689,
        "nfsp heuristic heuristic heuristic": 0.611,
        "nfsp cfr cfr cfr": 0.222,
        "nfsp o-cfr o-cfr o-cfr": 0.088,
        "nfsp nfsp cfr cfr": 0.305,
        "nfsp cfr nfsp cfr": 0.327,
        "nfsp nfsp o-cfr o-cfr": 0.187,
        "nfsp o-cfr nfsp o-cfr": 0.200,
    },
}
TABLE_2 = {"cfr": 0.175, "nfsp": 0.007, "greedy nfsp": 0.007}


def _agents(bench: Bench, game: str) -> list[dict[str, str]]:
    """For each seed, the policy spec of each of the paper's agents."""
    trained = bench.train({name: {"game": game, "algorithm": name} for name in ("cfr", "nfsp")})
    return [
        {"cfr": cfr, "o-cfr": f"greedy:{cfr}", "nfsp": nfsp, "greedy nfsp": f"greedy:{nfsp}"}
        for cfr, nfsp in zip(map(policy_path, trained["cfr"]), map(policy_path, trained["nfsp"]), strict=True)
    ]


def _win_rate(bench: Bench, game_string: str, specs: Sequence[str], seed: int) -> Estimate:
    game = games.load(game_string)
    line_up = algorithms.load_line_up(specs, game)
    score = algorithms.play_matches(
        game, line_up, matches=bench.matches, seed=EVALUATION_SEED + seed, seating="rotated"
    )
    return score.win_rate([seat for seat, spec in enumerate(specs) if spec == specs[0]])


def table1(bench: Bench) -> Findings:
    table: list[Row] = []
    rows: list[Row] = []
    for game, line_ups in TABLE_1.items():
        agents = _agents(bench, game)
        for line_up, published in line_ups.items():
            names, count = line_up.split(), PUBLISHED_MATCHES[game]
            team = names.count(names[0])
            theirs = Estimate(*(bound / team for bound in wilson(published * team * count, count)))
            ours = {}
            for mode in ("nfsp", "greedy nfsp")[: 1 + ("nfsp" in names)]:
                seated = [
                    [specs.get(mode if name == "nfsp" else name, name) for name in names] for specs in agents
                ]
                ours[mode] = over_seeds(
                    [_win_rate(bench, game, *each) for each in zip(seated, bench.seeds, strict=True)]
                )
                rows.append(
                    {
                        "game": game,
                        "item": line_up,
                        "variant": mode * ("nfsp" in names),
                        "published": published,
                        **ours[mode]._asdict(),
                    }
                )
            agreeing = [mode for mode, estimate in ours.items() if agrees(estimate, theirs)]
            verdict = (
                "yes"
                if len(agreeing) == len(ours)
                else {"nfsp": "if sampled", "greedy nfsp": "if greedy"}[agreeing[0]]
                if agreeing
                else "no"
            )
            table.append(
                {
                    "round the table": ", ".join(names),
                    "published": f"{published:.1%}",
                    "ours": show_estimate(ours["nfsp"]),
                    "with NFSP greedy": show_estimate(ours["greedy nfsp"]) if len(ours) > 1 else "",
                    "agrees": verdict,
                }
            )
    text = (
        "The win rate of each player like the first, with 95% intervals over the seeds. A row agrees if "
        "our interval meets the one that the paper's number of matches implies."
    )
    return Findings([Section("Table 1: match-ups", text, table=table)], rows)


def _exact(bench: Bench, name: str, spec: str) -> float | None:
    """Kept beside the policy, since a network takes minutes."""
    path = pathlib.Path(spec.removeprefix("greedy:")).parent.parent / f"exact-{name.replace(' ', '-')}.json"
    if bench.quick:
        return None
    if not path.exists():
        game = games.load(MATCH)
        found = algorithms.exact_exploitability(game, algorithms.load_player(spec, game), show_progress=True)
        write_text(path, json.dumps(found._asdict()))
    return json.loads(path.read_text())["exploitability"]


def table2(bench: Bench) -> Findings:
    agents = _agents(bench, MATCH)
    flags = {
        "game": MATCH,
        "algorithm": "nfsp",
        "matches": str(RESPONDER_MATCHES),
        "curve_points": "0",
        "eval_matches": "200",
    }
    responders = bench.train(
        {name: [flags | {"opponents": specs[name]} for specs in agents] for name in agents[0]}
    )
    table: list[Row] = []
    rows: list[Row] = []
    for name, outcomes in responders.items():
        shown, exact = {}, _exact(bench, name, agents[0][name])
        for mode, prefix in (("sampled", ""), ("greedy", "greedy:")):
            wins = [
                _win_rate(bench, MATCH, [prefix + policy_path(outcome), *[specs[name]] * 3], seed)
                for outcome, specs, seed in zip(outcomes, agents, bench.seeds, strict=True)
            ]
            gain = Estimate(*(bound - 0.25 for bound in over_seeds(wins)))
            shown[f"{mode} responder (lower bound)"] = show_estimate(gain)
            rows.append(
                {
                    "game": MATCH,
                    "item": name,
                    "variant": f"{mode} responder",
                    "published": TABLE_2.get(name, ""),
                    **gain._asdict(),
                }
            )
        if exact is not None:
            shown["exact, first seed"] = show_exploitability(exact)
            rows.append({"game": MATCH, "item": name, "variant": "exact", "mean": exact})
        table.append({"agent": name, "published": f"{TABLE_2[name]:.1%}" if name in TABLE_2 else "", **shown})
    text = (
        "What a new NFSP agent wins against three frozen copies, less the even share of 25%, beside what "
        "the exact best response gains."
    )
    return Findings([Section("Table 2: exploitability", text, table=table)], rows)


def _ablation(
    trained: Mapping[str, Sequence[Outcome]], curves: Mapping[str, Mapping[str, Any]], title: str
) -> Findings:
    tidy = {
        name: gather.select(gather.tidy(outcomes), stage="training") for name, outcomes in trained.items()
    }
    panels, table, rows = [], [], []
    for label, wanted in curves.items():
        bands = {name: gather.band(gather.select(each, **wanted)) for name, each in tidy.items()}
        panels.append(charts.Panel(label, "matches", bands, percent=wanted["metric"] == "win_rate"))
        for name, (steps, mean, low, high) in bands.items():
            assert low is not None and high is not None
            points = (
                {"peak": int(np.argmax(mean))}
                if wanted["metric"] == "q_value"
                else {"5/8 through": int(np.argmin(abs(np.array(steps) - 0.625 * steps[-1])))}
            )
            for point, index in (points | {"end": -1}).items():
                show = functools.partial(str.format, "{:.1%}" if wanted["metric"] == "win_rate" else "{:.3f}")
                table.append(
                    {
                        "curve": label,
                        "variant": name,
                        "at": point,
                        "mean": show(mean[index]),
                        "min to max": f"{show(low[index])} to {show(high[index])}",
                    }
                )
                rows.append(
                    {
                        "game": MATCH,
                        "item": f"{label}, {point}",
                        "variant": name,
                        "mean": mean[index],
                        "low": low[index],
                        "high": high[index],
                    }
                )
    text = "Lines are means over the seeds; bands span the lowest to the highest."
    return Findings([Section(title, text, charts.lines(panels), table)], list(rows))


_NFSP = {"game": MATCH, "algorithm": "nfsp"}
_WIN_RATES = {
    f"{mode} play against 3 x heuristic": {"metric": "win_rate", "policy": policy, "against": "3 x heuristic"}
    for mode, policy in (("sampled", "nfsp"), ("greedy", "greedy:nfsp"))
}


def figure3(bench: Bench) -> Findings:
    trained = bench.train({"Double DQN": _NFSP, "plain DQN": _NFSP | {"double": "false"}})
    return _ablation(
        trained, {"mean Q-value": {"metric": "q_value"}, **_WIN_RATES}, "Figure 3: Double against plain DQN"
    )


def figure4(bench: Bench) -> Findings:
    trained = bench.train({"reward each round": _NFSP, "final reward": _NFSP | {"reward": "final"}})
    return _ablation(trained, _WIN_RATES, "Figure 4: reward each round against final reward")

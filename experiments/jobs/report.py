"""A run's results as tables and as a page."""

import pathlib
from collections.abc import Mapping, Sequence
from typing import Any

from experiments.jobs.folder import Results
from experiments.jobs.summary import exploitability_rows, match_up_rows, name_line_up
from experiments.jobs.training import History
from experiments.reports import charts
from experiments.reports.charts import Panel, Series
from experiments.reports.pages import Section, write_page
from experiments.reports.rows import Row

_LOG_SCALE = ("exploitability", "average_regret")


def _panels(history: History, unit: str) -> list[Panel]:
    """One panel for each metric and opponent, those that measure strength first."""
    grouped: dict[tuple[str, str], dict[str, History]] = {}
    for row in sorted(history, key=lambda row: "policy" not in row):
        metric, label = row["metric"], row.get("policy", "")
        if metric.startswith("average_regret_"):
            metric, label = "average_regret", metric.removeprefix("average_regret_").replace("_", " ")
        if metric not in ("decisions", "epsilon"):
            grouped.setdefault((metric, row.get("against", "")), {}).setdefault(label, []).append(row)

    def series(rows: History) -> Series:
        return Series(
            *([row[key] for row in rows] for key in ("step", "value", "low", "high") if key in rows[0])
        )

    return [
        Panel(
            title=metric.replace("_", " ") + (f" against {against}" if against else ""),
            x_label=unit,
            series={label: series(rows) for label, rows in curves.items()},
            percent=metric == "win_rate",
            log=metric in _LOG_SCALE,
        )
        for (metric, against), curves in grouped.items()
    ]


def _match_ups(results: Results) -> Section:
    metric, groups = results["metric"], dict[str, dict[str, Any]]()
    for row in results["match_ups"]:
        name, *others = row["players"]
        groups.setdefault(f"against {name_line_up(others)}", {})[name] = (row[metric], *row["interval"])
    wins = metric == "win_rate"
    chart = charts.bars(groups, even=wins / len(results["match_ups"][0]["players"]), percent=wins)
    text = (
        "One seat against the rest, seats shuffled, on fresh seeds, with 95% intervals. The dashed line is "
        "an even share. A policy marked greedy always takes its likeliest action."
    )
    return Section("Match-ups", text, chart, match_up_rows(results))


def _settings(results: Results) -> list[Row]:
    groups = results["settings"]["algorithms"] | {"versions": results["versions"]}
    return [
        {"of": name, "values": ", ".join(f"{key}={value}" for key, value in each.items())}
        for name, each in groups.items()
    ]


def write_report(
    path: pathlib.Path, results: Results, histories: Mapping[str, History], extra: Sequence[Section]
) -> None:
    sections = [_match_ups(results)]
    if results["exploitability"]:
        text = (
            "What a best response gains, averaged over seats; 0 is an equilibrium. One figure is exact, and "
            "two are bounds. Policies too large for the time allowed are left out: experiments.exploit "
            "measures those."
        )
        rows = exploitability_rows(results)
        sections.append(Section(list(rows[0])[-1].capitalize(), text, rows=rows))
    sections += extra
    for name, history in histories.items():
        training = results["training"][name]
        text = (
            f"{training['budget']:,} {training['unit']} in {training['seconds']:.0f} seconds. Bands are 95% "
            "intervals."
        )
        panels = _panels(history, training["unit"])
        sections.append(Section(f"Learning curves: {name}", text, charts.lines(panels) if panels else ""))
    sections.append(Section("Settings", rows=_settings(results)))
    write_page(
        path,
        results["game"],
        f"{', '.join(histories)}, trained with seed {results['settings']['seed']}.",
        sections,
    )

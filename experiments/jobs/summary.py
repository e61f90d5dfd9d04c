"""A run's headline tables."""

from collections.abc import Sequence

from experiments.jobs.folder import Results
from experiments.reports.rows import Row, as_text, show_estimate, show_exploitability


def name_line_up(specs: Sequence[str]) -> str:
    counts = {spec: specs.count(spec) for spec in specs}
    return " + ".join(spec if count == 1 else f"{count} x {spec}" for spec, count in counts.items())


def match_up_rows(results: Results) -> list[Row]:
    metric = results["metric"]
    return [
        {
            "policy": row["players"][0],
            "against": name_line_up(row["players"][1:]),
            f"{metric.replace('_', ' ')} (95% interval)": show_estimate(
                (row[metric], *row["interval"]), percent=metric == "win_rate"
            ),
            "matches": f"{row['matches']:,}",
            "capped": row["capped"],
        }
        for row in results["match_ups"]
    ]


def exploitability_rows(results: Results) -> list[Row]:
    percent = results["metric"] == "win_rate"
    exact = all(found["method"] == "exact" for found in results["exploitability"].values())
    return [
        {
            "policy": name,
            "exact exploitability" if exact else "exploitability": " to ".join(
                show_exploitability(bound, percent=percent)
                for bound in found.get("interval") or [found["exploitability"]]
            ),
        }
        for name, found in results["exploitability"].items()
    ]


def summarise(results: Results) -> str:
    tables = [as_text(rows) for rows in (match_up_rows(results), exploitability_rows(results)) if rows]
    return "\n\n".join([results["game"], *tables, *results["study"].get("findings", [])])

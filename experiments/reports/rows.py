"""Rows of results as text and as CSV."""

import csv
import io
import pathlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from algorithms.support.storage import write_text

Row = Mapping[str, Any]


class Shaded(NamedTuple):
    """A figure that a page colours."""

    figure: str
    aside: str
    shade: float  # From -1, the worst, to 1, the best.

    def __str__(self) -> str:
        return f"{self.figure} {self.aside}"


def columns(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def plain(text: str) -> str:
    """Control characters in users' text are not passed on to the terminal."""
    return "".join(each if each.isprintable() else "?" for each in text)


def as_text(rows: Sequence[Row]) -> str:
    """Aligned columns."""
    names = columns(rows)
    cells = [[plain(str(row.get(name, ""))) for name in names] for row in rows]
    widths = [max(map(len, column)) for column in zip(names, *cells, strict=True)]
    lines = [names, ["-" * width for width in widths], *cells]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def write_csv(path: pathlib.Path, rows: Sequence[Row]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns(rows), lineterminator="\r\n")
    writer.writeheader()
    writer.writerows({name: _inert(value) for name, value in row.items()} for row in rows)
    write_text(path, text.getvalue())


def _inert(value: Any) -> Any:
    """Keeps a spreadsheet from reading text as a formula."""
    risky = isinstance(value, str) and (
        value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
    )
    return f"'{value}" if risky else value


def show_estimate(estimate: Sequence[float], *, percent: bool = True) -> str:
    """A mean with its interval."""
    mean, low, high = estimate
    return (
        f"{mean:.1%} ({low * 100:.1f} to {high * 100:.1f})"
        if percent
        else f"{mean:+.4f} ({low:+.4f} to {high:+.4f})"
    )


def show_exploitability(value: float, *, percent: bool = True) -> str:
    return f"{value * 100:.3g} points" if percent else f"{value:.3g}"

"""Draw an experiment's table, with a column of panels for each set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tools.paper.experiments import Experiment, Row


def _draw_lines(axes: Axes, experiment: Experiment, rows: Sequence[Row], y: str) -> None:
    x, series = experiment.x, experiment.series
    lines: dict[str, list[Row]] = {}
    for row in rows:
        name = row[series] if series else "simulated"
        lines.setdefault(name if isinstance(name, str) else f"{name} workers", []).append(row)
    for name, line in lines.items():
        axes.plot([row[x] for row in line], [row[y] for row in line], marker="o", label=name)
    if paper := {row[x]: row["Paper"] for row in rows if row.get("Paper")}:
        axes.plot(list(paper), list(paper.values()), "ks--", fillstyle="none", label="paper")
    ticks = sorted({row[x] for row in rows})
    axes.set_xscale("log", base=2)
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    axes.legend(frameon=False, fontsize="small")


def plot(experiment: Experiment, tables: Mapping[str, Sequence[Row]], path: Path) -> None:
    """Write the picture of `tables`, which has rows for each set."""
    shape = len(experiment.ys), len(tables)
    figure = Figure(figsize=(3.6 * max(shape[1], 2), 0.5 + 2.7 * shape[0]), layout="constrained")
    figure.suptitle(experiment.rows.__doc__ or "")
    for y, panels in zip(experiment.ys, figure.subplots(*shape, squeeze=False), strict=True):
        for axes, (name, rows) in zip(panels, tables.items(), strict=True):
            if isinstance(rows[0][experiment.x], str):
                axes.bar([row[experiment.x] for row in rows], [row[y] or 0 for row in rows])
            else:
                _draw_lines(axes, experiment, rows, y)
            axes.set(title=name, xlabel=experiment.x, ylabel=y)
    figure.savefig(path, dpi=90)

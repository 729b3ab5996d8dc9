"""Plots of the tables that the `paper` program writes."""

import csv
from collections.abc import Callable
from pathlib import Path

import numpy as np
from figures import panels, save
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

Rows = list[dict[str, str]]
Numbers = NDArray[np.float64]

ERROR = "relative volume error $E_v$"
LEVEL = r"level $l_\mathrm{max}$"
ROOT = r"$\sqrt{\mathrm{triangles}}$"


def column(rows: Rows, name: str) -> Numbers:
    return np.array([float(row[name]) for row in rows])


def groups(rows: Rows, *keys: str) -> dict[tuple[str, ...], Rows]:
    found: dict[tuple[str, ...], Rows] = {}
    for row in rows:
        found.setdefault(tuple(row[key] for key in keys), []).append(row)
    return found


def guide(panel: Axes, x: Numbers, y: Numbers, label: str = "second order") -> None:
    panel.plot(x, y, "--", color="0.55", label=label)
    panel.legend(fontsize=8, frameon=False)


def against_roots(panel: Axes, series: dict[str, Rows]) -> None:
    for (label, rows), marker in zip(series.items(), "os^+x1", strict=False):
        roots, errors = np.sqrt(column(rows, "triangles")), column(rows, "error")
        panel.loglog(roots, errors, marker=marker, mfc="none", lw=1, label=label)
    guide(panel, roots, 0.4 * errors[-1] * (roots[-1] / roots) ** 2)
    panel.set_xticks(roots, [f"{root:.0f}" for root in roots])
    panel.xaxis.set_minor_locator(NullLocator())
    panel.set(xlabel=ROOT)


def against_levels(panel: Axes, series: dict[str, Rows]) -> None:
    for label, rows in series.items():
        panel.semilogy(column(rows, "level"), column(rows, "error"), "o-", label=label)
    first = next(iter(series.values()))
    levels = column(first, "level")
    guide(panel, levels, 2.5 * column(first, "error")[0] / 4**levels)
    panel.set(xlabel=LEVEL, xticks=levels)


def ellipsoids(method: str, rows: Rows) -> Figure:
    figure, axes = panels(2)
    for panel, ((body,), own) in zip(axes, groups(rows, "body").items(), strict=True):
        meshes = groups(own, "side", "mesh").items()
        against_roots(panel, {"³ ".join(key): series for key, series in meshes})
        panel.set(title=f"{method}, {body}", ylabel=ERROR)
    return figure


def levels(sphere: Rows, cad: Rows) -> Figure:
    cases = {"Sphere on 16³ cubes": sphere, "CAD model on a refined mesh": cad}
    cases = {title: rows for title, rows in cases.items() if rows}
    figure, axes = panels(len(cases))
    for panel, (title, rows) in zip(axes, cases.items(), strict=True):
        against_levels(panel, {"SMCA": rows})
        panel.set(title=title, ylabel=ERROR)
    return figure


def octant(implicit: Rows, triangulated: Rows) -> Figure:
    figure, (left, right) = panels(2)
    if implicit:
        meshes = groups(implicit, "points").items()
        against_levels(left, {f"{points} points": rows for (points,), rows in meshes})
    if triangulated:
        methods = groups(triangulated, "method").items()
        against_roots(right, {method: rows for (method,), rows in methods})
    left.set(title="Implicit octant, SMCA", ylabel="absolute volume error")
    right.set(title="Triangulated octant", ylabel="absolute volume error")
    return figure


def times(rows: Rows) -> Figure:
    figure, axes = panels(2)
    methods = groups(rows, "method").items()
    for panel, ((method,), own) in zip(axes, methods, strict=True):
        for (side,), series in reversed(groups(own, "side").items()):
            x = column(series, "triangles per interface cell")
            seconds = column(series, "seconds")
            panel.loglog(x, seconds, "o-", label=f"{side}³ cubes")
        guide(panel, x, 0.4 * seconds[-1] * x / x[-1], "linear")
        panel.set(title=method, xlabel="triangles per interface cell")
        panel.set(ylabel="CPU seconds on one thread")
    return figure


def draw(tables: Path, images: Path) -> None:
    """Draws each plot for which there is a table."""

    def read(name: str) -> Rows:
        path = tables / f"{name}.csv"
        lines = path.read_text().splitlines() if path.exists() else []
        return list(csv.DictReader(lines))

    plots: dict[str, tuple[Callable[..., Figure], list[str]]] = {
        "smci": (lambda rows: ellipsoids("SMCI", rows), ["smci"]),
        "smca": (lambda rows: ellipsoids("SMCA", rows), ["smca"]),
        "levels": (levels, ["levels", "cad"]),
        "octant": (octant, ["implicit", "triangulated"]),
        "times": (times, ["times"]),
    }
    for name, (plot, sources) in plots.items():
        rows = [read(source) for source in sources]
        if any(rows):
            save(plot(*rows), images / f"{name}.png")

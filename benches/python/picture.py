"""Draws a slice of exact fractions beside the 0 or 1 of each cell's centre."""

import argparse
from pathlib import Path

import numpy as np
from figures import save
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray
from project import PROGRAMS, TARGET, build, run

Numbers = NDArray[np.float64]

WIDTH, HEIGHT, EDGE = 1.4, 1.0, 0.04
LEVEL = 0.37
# The x, y and radius of balls whose centres lie in the slice.
DROPS = [
    (0.42, 0.69, 0.19),
    (0.80, 0.80, 0.075),
    (1.06, 0.41, 0.17),
    (1.22, 0.83, 0.03),
]
BUBBLES = [(0.30, 0.18, 0.105), (0.66, 0.15, 0.055)]
WATER = LinearSegmentedColormap.from_list("water", ["#ffffff", "#6cc3e8", "#0b4f9c"])


def hexagons() -> list[Numbers]:
    """A warped honeycomb that covers the picture."""
    radius = EDGE / np.sqrt(3)
    angles = np.pi / 3 * (np.arange(6) + 0.5)
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    cells = []
    for row in range(-3, int(HEIGHT / (1.5 * radius)) + 4):
        for place in range(-3, int(WIDTH / EDGE) + 4):
            x, y = (ring + [EDGE * (place + row % 2 / 2), 1.5 * radius * row]).T
            warp = np.column_stack([np.sin(5 * y + 4 * x), np.sin(6 * x - 3 * y)])
            cells.append(np.column_stack([x, y]) + 0.035 * warp)
    return cells


def write_prisms(path: Path, cells: list[Numbers]) -> None:
    """One layer of polyhedra about z = 0, as a legacy VTK file."""
    corners, rings = np.unique(np.vstack(cells).round(9), axis=0, return_inverse=True)
    points = [f"{x} {y} {z}" for z in (-EDGE / 2, EDGE / 2) for x, y in corners]
    records = []
    for low in rings.reshape(-1, 6):
        high = low + len(corners)
        sides = [[low[k - 1], low[k], high[k], high[k - 1]] for k in range(6)]
        faces = [low[::-1].tolist(), high.tolist(), *sides]
        record = [len(faces), *(n for face in faces for n in (len(face), *face))]
        records.append([len(record), *record])
    lines = ["# vtk DataFile Version 4.2", "prisms", "ASCII"]
    lines += ["DATASET UNSTRUCTURED_GRID", f"POINTS {len(points)} double", *points]
    lines += [f"CELLS {len(records)} {sum(map(len, records))}"]
    lines += [" ".join(map(str, record)) for record in records]
    lines += [f"CELL_TYPES {len(records)}", *["42"] * len(records)]
    path.write_text("\n".join(lines) + "\n")


def distance(x: Numbers, y: Numbers) -> Numbers:
    """Zero on the interface within the slice."""

    def nearest(balls: list[tuple[float, float, float]]) -> Numbers:
        return np.asarray(np.min([np.hypot(x - a, y - b) - r for a, b, r in balls], 0))

    return np.maximum(np.minimum(y - LEVEL, nearest(DROPS)), -nearest(BUBBLES))


def draw(cells: list[Numbers], fields: dict[str, Numbers]) -> Figure:
    figure = Figure(figsize=(10, 3.7), dpi=120, layout="constrained")
    x, y = np.meshgrid(np.linspace(0, WIDTH, 700), np.linspace(0, HEIGHT, 500))
    for index, (title, alpha) in enumerate(fields.items()):
        panel = figure.add_subplot(1, len(fields), index + 1)
        tiles = PolyCollection(cells, array=alpha, cmap=WATER, clim=(0, 1))
        tiles.set(edgecolor="#9db4c8", linewidth=0.35)
        panel.add_collection(tiles)
        panel.contour(x, y, distance(x, y), [0], colors="#f76707", linewidths=1.2)
        panel.set(title=title, xlim=(0, WIDTH), ylim=(0, HEIGHT), aspect=1)
        panel.set_axis_off()
    figure.colorbar(tiles, ax=figure.axes, label="α", shrink=0.8, pad=0.015)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path, help="the PNG file to write")
    parser.add_argument("--no-build", action="store_true", help="use the last build")
    options = parser.parse_args()
    if not options.no_build:
        build()
    mesh, table, cells = TARGET / "picture.vtk", TARGET / "picture.csv", hexagons()
    write_prisms(mesh, cells)
    drops, bubbles = (
        [f"sphere:{x},{y},0,{radius}" for x, y, radius in balls]
        for balls in (DROPS, BUBBLES)
    )
    phase = [f"plane:0,{LEVEL},0,0,1,0", *drops, "--minus", *bubbles]
    run(PROGRAMS / "volfrac", mesh, *phase, "--distance", "full", "-o", table)
    columns = np.genfromtxt(table, delimiter=",", names=True)
    fields = {
        "0 or 1, by the cell's centre": 1.0 * (columns["distance"] < 0),
        "volfrac: the exact fraction": columns["alpha"],
    }
    save(draw(cells, fields), options.image)


if __name__ == "__main__":
    main()

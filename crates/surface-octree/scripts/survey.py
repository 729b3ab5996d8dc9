"""Runs volfrac on every STL and OBJ below a folder, and compares with libigl's winding number.

    python survey.py target/release/volfrac "$FOAM_TUTORIALS"

Each surface is immersed in a box mesh around it and in a rotated one. Needs numpy, scipy and libigl.
"""

import gzip
import io
import json
import resource
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import igl  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation  # type: ignore[import-untyped]

Array = NDArray[np.float64]
SIDE = 20
CPU_LIMIT = 10.0


def read(path: Path) -> tuple[Array, NDArray[np.int64]]:
    """The vertices and triangles as given, read without volfrac."""
    data = path.read_bytes()
    if path.suffix == ".gz":
        data = gzip.decompress(data)
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data)) as archive:
            member = archive.extractfile(archive.getmembers()[0])
            data = member.read() if member else b""
    rows = [line.split() for line in data.splitlines() if line.strip()]
    if ".obj" in path.suffixes:
        faces = [
            [int(word.split(b"/")[0]) - 1 for word in row[1:]]
            for row in rows
            if row[0] == b"f"
        ]
        fans = [[face[0], b, c] for face in faces for b, c in pairwise(face[1:])]
        return np.array([row[1:4] for row in rows if row[0] == b"v"], float), np.array(
            fans
        )
    corners = np.array([row[1:4] for row in rows if row[0] == b"vertex"], float)
    if not len(corners):
        record = np.dtype([("normal", "3f4"), ("corners", "9f4"), ("flags", "u2")])
        corners = (
            np.frombuffer(data[84:], record)["corners"].reshape(-1, 3).astype(float)
        )
    return corners, np.arange(len(corners)).reshape(-1, 3)


def write_box(path: Path, vertices: Array, axes: Array) -> Array:
    """Writes a mesh along `axes` with a margin around the vertices, and gives its cell centres."""
    low, high = (vertices @ axes).min(axis=0), (vertices @ axes).max(axis=0)
    margin = 0.13 * (high - low) + 0.01 * (high - low).max()
    steps = np.indices([SIDE + 1] * 3).reshape(3, -1).T / SIDE
    points = (low - margin + steps * (high - low + 2.1 * margin)) @ axes.T
    x, y = (SIDE + 1) ** 2, SIDE + 1
    first = np.flatnonzero((steps < 1).all(axis=1))
    cells = first[:, None] + np.array([0, x, x + y, y, 1, x + 1, x + y + 1, y + 1])
    with path.open("w") as file:
        file.write(
            "# vtk DataFile Version 3.0\nbox\nASCII\nDATASET UNSTRUCTURED_GRID\n"
        )
        file.write(
            f"POINTS {len(points)} double\n"
            + " ".join(map(repr, points.ravel().tolist()))
        )
        rows = np.insert(cells, 0, 8, axis=1).ravel().tolist()
        file.write(f"\nCELLS {len(cells)} {len(rows)}\n" + " ".join(map(str, rows)))
        file.write(f"\nCELL_TYPES {len(cells)}\n" + "12\n" * len(cells))
    return np.asarray(points[cells].mean(axis=1))


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def survey(command: str, surface: Path, folder: Path) -> tuple[str, str]:
    """The outcome for one surface, and its figures."""
    vertices, triangles = read(surface)
    mesh, table = folder / "box.vtk", folder / "alpha.csv"
    volumes, seconds = [], 0.0
    for axes in (Rotation.from_rotvec([0.4, -0.7, 0.3]).as_matrix(), np.eye(3)):
        centres = write_box(mesh, vertices, axes)
        start = cpu_seconds()
        arguments = [command, str(mesh), str(surface), "--json", "-o", str(table)]
        run = subprocess.run(arguments, capture_output=True, text=True, check=False)
        seconds = max(seconds, cpu_seconds() - start)
        if run.returncode:
            return "FAILED", run.stderr.strip()
        summary = json.loads(run.stdout)
        volumes.append(summary["volume"])
    change = abs(volumes[0] - volumes[1]) / (max(volumes) or 1.0)
    figures = f"{seconds:.2f} s, volume {volumes[1]:.6g} changes by {change:.0e}"
    if summary["warnings"]:
        alpha = np.loadtxt(table, delimiter=",", skiprows=1, usecols=2)
        uncut = (alpha == 0) | (alpha == 1)
        inside = abs(igl.fast_winding_number(vertices, triangles, centres[uncut])) > 0.5
        full = alpha[uncut] == 1
        figures += f"; of {full.sum()} full cells {(full & ~inside).sum()} are outside for libigl"
        figures += f", which fills {(inside & ~full).sum()} more"
    if seconds > CPU_LIMIT or (change > 1e-10 and not summary["warnings"]):
        return "FAILED", figures
    state = "repaired" if summary["warnings"] else "clean"
    return state + ("" if change <= 1e-10 else ", volume differs"), figures


def main() -> int:
    command, root = sys.argv[1], Path(sys.argv[2])
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for surface in sorted(root.rglob("*")):
            if surface.is_file() and surface.name.removesuffix(".gz").endswith(
                (".stl", ".stlb", ".obj")
            ):
                outcome, figures = survey(command, surface, Path(folder))
                tally[outcome] += 1
                print(f"{outcome}: {surface.relative_to(root)}: {figures}", flush=True)
    print(dict(tally))
    return int("FAILED" in tally)


if __name__ == "__main__":
    sys.exit(main())

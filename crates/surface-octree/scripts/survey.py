"""Runs volfrac on every STL and OBJ below a folder, and compares with libigl's winding number.

    python survey.py target/release/volfrac "$FOAM_TUTORIALS"

Each surface is immersed in a box mesh around it and in a rotated one. Then the mesh is cropped to the
surface's tight box, and to each of its halves, which must not change the cells that are left. With a
third argument, a folder, each surface that they do change is drawn there.
Needs numpy, scipy, libigl and matplotlib.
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
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation  # type: ignore[import-untyped]

Array = NDArray[np.float64]
SIDE = 20
CPU_LIMIT = 10.0
# Layers of cells around the tight box, and the part of the volume that cropping may change.
PAD = 3
CROP_LIMIT = 0.01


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
    levels = np.linspace(low - margin, high + 1.1 * margin, SIDE + 1).T
    return write_lattice(path, list(levels), axes)


def write_lattice(path: Path, levels: list[Array], axes: Array) -> Array:
    """Writes the hexahedra between these coordinates along `axes`, and gives their centres."""
    points = np.stack(np.meshgrid(*levels, indexing="ij"), -1).reshape(-1, 3) @ axes.T
    x, y = len(levels[1]) * len(levels[2]), len(levels[2])
    numbers = np.arange(len(points)).reshape([len(level) for level in levels])
    first = numbers[:-1, :-1, :-1].ravel()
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


def crop(
    command: str, surface: Path, folder: Path, picture: Path | None
) -> tuple[str, str]:
    """Whether cropping the mesh keeps the fractions, and if not, whether there is a word of it."""
    vertices, _ = read(surface)
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    if (high - low).min() < 1e-6 * (high - low).max():
        return "flat", "it has no tight box"
    levels = low[:, None] + np.outer(high - low, np.arange(-PAD, SIDE + PAD + 1) / SIDE)
    mesh, table = folder / "crop.vtk", folder / "alpha.csv"

    def run(block: list[slice]) -> tuple[Array, str]:
        kept = [
            level[part.start : part.stop + 1]
            for level, part in zip(levels, block, strict=True)
        ]
        write_lattice(mesh, kept, np.eye(3))
        arguments = [command, str(mesh), str(surface), "-o", str(table)]
        said = subprocess.run(
            arguments, capture_output=True, text=True, check=True
        ).stderr
        alpha = np.loadtxt(table, delimiter=",", skiprows=1, usecols=2)
        return alpha.reshape([len(level) - 1 for level in kept]), said.replace(
            f"{surface}: ", ""
        )

    count = SIDE + 2 * PAD
    everything = slice(0, count)
    whole, said_of_whole = run([everything] * 3)
    blocks = {"tight": [slice(PAD, PAD + SIDE)] * 3}
    for axis in range(3):
        for sign, half in ("-", slice(0, count // 2)), ("+", slice(count // 2, count)):
            blocks[sign + "xyz"[axis]] = [
                half if other == axis else everything for other in range(3)
            ]
    changed = {}
    for name, block in blocks.items():
        alpha, said = run(block)
        change = abs(alpha - whole[tuple(block)]).sum() / max(whole.sum(), 1.0)
        if change > CROP_LIMIT:
            changed[name] = np.full_like(whole, np.nan), change, said
            changed[name][0][tuple(block)] = alpha
    if not changed:
        return "kept", "cropping changes less than 1%"
    if picture:
        draw(
            picture,
            vertices,
            {"whole": whole} | {name: crop[0] for name, crop in changed.items()},
        )
    is_told = all(said or said_of_whole for _, _, said in changed.values())
    lines = [f"whole: {said_of_whole[:160]!r}"]
    lines += [
        f"{name} by {change:.2g}: {said[:160]!r}"
        for name, (_, change, said) in changed.items()
    ]
    return "changed" if is_told else "FAILED", "\n    ".join(lines)


def draw(path: Path, vertices: Array, fields: dict[str, Array]) -> None:
    """The vertices, and each field's mean along an axis, seen along all three."""
    figure = Figure(figsize=(1.5 * len(fields) + 1.5, 4.5))
    for axis, row in enumerate(figure.subplots(3, len(fields) + 1)):
        row[0].plot(*np.delete(vertices, axis, axis=1).T, ".", markersize=1)
        for plot, (name, field) in zip(row[1:], fields.items(), strict=True):
            mean = np.ma.masked_invalid(field).mean(axis=axis)
            plot.imshow(mean.T, origin="lower", vmin=0, vmax=1)
            plot.set_title(name)
        for plot in row:
            plot.set_axis_off()
    figure.suptitle(path.stem)
    figure.savefig(path, dpi=60)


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
                name = f"{tally.total()}-{surface.name}.png"
                picture = Path(sys.argv[3], name) if len(sys.argv) > 3 else None
                outcome, figures = crop(command, surface, Path(folder), picture)
                tally[outcome] += 1
                print(f"  {outcome}: {figures}", flush=True)
    print(dict(tally))
    return int("FAILED" in tally)


if __name__ == "__main__":
    sys.exit(main())

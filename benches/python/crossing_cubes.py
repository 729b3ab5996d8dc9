"""Unites cubes that are turned at random about one centre, beside Manifold.

Times are seconds of CPU, the least of a few runs. Ours is that of the whole command,
which also reads the file and fills a small mesh; Manifold's is the union alone.
"""

import argparse
import resource
import tempfile
from collections.abc import Callable
from pathlib import Path

import manifold3d  # type: ignore[import-not-found]
import numpy as np
from project import PROGRAMS, build, markdown, processor, run

RUNS = 3
# One cell that holds every cube, so that its fraction is the volume of their union.
UNIT_CELL = """# vtk DataFile Version 2.0
cell
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 8 double
0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1
CELLS 1 9
8 0 1 2 3 4 5 6 7
CELL_TYPES 1
12
"""


def cubes(count: int) -> list[manifold3d.Manifold]:
    angles = np.random.default_rng(1).uniform(0, 360, (count, 3))
    cube = manifold3d.Manifold.cube((0.5, 0.5, 0.5), True)
    return [cube.rotate(turn).translate((0.5, 0.5, 0.5)) for turn in angles]


def as_obj(bodies: list[manifold3d.Manifold]) -> str:
    lines: list[str] = []
    first = 1
    for mesh in (body.to_mesh64() for body in bodies):
        points = np.array(mesh.vert_properties)[:, :3].tolist()
        lines += (f"v {x!r} {y!r} {z!r}\n" for x, y, z in points)
        triangles = np.array(mesh.tri_verts, np.int64) + first
        lines += (f"f {a} {b} {c}\n" for a, b, c in triangles)
        first += len(points)
    return "".join(lines)


def cpu_seconds() -> float:
    both = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in both)


def timed(unite: Callable[[], float]) -> tuple[float, float]:
    """The least time, and the volume."""
    results = []
    for _ in range(RUNS):
        start = cpu_seconds()
        volume = unite()
        results.append((cpu_seconds() - start, volume))
    return min(results)


def compare(count: int, folder: Path) -> list[str]:
    bodies = cubes(count)
    (folder / "cell.vtk").write_text(UNIT_CELL)
    (folder / "cubes.obj").write_text(as_obj(bodies))

    def by_volfrac() -> float:
        arguments = ["cell.vtk", "cubes.obj", "-q", "-o", "alpha.csv"]
        run(PROGRAMS / "volfrac", *arguments, folder=folder)
        return float(np.loadtxt(folder / "alpha.csv", delimiter=",", skiprows=1)[2])

    def by_manifold() -> float:
        union = manifold3d.Manifold.batch_boolean(bodies, manifold3d.OpType.Add)
        return float(union.volume())

    (ours, our_volume), (theirs, their_volume) = timed(by_volfrac), timed(by_manifold)
    times = [f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}"]
    return [str(count), *times, f"{abs(our_volume / their_volume - 1):.0e}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("counts", nargs="*", type=int, default=[40, 200], metavar="CUBES")
    add("--no-build", action="store_true", help="use the program as last built")
    options = parser.parse_args()
    if not options.no_build:
        build()
    with tempfile.TemporaryDirectory() as folder:
        rows = [compare(count, Path(folder)) for count in options.counts]
    print(processor(), end="\n\n")
    print(markdown(["Cubes", "volfrac", "Manifold", "Ratio", "Volumes differ"], rows))


if __name__ == "__main__":
    main()

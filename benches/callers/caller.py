"""The calls of src/bin/bindings.rs, on the arrays that it left in this folder: caller.py SECONDS"""

import sys
from collections.abc import Callable
from time import perf_counter

import numpy as np
import volfrac as vf


def measure(make: Callable[[], vf.Mesh], surface: vf.Surface, expected: str) -> None:
    end, times = perf_counter() + float(sys.argv[1]), list[float]()
    while not times or perf_counter() < end:
        found, start = None, perf_counter()
        found = vf.immerse(make(), surface).alpha
        times.append(perf_counter() - start)
    if found is None or found.tobytes("F") != np.fromfile(expected).tobytes():
        raise SystemExit("the bits are not Rust's")
    print(min(times))


def main() -> None:
    points, vertices = (
        np.fromfile(name).reshape(-1, 3) for name in ("points", "vertices")
    )
    offsets, corners, owner, neighbour, triangles = (
        np.fromfile(name, np.int32)
        for name in ("offsets", "corners", "owner", "neighbour", "triangles")
    )
    side = round(len(np.fromfile("grid_alpha")) ** (1 / 3))
    surface = vf.Surface(vertices, triangles.reshape(-1, 3))

    def new_mesh() -> vf.Mesh:
        return vf.Mesh.from_faces(points, corners, owner, neighbour, offsets)

    kept = new_mesh()
    measure(lambda: kept, surface, "alpha")
    measure(new_mesh, surface, "alpha")
    measure(lambda: vf.Grid((0, 0, 0), (1, 1, 1), (side,) * 3), surface, "grid_alpha")


if __name__ == "__main__":
    main()

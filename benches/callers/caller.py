"""The calls of src/bin/bindings.rs, on the arrays that it left in this folder."""

import sys
from collections.abc import Callable
from time import perf_counter

import numpy as np
import volfrac as vf
from numpy.typing import NDArray


def measure(
    make: Callable[[], vf.Mesh], surface: vf.Surface, expected: NDArray[np.int64]
) -> float:
    start = perf_counter()
    found = vf.immerse(make(), surface).alpha
    seconds = perf_counter() - start
    if not np.array_equal(found.ravel("F").view(np.int64), expected):
        raise SystemExit("the bits are not Rust's")
    return seconds


def main() -> None:
    points, vertices = (
        np.fromfile(name).reshape(-1, 3) for name in ("points", "vertices")
    )
    offsets, corners, owner, neighbour, triangles = (
        np.fromfile(name, np.int32)
        for name in ("offsets", "corners", "owner", "neighbour", "triangles")
    )
    alpha, grid_alpha = (
        np.fromfile(name, np.int64) for name in ("alpha", "grid_alpha")
    )
    side = round(len(grid_alpha) ** (1 / 3))
    surface = vf.Surface(vertices, triangles.reshape(-1, 3))

    def new_mesh() -> vf.Mesh:
        return vf.Mesh.from_faces(points, corners, owner, neighbour, offsets)

    kept = new_mesh()
    calls = [
        (lambda: kept, alpha),
        (new_mesh, alpha),
        (lambda: vf.Grid((0, 0, 0), (1, 1, 1), (side,) * 3), grid_alpha),
    ]
    for line in sys.stdin:
        make, expected = calls[int(line)]
        print(measure(make, surface, expected), flush=True)


if __name__ == "__main__":
    main()

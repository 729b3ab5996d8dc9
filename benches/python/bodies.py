"""The surfaces of the comparison, as binary STL files that every tool reads alike."""

from dataclasses import dataclass
from pathlib import Path

import igl  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray
from project import PROGRAMS, run

RADIUS = 0.3
SPHERE_VOLUME = 4 / 3 * np.pi * RADIUS**3
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
Numbers = NDArray[np.float64]


def enclosed_volume(corners: Numbers) -> float:
    """Right also for a surface that is open along the coordinate planes."""
    return float(np.linalg.det(corners).sum() / 6)


@dataclass
class Body:
    name: str
    path: Path
    vertices: Numbers
    triangles: NDArray[np.int64]
    volume: float

    def closed(self) -> tuple[Numbers, NDArray[np.int64]]:
        """With any rim joined to the origin."""
        edges = self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        count = len(self.vertices)
        rim = edges[~np.isin(edges @ [count, 1], edges @ [1, count])]
        cone = np.column_stack([rim[:, ::-1], np.full(len(rim), count)])
        return np.vstack([self.vertices, [0, 0, 0]]), np.vstack([self.triangles, cone])


def load(name: str, path: Path) -> Body:
    corners = np.fromfile(path, FACET, offset=84)["corners"].astype(np.float64)
    # Adding zero turns -0 into 0, so that equal points have equal bytes.
    keys = (corners.reshape(-1, 3) + 0.0).view("V24").ravel()
    unique, indices = np.unique(keys, return_inverse=True)
    vertices = unique.view(np.float64).reshape(-1, 3)
    triangles = indices.reshape(-1, 3).astype(np.int64)
    name = f"{name}, {len(triangles):,} triangles"
    return Body(name, path, vertices, triangles, enclosed_volume(corners))


def sphere(out: Path, divisions: int) -> Body:
    path = out / f"sphere-{divisions}.stl"
    if not path.exists():
        run(PROGRAMS / "peers", "sphere", RADIUS, divisions, path)
    return load("sphere", path)


def read_corners(file: Path) -> Numbers:
    vertices, triangles = igl.read_triangle_mesh(file)
    return np.asarray(vertices[triangles], np.float64)


def outward(name: str, corners: Numbers, path: Path) -> Body:
    """The peers take the normals as given."""
    facets = np.zeros(len(corners), FACET)
    facets["corners"] = corners if enclosed_volume(corners) > 0 else corners[:, ::-1]
    path.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())
    return load(name, path)


def drop(out: Path, file: Path) -> Body:
    return outward("drop", read_corners(file), out / "drop.stl")


def cad_model(out: Path, file: Path) -> Body:
    """Scaled into the unit cube. Its shells overlap, so its volume is their union's."""
    corners = read_corners(file)
    low, high = corners.min((0, 1)), corners.max((0, 1))
    corners = 0.503 + 0.871 * (corners - (low + high) / 2) / (high - low).max()
    body = outward("CAD model", corners, out / "cad.stl")
    body.volume = float(run(PROGRAMS / "peers", "enclosed", body.path))
    return body

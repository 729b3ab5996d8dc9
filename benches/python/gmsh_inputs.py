"""Meshes made by Gmsh. A file that exists is kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import gmsh  # type: ignore[import-untyped]

DELAUNAY = 1
FRONTAL = 6


@contextmanager
def meshed(path: Path, dimension: int, edge: float) -> Iterator[None]:
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield
        gmsh.model.occ.synchronize()
        for name, value in {
            "MeshSizeMin": edge,
            "MeshSizeMax": edge,
            "Algorithm": FRONTAL,
            "Algorithm3D": DELAUNAY,
            "MshFileVersion": 2.2,  # The one that gmshToFoam knows best.
        }.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(dimension)
        partial = path.with_stem("partial")
        gmsh.write(str(partial))
        partial.rename(path)
    finally:
        gmsh.finalize()


def tetrahedra(folder: Path, side: int) -> Path:
    """The unit cube, with edges of about 1 / side."""
    path = folder / f"cube-{side}.msh"
    if not path.exists():
        with meshed(path, 3, 1 / side):
            gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    return path


def sphere(folder: Path, side: int) -> Path:
    """The sphere of radius 0.5 about the origin, with edges of about 1 / side."""
    path = folder / f"sphere-{side}.stl"
    if not path.exists():
        with meshed(path, 2, 1 / side):
            gmsh.model.occ.addSphere(0, 0, 0, 0.5)
    return path

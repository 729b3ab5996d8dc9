"""Meshes and values as data sets of pyvista, which is imported only when one is asked for."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Integers, starts

if TYPE_CHECKING:
    from ._mesh import Mesh

POLYGON, PIXEL, VOXEL = 7, 8, 11


def pyvista() -> Any:
    try:
        import pyvista
    except ImportError as error:
        raise ImportError(
            "to_pyvista needs the package pyvista; install it with `pip install pyvista`"
        ) from error
    return pyvista


def rectilinear(coordinates: tuple[Floats, ...]) -> Any:
    return pyvista().RectilinearGrid(*(axis.copy() for axis in coordinates))


def boxes(coordinates: tuple[Floats, ...], cells: Integers) -> Any:
    """Some cells of a grid. Each has its own points, so that nothing grows with the grid."""
    dimensions = len(coordinates)
    shape = [len(axis) - 1 for axis in coordinates]
    corners = np.arange(2**dimensions)
    points = np.zeros((len(cells), len(corners), 3))
    for axis, index in enumerate(np.unravel_index(cells, shape, order="F")):
        points[..., axis] = coordinates[axis][index[:, None] + (corners >> axis & 1)]
    nodes = np.arange(len(cells) * len(corners)).reshape(-1, len(corners))
    listed = np.insert(nodes, 0, len(corners), axis=1).ravel()
    types = np.full(len(cells), VOXEL if dimensions == 3 else PIXEL, np.uint8)
    return pyvista().UnstructuredGrid(listed, types, points.reshape(-1, 3))


def polyhedra(mesh: "Mesh", cells: Integers) -> Any:
    types, listed = mesh._native.vtk_cells(np.ascontiguousarray(cells, np.int64))
    return pyvista().UnstructuredGrid(listed, types, mesh.points.copy())


def polygons(mesh: "Mesh", cells: Integers) -> Any:
    """Some cells of a layer of prisms, as the polygons that they stand for."""
    front, back = np.split(mesh.points, 2)
    offsets, indices = mesh.faces.offsets, mesh.faces.indices
    is_back = np.minimum.reduceat(indices, offsets[:-1]) >= len(front)
    back_faces = np.empty(mesh.shape, np.int64)
    back_faces[mesh.owner[is_back]] = np.flatnonzero(is_back)
    faces = back_faces[cells]
    lengths = np.diff(offsets)[faces]
    ends = starts(lengths)
    places = np.arange(ends[-1]) + np.repeat(offsets[faces] - ends[:-1], lengths)
    listed = np.insert(indices[places] - len(front), ends[:-1], lengths)
    types = np.full(len(cells), POLYGON, np.uint8)
    return pyvista().UnstructuredGrid(listed, types, (front + back) / 2)


def filled(data: Any, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Copies arrays into the cell data or the point data. The first becomes the active one."""
    for name, values in arrays.items():
        data[name] = np.array(values, order="C")
    data.active_scalars_name = next(iter(arrays), None)


def rows(result: Any, mesh: "Mesh", names: tuple[str, ...]) -> Any:
    """A cell for each of a result's `cell`, with these of its attributes as cell data."""
    data = mesh._some_cells(result.cell)
    if len(result.cell):
        filled(data.cell_data, {name: getattr(result, name) for name in names})
    return data

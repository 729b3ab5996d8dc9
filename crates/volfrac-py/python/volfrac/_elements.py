"""The cells of numpy, pyvista, meshio and trimesh. None of those three packages is imported."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Integers, floats, integers, lists, points_in_space, starts
from ._errors import VolfracError

Elements = tuple[Floats, Integers, Integers, Integers, tuple[str, Floats] | None]
"""Points, types, offsets and nodes, and the name and values of the array that marks ghost cells."""

POLYGON, POLYHEDRON = 7, 42
SOLIDS_BY_CORNERS = {4: 10, 5: 14, 6: 13, 8: 12}
# Lagrange's types take any number of nodes after the corners.
MESHIO_TYPES = {
    "vertex": 1,
    "line": 4,
    "curve": 4,
    "polygon": POLYGON,
    "pixel": 8,
    "voxel": 11,
    "penta_prism": 15,
    "hexa_prism": 16,
    "polyhedron": POLYHEDRON,
    "triangle": 69,
    "quad": 70,
    "quadrilateral": 70,
    "tetra": 71,
    "tetrahedron": 71,
    "hexahedron": 72,
    "wedge": 73,
    "pyramid": 74,
}
GHOST_ARRAYS = ("vtkGhostType", "vtkGhostLevels")


def of_arrays(
    points: ArrayLike, cells: Any, types: ArrayLike | None, offsets: ArrayLike | None
) -> Elements:
    points = floats("points", points, (None, 3), (None, 2))
    ends, nodes = lists("cells", cells, offsets, np.int64)
    if types is None:
        types = POLYGON if points.shape[1] == 2 else solid_types(np.diff(ends))
    kinds = integers("types", types, np.int64, (), (None,))
    if kinds.ndim == 0:
        kinds = np.full(max(len(ends) - 1, 0), kinds)
    return points_in_space("points", points), kinds, ends, nodes, None


def solid_types(corners: Integers) -> Integers:
    types = np.zeros_like(corners)
    for count, kind in SOLIDS_BY_CORNERS.items():
        types[corners == count] = kind
    for cell in np.flatnonzero(types == 0)[:1]:
        raise VolfracError(
            f"cell {cell} has {corners[cell]} points, so it is no tetrahedron, pyramid, "
            "wedge or hexahedron; give its VTK type in types"
        )
    return types


def of_source(source: Any) -> Elements:
    if hasattr(source, "cast_to_unstructured_grid"):
        return of_pyvista(source.cast_to_unstructured_grid())
    if hasattr(source, "cells_dict") and hasattr(source, "points"):
        return of_meshio(source)
    raise TypeError(
        f"expected a data set of pyvista or a mesh of meshio, not {type(source).__name__}; "
        "read a file with read_mesh or read_surface, and join a MultiBlock with its combine()"
    )


def is_trimesh(source: Any) -> bool:
    """Whether it is a `Trimesh` or a `Scene` of the package trimesh, or of a class derived from one."""
    return any(
        kind.__module__.startswith("trimesh.") and kind.__name__ in ("Trimesh", "Scene")
        for kind in type(source).__mro__
    )


def of_trimesh(source: Any) -> tuple[ArrayLike, ArrayLike]:
    """The vertices and the triangles. The parts of a scene are joined, each in its place."""
    mesh = source if hasattr(source, "faces") else source.to_mesh()
    return np.reshape(mesh.vertices, (-1, 3)), np.reshape(mesh.faces, (-1, 3))


def axes_of(source: Any) -> list[Floats] | None:
    """The coordinates of a pyvista grid that lies along the three axes and hides no cell."""
    is_a = getattr(source, "IsA", lambda _: False)
    if not (is_a("vtkImageData") or is_a("vtkRectilinearGrid")):
        return None
    is_turned = not np.array_equal(
        getattr(source, "direction_matrix", np.eye(3)), np.eye(3)
    )
    has_ghosts = ghosts_of(source.cell_data) or ghosts_of(source.point_data)
    if is_turned or min(source.dimensions) < 2 or has_ghosts:
        return None
    grid = source.cast_to_rectilinear_grid() if is_a("vtkImageData") else source
    axes = [
        floats("the coordinates", axis, (None,)) for axis in (grid.x, grid.y, grid.z)
    ]
    return axes if all((np.diff(axis) > 0).all() for axis in axes) else None


def of_pyvista(grid: Any) -> Elements:
    types = np.array(grid.celltypes, np.int64)
    offsets, nodes = vtk_lists(grid.GetCells())
    if (types == POLYHEDRON).any():
        offsets, nodes = with_faces(grid, types == POLYHEDRON, offsets, nodes)
    points = points_in_space("points", grid.points)
    return points, types, offsets, nodes, ghosts_of(grid.cell_data)


def ghosts_of(arrays: Any) -> tuple[str, Floats] | None:
    for name in GHOST_ARRAYS:
        if name in arrays:
            return name, np.array(arrays[name], np.float64).ravel()
    return None


def vtk_lists(cells: Any) -> tuple[Integers, Integers]:
    if cells is None or cells.GetNumberOfCells() == 0:
        return starts([]), np.zeros(0, np.int64)
    nodes = np.array(memoryview(cells.GetConnectivityArray()), np.int64)
    # Where all cells are of one size, VTK may store no offsets.
    if (size := cells.IsHomogeneous()) > 0:
        return np.arange(cells.GetNumberOfCells() + 1, dtype=np.int64) * size, nodes
    return np.array(memoryview(cells.GetOffsetsArray()), np.int64), nodes


def with_faces(
    grid: Any, is_polyhedron: Any, offsets: Integers, nodes: Integers
) -> tuple[Integers, Integers]:
    """Replaces each polyhedron's points by its number of faces, then each face's length and points."""
    if not hasattr(grid, "GetPolyhedronFaces"):
        raise VolfracError(
            "polyhedra need VTK 9.4 or later; or save the mesh as .vtu, and use read_mesh"
        )
    face_offsets, corners = vtk_lists(grid.GetPolyhedronFaces())
    cell_offsets, faces = vtk_lists(grid.GetPolyhedronFaceLocations())
    sizes, counts = np.diff(face_offsets), np.diff(cell_offsets)
    counted = np.insert(corners, face_offsets[:-1], sizes)
    items = np.concatenate([nodes, counts, counted])

    # Each cell is some stretches of the items: its nodes or its count, and then its faces.
    heads = np.where(is_polyhedron, len(nodes) + np.arange(len(counts)), offsets[:-1])
    head_lengths = np.where(is_polyhedron, 1, np.diff(offsets))
    firsts = len(nodes) + len(counts) + face_offsets[faces] + faces
    firsts = np.insert(firsts, cell_offsets[:-1], heads)
    lengths = np.insert(sizes[faces] + 1, cell_offsets[:-1], head_lengths)
    ends = starts(lengths)
    places = np.arange(ends[-1]) + np.repeat(firsts - ends[:-1], lengths)
    return ends[cell_offsets + np.arange(len(cell_offsets))], items[places]


def of_meshio(mesh: Any) -> Elements:
    empty = np.zeros(0, np.int64)
    types, lengths, nodes = [empty], [empty], [empty]
    for block in mesh.cells:
        name = block.type.lower().removeprefix("vtk_lagrange_").rstrip("0123456789")
        if name not in MESHIO_TYPES:
            raise VolfracError(f"cells of the type {block.type} are not supported")
        rows = block.data
        if name == "polyhedron":
            rows = [
                [len(faces), *(item for face in faces for item in (len(face), *face))]
                for faces in rows
            ]
        offsets, block_nodes = lists("cells", rows, None, np.int64)
        types.append(np.full(len(rows), MESHIO_TYPES[name], np.int64))
        lengths.append(np.diff(offsets))
        nodes.append(block_nodes)
    # meshio has an array for each block of cells.
    marks = {
        name: np.concatenate([np.ravel(block) for block in mesh.cell_data[name]])
        for name in GHOST_ARRAYS
        if name in mesh.cell_data
    }
    return (
        points_in_space("points", mesh.points),
        np.concatenate(types),
        starts(np.concatenate(lengths)),
        np.concatenate(nodes),
        ghosts_of(marks),
    )

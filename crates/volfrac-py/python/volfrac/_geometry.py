"""What the calls on cut cells return.

The arrays are read-only, and made on first use. On a grid, cells are indices into an array raveled
with `order="F"`. Bodies are counted in the order in which they were combined.
"""

from functools import cached_property
from typing import Any

import numpy as np

from . import _native, _pyvista
from ._arrays import Floats, Integers
from ._columns import Columns, Geometry
from ._errors import VolfracError
from ._mesh import Mesh
from ._recipe import Step, vertex_counts


class Interface(Geometry):
    """The boundary of a phase as triangles that each lie in one cell, from `interface`."""

    @cached_property
    def points(self) -> Floats:
        """The corners of the triangles, which are not welded."""
        return self._vectors("InterfacePoints")

    @cached_property
    def triangles(self) -> Integers:
        """The three `points` of each triangle, anticlockwise as seen from outside the phase."""
        return self._indices("TriangleCorners").reshape(-1, 3)

    @cached_property
    def cell(self) -> Integers:
        """The cell of each triangle. One that lies on a face belongs to the cell on its wet side."""
        return self._indices("TriangleCells")

    @cached_property
    def body(self) -> Integers:
        """The body of each triangle."""
        return self._indices("TriangleBodies")

    @cached_property
    def source(self) -> Integers:
        """The given triangle of its body that each triangle is a part of, or -1."""
        return self._indices("TriangleSources")

    @cached_property
    def region(self) -> Integers:
        """The region of each triangle, as an index into `region_names`, or -1."""
        return self._indices("TriangleRegions")

    @cached_property
    def region_names(self) -> list[str]:
        """The names of the regions of all bodies, each once: an STL's solids, or an OBJ's groups."""
        return self._native.region_names()

    def to_pyvista(self) -> Any:
        """The triangles as a surface of pyvista, with the other arrays as its cell data."""
        if not len(self.triangles):
            return _pyvista.pyvista().PolyData()
        cells = np.insert(self.triangles, 0, 3, axis=1).ravel()
        surface = _pyvista.pyvista().PolyData(self.points.copy(), cells)
        names = ("body", "cell", "source", "region")
        _pyvista.filled(
            surface.cell_data, {name: getattr(self, name) for name in names}
        )
        return surface

    def __repr__(self) -> str:
        triangles, points = self._counts
        return f"<volfrac.Interface of {triangles} triangles and {points} points>"


class Pieces(Geometry):
    """A phase as a finite-volume mesh, from `pieces`.

    Its cells are the connected pieces of the phase in each cell. Its faces, the links, are the wet
    parts of the mesh's faces. The `area_vectors` of a piece's links, taken outward, and its
    `interface_area_vectors` add up to zero.
    """

    @cached_property
    def cell(self) -> Integers:
        """The cell of each piece, in ascending order."""
        return self._indices("PieceCells")

    @cached_property
    def volume(self) -> Floats:
        """The volume of each piece."""
        return self._scalars("PieceVolumes")

    @cached_property
    def centroid(self) -> Floats:
        """The centroid of each piece."""
        return self._vectors("PieceCentroids")

    @cached_property
    def interface_area_vectors(self) -> Floats:
        """The integral of the outward normal over the interface and the baffles of each piece."""
        return self._vectors("PieceAreaVectors")

    @cached_property
    def component(self) -> Integers:
        """The connected part of the whole phase that each piece is in. The largest is 0."""
        return self._indices("PieceComponents")

    @cached_property
    def component_volumes(self) -> Floats:
        """The volume of each component, in falling order."""
        return self._scalars("ComponentVolumes")

    @cached_property
    def face(self) -> Integers:
        """The face of the mesh that each link is a part of."""
        return self._indices("LinkFaces")

    @cached_property
    def owner(self) -> Integers:
        """For each link, the piece that its area vector points out of."""
        return self._indices("LinkOwners")

    @cached_property
    def neighbour(self) -> Integers:
        """For each link, the piece on the other side, or -1 at a wall or another rank."""
        return self._indices("LinkNeighbours")

    @cached_property
    def remote_rank(self) -> Integers:
        """For each link, the other rank that it leads to, or -1. A mesh of Python has one rank."""
        return self._indices("LinkRemoteRanks")

    @cached_property
    def remote_piece(self) -> Integers:
        """For each link, the piece of the `remote_rank` that it leads to, or -1."""
        return self._indices("LinkRemotePieces")

    @cached_property
    def area_vectors(self) -> Floats:
        """The area vector of each link, out of its owner."""
        return self._vectors("LinkAreaVectors")

    @cached_property
    def centroids(self) -> Floats:
        """The centroid of each link."""
        return self._vectors("LinkCentroids")

    def to_pyvista(self) -> Any:
        """The centroids of the pieces as a cloud of pyvista, with their arrays as its point data."""
        return self._cloud(
            self.centroid, "component", "cell", "volume", "interface_area_vectors"
        )

    def __repr__(self) -> str:
        pieces, links, components = self._counts
        return f"<volfrac.Pieces: {pieces} pieces, {links} links and {components} components>"


class InterfaceQuadrature(Columns):
    """A rule on the interface. It is exact for polynomials, and for those times the normal."""

    @cached_property
    def cell(self) -> Integers:
        """The cell of each point. One on a face belongs to the cell on the wet side."""
        return self._indices("InterfaceNodeCells")

    @cached_property
    def body(self) -> Integers:
        """The body that each point lies on. The points of each body are a rule by themselves."""
        return self._indices("InterfaceNodeBodies")

    @cached_property
    def points(self) -> Floats:
        """The points of all cells."""
        return self._vectors("InterfaceNodePoints")

    @cached_property
    def weights(self) -> Floats:
        """The positive weight of each point. Those of a cell add up to the interface's area in it."""
        return self._scalars("InterfaceNodeWeights")

    @cached_property
    def normals(self) -> Floats:
        """The unit normal at each point, out of the phase."""
        return self._vectors("InterfaceNodeNormals")

    def to_pyvista(self) -> Any:
        """The points as a cloud of pyvista, with the other arrays as its point data."""
        return self._cloud(self.points, "weights", "cell", "body", "normals")

    def __repr__(self) -> str:
        return f"<volfrac.InterfaceQuadrature of {self._counts[1]} points>"


class Quadrature(Geometry):
    """Points and weights that integrate over a phase in each cell, from `quadrature`."""

    interface: InterfaceQuadrature
    """The rule of the same degree on the interface."""

    def __init__(self, native: _native.Geometry) -> None:
        super().__init__(native)
        self.interface = InterfaceQuadrature(native)

    @cached_property
    def cell(self) -> Integers:
        """The cell of each point, in ascending order."""
        return self._indices("NodeCells")

    @cached_property
    def points(self) -> Floats:
        """The points of all cells. Each lies in the phase and in its cell."""
        return self._vectors("NodePoints")

    @cached_property
    def weights(self) -> Floats:
        """The positive weight of each point. Those of a cell add up to the phase's volume in it."""
        return self._scalars("NodeWeights")

    def to_pyvista(self) -> Any:
        """The points as a cloud of pyvista, with `weights` and `cell` as its point data."""
        return self._cloud(self.points, "weights", "cell")

    def __repr__(self) -> str:
        inside, on = self._counts
        return f"<volfrac.Quadrature of {inside} points, and {on} on the interface>"


class Derivative(Geometry):
    """The gradient of each cell's fraction by each vertex that changes it, from `derivative`.

    The rows are in ascending order of cell, body and vertex.
    """

    def __init__(self, native: _native.Geometry, mesh: Mesh, step: Step) -> None:
        super().__init__(native)
        self._mesh, self._step = mesh, step

    @cached_property
    def cell(self) -> Integers:
        """The cell of each row."""
        return self._indices("GradientCells")

    @cached_property
    def body(self) -> Integers:
        """The body of each row."""
        return self._indices("GradientBodies")

    @cached_property
    def vertex(self) -> Integers:
        """The vertex of each row, as an index into the `vertices` of its body."""
        return self._indices("GradientVertices")

    @cached_property
    def values(self) -> Floats:
        """The gradient of each row's fraction by its vertex, where that is after any placement."""
        return self._vectors("Gradients")

    @cached_property
    def _vertex_counts(self) -> list[int]:
        return vertex_counts(self._step)

    def matrix(self, body: int = 0) -> Any:
        """The Jacobian of the fractions by the vertices of one body, as a `csr_matrix` of scipy.

        It has a row for each cell, and the column 3 v + k for coordinate k of vertex v. A body that
        is no surface has no columns.
        """
        counts = self._vertex_counts
        if body not in range(len(counts)):
            raise VolfracError(
                f"there is no body {body!r}; those of this phase are 0 to {len(counts) - 1}"
            )
        try:
            from scipy import sparse  # type: ignore[import-untyped, unused-ignore]
        except ImportError as error:
            raise ImportError(
                "matrix needs the package scipy; install it with `pip install scipy`"
            ) from error
        chosen = self.body == body
        rows = np.repeat(self.cell[chosen], 3)
        columns = (3 * self.vertex[chosen, None] + np.arange(3)).ravel()
        shape = (int(np.prod(self._mesh.shape)), 3 * counts[body])
        return sparse.csr_matrix((self.values[chosen].ravel(), (rows, columns)), shape)

    def to_pyvista(self) -> Any:
        """A data set of pyvista with a cell for each row, and the rows as its cell data."""
        return _pyvista.rows(self, self._mesh, ("values", "cell", "body", "vertex"))

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        # The phase was kept only to count its vertices, and it may hold a function that cannot be pickled.
        state.pop("_step", None)
        return state

    def __repr__(self) -> str:
        return f"<volfrac.Derivative of {self._counts[0]} rows in {self._mesh!r}>"

"""What the calls return."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from . import _native, _pyvista
from ._arrays import Floats, Integers
from ._errors import VolfracError, warn
from ._mesh import Mesh, x_fastest
from ._phase import Phase, PhaseLike, native_of

CELL_MOMENTS = (
    "phase_centroids",
    "interface_areas",
    "interface_area_vectors",
    "interface_normals",
    "interface_centroids",
)


@dataclass(frozen=True, eq=False)
class CutMoments:
    """The moments at the interface as rows, from `Immersion.cut_moments`.

    Each array holds what the one of its name in `Immersion` has for these cells or faces.
    """

    cell: Integers
    """The cells that the interface cuts or touches, in ascending order. A full cell is among them
    if the interface lies on one of its faces. On a grid, cells are indices into an array raveled
    with `order="F"`."""
    face: Integers
    """The faces of the `wet_` arrays, in ascending order. Any other is all wet or all dry, as its
    cells are."""
    alpha: Floats
    phase_centroids: Floats
    interface_areas: Floats
    interface_area_vectors: Floats
    interface_normals: Floats
    interface_centroids: Floats
    wet_fractions: Floats
    wet_area_vectors: Floats
    wet_centroids: Floats
    _mesh: Mesh

    def to_pyvista(self) -> Any:
        """These cells alone as a data set of pyvista, with their rows as cell data."""
        return _pyvista.rows(self, self._mesh, ("alpha", "cell", *CELL_MOMENTS))

    def __repr__(self) -> str:
        return (
            f"<volfrac.CutMoments of {len(self.cell)} cells and {len(self.face)} faces>"
        )


class Immersion:
    """A phase on a mesh, from `immerse`.

    Its arrays are read-only views of the library's memory, and on a `Grid` are made on first
    use. The centroids and the `interface_` and `wet_` arrays need `moments=True`. Vectors have
    x, y and z along their last axis. The faces of a grid come axis by axis, each set with x
    running fastest. In two dimensions the cells are prisms of thickness 1, whose fronts and
    backs are faces too.
    """

    def __init__(self, native: _native.Immersion, mesh: Mesh, job: _native.Job) -> None:
        self._native, self._mesh, self._job = native, mesh, job
        self._arrays: dict[int, Floats] = {}

    def _array(self, quantity: int) -> Floats:
        if quantity not in self._arrays:
            self._arrays[quantity] = self._native.array(self._mesh._native, quantity)
        return self._arrays[quantity]

    @property
    def volume(self) -> float:
        """The volume of the phase in the mesh."""
        return self._native.volume()

    @property
    def warnings(self) -> list[str]:
        """What was repaired or looks suspicious. Each was also issued as a `VolfracWarning`."""
        return self._native.remarks[0]

    @property
    def notes(self) -> list[str]:
        """Remarks on what was done, which do not put the result in doubt."""
        return self._native.remarks[1]

    @property
    def alpha(self) -> Floats:
        """The fraction of each cell's volume that is in the phase."""
        return self._mesh._per_cell(self._array(0))

    @property
    def distances(self) -> Floats:
        """The signed distance at each cell's centre, if `distances` were asked for."""
        return self._mesh._per_cell(self._array(1))

    @property
    def point_distances(self) -> Floats:
        """The signed distance at each point, if `point_distances` were asked for."""
        return self._mesh._per_point(self._array(2))

    @property
    def phase_centroids(self) -> Floats:
        """The centroid of the phase in each cell; that of the cell if it is full or empty."""
        return self._mesh._per_cell(self._array(3).reshape(-1, 3))

    @property
    def interface_areas(self) -> Floats:
        """The area of the interface in each cell."""
        return self._mesh._per_cell(self._array(4))

    @property
    def interface_area_vectors(self) -> Floats:
        """The integral of the normal over the interface in each cell."""
        return self._mesh._per_cell(self._array(5).reshape(-1, 3))

    @property
    def interface_normals(self) -> Floats:
        """The direction of the interface's area vector in each cell, or zero."""
        return self._mesh._per_cell(self._array(6).reshape(-1, 3))

    @property
    def interface_centroids(self) -> Floats:
        """The centroid of the interface in each cell, or of the phase if there is no interface."""
        return self._mesh._per_cell(self._array(7).reshape(-1, 3))

    @property
    def wet_fractions(self) -> Floats:
        """The fraction of each face's area that is in the phase."""
        return self._array(8)

    @property
    def wet_area_vectors(self) -> Floats:
        """The area vector of the wet part of each face, out of its owner."""
        return self._array(9).reshape(-1, 3)

    @property
    def wet_centroids(self) -> Floats:
        """The centroid of the wet part of each face; that of the face if it is all wet or dry."""
        return self._array(10).reshape(-1, 3)

    @property
    def apertures(self) -> tuple[Floats, ...]:
        """The `wet_fractions` of a grid, as an array for each of its axes.

        `apertures[0][i, j, k]` belongs to the face between the cells `[i - 1, j, k]` and
        `[i, j, k]`, so that array is one longer along x than `alpha`.
        """
        coordinates = self._mesh._native.coordinates()
        if coordinates is None:
            raise VolfracError(
                "only a grid has apertures along axes; take the wet_fractions of this mesh"
            )
        arrays = []
        for axis in range(len(coordinates)):
            shape = [len(ends) - 1 for ends in coordinates]
            shape[axis] += 1
            values = self._native.apertures(self._mesh._native, axis)
            arrays.append(x_fastest(values, tuple(shape)))
        return tuple(arrays)

    def cut_moments(self) -> CutMoments:
        """The moments of only the cells and faces at the interface. It makes no array of all cells."""
        scalars, vectors = (0, 4, 8), (3, 5, 6, 7, 9, 10)
        cell, face, columns = self._native.rows(self._mesh._native, scalars + vectors)
        alpha, areas, wet_fractions = columns[: len(scalars)]
        centroids, area_vectors, normals, centres, wet_vectors, wet_centroids = (
            column.reshape(-1, 3) for column in columns[len(scalars) :]
        )
        return CutMoments(
            cell,
            face,
            alpha,
            centroids,
            areas,
            area_vectors,
            normals,
            centres,
            wet_fractions,
            wet_vectors,
            wet_centroids,
            self._mesh,
        )

    def to_pyvista(self) -> Any:
        """The mesh as a data set of pyvista, with copies of `alpha` and of the other arrays that
        were computed for its cells and points."""
        has_distances, has_point_distances, has_moments = self._native.extras()
        names = ["alpha", "distances"] if has_distances else ["alpha"]
        if has_moments:
            names.extend(CELL_MOMENTS)
        arrays = {name: getattr(self, name) for name in names}
        data = cells_to_pyvista(self._mesh, arrays)
        if has_point_distances:
            distances = self._mesh._as_rows(self.point_distances)
            data.point_data.set_array(distances.copy(), "point_distances")
        return data

    def cut_fractions(self) -> tuple[Integers, Floats]:
        """The cells with 0 < α < 1, as indices into `alpha.ravel(order="F")`, and their fractions.

        It makes no array of all cells.
        """
        return self._native.cut()

    def update(self, phase: PhaseLike) -> None:
        """Becomes what `immerse` would give for this phase, with the same options.

        For one `Surface`, which may have moved any distance, the cost follows the cells near it.
        Arrays that you still hold keep their values, at the price of a copy.
        """
        self._arrays.clear()
        self._job.update(self._mesh._native, native_of(phase), self._native)
        warn(self.warnings)

    def __repr__(self) -> str:
        cut = f"{self._native.cut_count()} cut cells"
        return f"<volfrac.Immersion of volume {self.volume!r} with {cut} in {self._mesh!r}>"


class BodyFractions:
    """Each of many bodies by itself, from `immerse_each`.

    With `moments=True` the centroids and the `interface_` arrays have the same rows as `cell`,
    and mean what they do in `Immersion`. They are made on first use.
    """

    cell: Integers
    """With `body` and `alpha`, a row wherever a body has some of a cell: body by body, and then
    by cell. On a grid, cells are indices into an array raveled with `order="F"`."""
    body: Integers
    alpha: Floats
    warnings: list[str]
    """What was repaired or looks suspicious, each after the number of its body."""

    def __init__(self, native: _native.Bodies, mesh: Mesh, job: _native.Job) -> None:
        self._native, self._mesh, self._job = native, mesh, job
        self.cell, self.body, self.alpha = native.rows(mesh._native)
        self.warnings = numbered("body", native.remarks())

    def _column(self, quantity: int) -> Floats:
        return self._native.column(self._mesh._native, quantity)

    @cached_property
    def phase_centroids(self) -> Floats:
        """The centroid of the body's part of the cell."""
        return self._column(3).reshape(-1, 3)

    @cached_property
    def interface_areas(self) -> Floats:
        """The area of the body's surface in the cell. A full cell has what lies on its faces."""
        return self._column(4)

    @cached_property
    def interface_area_vectors(self) -> Floats:
        """The integral of the normal over the body's surface in the cell."""
        return self._column(5).reshape(-1, 3)

    @cached_property
    def interface_normals(self) -> Floats:
        """The direction of the area vector, or zero."""
        return self._column(6).reshape(-1, 3)

    @cached_property
    def interface_centroids(self) -> Floats:
        """The centroid of the body's surface in the cell, or of its part if the cell has none."""
        return self._column(7).reshape(-1, 3)

    def to_pyvista(self) -> Any:
        """A data set of pyvista with a cell for each row, and the rows as its cell data."""
        moments = CELL_MOMENTS if self._native.has_moments() else ()
        return _pyvista.rows(self, self._mesh, ("alpha", "cell", "body", *moments))

    def __repr__(self) -> str:
        counts = f"{self._native.body_count()} bodies and {len(self.cell)} rows"
        return f"<volfrac.BodyFractions of {counts} in {self._mesh!r}>"

    @cached_property
    def bodies(self) -> list[Immersion]:
        """The immersion of each body, for its volume and moments."""
        return [
            Immersion(native, self._mesh, self._job)
            for native in self._native.immersions()
        ]


@dataclass(frozen=True, eq=False)
class Layers:
    """Phases of which the later cover the earlier, from `layers`."""

    alpha: tuple[Floats, ...]
    """For each phase, the fraction of each cell that is in it and in no later one."""
    rest: Floats
    """The fraction of each cell that is in none of the phases."""
    volumes: tuple[float, ...]
    """The volume of each layer."""
    warnings: list[str]
    """What was repaired or looks suspicious, each after the number of its layer."""
    _mesh: Mesh

    def to_pyvista(self) -> Any:
        """The mesh as a data set of pyvista, with the cell data `alpha_0`, `alpha_1`, … and `rest`."""
        arrays = {f"alpha_{layer}": alpha for layer, alpha in enumerate(self.alpha)}
        return cells_to_pyvista(self._mesh, {**arrays, "rest": self.rest})

    def __repr__(self) -> str:
        return f"<volfrac.Layers of volumes {self.volumes!r} in {self._mesh!r}>"


@dataclass(frozen=True, eq=False)
class Filling:
    """A level that holds a given amount, from `fill`."""

    phase: Phase
    """What is below the level, and in the container."""
    level: float
    """The height of the level above the origin, along the upward direction."""
    capacity: float
    """The volume of the container within the mesh, or of the whole mesh without one."""
    warnings: list[str]
    """What was repaired or looks suspicious in the container."""
    seed: tuple[float, float, float] | None
    """After `connected_to`, a point under the level in the basin that was filled. The liquid is
    `immerse(mesh, filling.phase, connected_to=filling.seed)`."""


def cells_to_pyvista(mesh: Mesh, arrays: dict[str, NDArray[Any]]) -> Any:
    data = mesh.to_pyvista()
    rows = {name: mesh._as_rows(values) for name, values in arrays.items()}
    _pyvista.filled(data.cell_data, rows)
    return data


def numbered(item: str, remarks: Iterable[tuple[list[str], list[str]]]) -> list[str]:
    return [
        f"{item} {index}: {text}"
        for index, (warnings, _) in enumerate(remarks)
        for text in warnings
    ]

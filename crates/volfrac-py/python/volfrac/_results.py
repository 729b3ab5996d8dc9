"""What the calls return."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from . import _native
from ._arrays import Floats, Integers
from ._errors import warn
from ._mesh import Mesh
from ._phase import Phase, PhaseLike, native_of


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
        return f"<volfrac.Immersion of volume {self.volume!r} in {self._mesh!r}>"


class BodyFractions:
    """Each of many bodies by itself, from `immerse_each`."""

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


def numbered(item: str, remarks: Iterable[tuple[list[str], list[str]]]) -> list[str]:
    return [
        f"{item} {index}: {text}"
        for index, (warnings, _) in enumerate(remarks)
        for text in warnings
    ]

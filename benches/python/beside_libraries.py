"""Library calls, with no files read or written in the time.

We are timed on the whole mesh. The peers for fractions are told which cells are cut,
get them ready-made, and are timed on those alone.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import igl  # type: ignore[import-untyped]
import manifold3d  # type: ignore[import-not-found]
import numpy as np
import overlap  # type: ignore[import-untyped]
from bodies import RADIUS, SPHERE_VOLUME, Body
from contest import Entry, Numbers, best, difference, library, volume_error
from openfoam import Case

Cell = list[Numbers]
Measure = Callable[[], list[float]]


def distances(out: Path, side: int, body: Body) -> Iterator[Entry]:
    line = (np.arange(side) + 0.5) / side
    z, y, x = np.meshgrid(line, line, line, indexing="ij")
    centres = np.column_stack([x.ravel(), y.ravel(), z.ravel()])
    ours, our_seconds = library(out, "distances", side, body.path)
    sign = igl.SIGNED_DISTANCE_TYPE_PSEUDONORMAL
    theirs, their_seconds = best(
        lambda: igl.signed_distance(centres, body.vertices, body.triangles, sign)[0]
    )
    # The winding number judges every disagreement, and a sample of the rest.
    judged = (ours < 0) != (theirs < 0)
    judged[::997] = True
    inside = igl.winding_number(*body.closed(), centres[judged]) > 0.5
    for tool, values, seconds in (
        ("volfrac", ours, our_seconds),
        ("libigl", theirs, their_seconds),
    ):
        wrong = int(np.count_nonzero((values[judged] < 0) != inside))
        apart = difference(np.abs(values), np.abs(ours))
        yield Entry(f"{side**3:,} centres", body.name, tool, seconds, wrong, apart)


def fractions(
    case: Case,
    body: Body | None,
    tool: str,
    prepare: Callable[[list[Cell]], Measure],
) -> Iterator[Entry]:
    name, exact = (body.name, body.volume) if body else ("exact sphere", SPHERE_VOLUME)
    source = body.path if body else RADIUS
    ours, seconds = library(case.folder, "alpha", case.folder, source)
    error = volume_error(ours, case.volumes, exact)
    yield Entry(case.name, name, "volfrac", seconds, error)

    cut = np.flatnonzero((ours > 0) & (ours < 1))
    volumes, seconds = best(prepare(case.cells(cut)))
    theirs = ours.copy()
    theirs[cut] = volumes / case.volumes[cut]
    error = volume_error(theirs, case.volumes, exact)
    yield Entry(case.name, name, tool, seconds, error, difference(theirs, ours))


def element(faces: Cell) -> object:
    """A tetrahedron, or a hexahedron along the axes."""
    points = np.unique(np.vstack(faces), axis=0)
    if len(points) == 4:
        return overlap.Tetrahedron(
            points
            if np.linalg.det(points[1:] - points[0]) > 0
            else points[[1, 0, 2, 3]]
        )
    ring = [(0, 0), (1, 0), (1, 1), (0, 1)]
    is_high = np.array([(x, y, z) for z in (0, 1) for x, y in ring], bool)
    return overlap.Hexahedron(np.where(is_high, points.max(0), points.min(0)))


def sphere_overlaps(case: Case) -> Iterator[Entry]:
    def prepare(cells: list[Cell]) -> Measure:
        sphere = overlap.Sphere(np.full(3, 0.5), RADIUS)
        elements = [element(faces) for faces in cells]
        return lambda: [overlap.overlap_volume(sphere, each) for each in elements]

    return fractions(case, None, "overlap", prepare)


def fan(corners: Numbers) -> Numbers:
    """A face's triangles about its area-weighted centre, as OpenFOAM has them."""
    if len(corners) == 3:
        return corners[np.newaxis]
    following, mean = np.roll(corners, -1, 0), corners.mean(0)
    areas = np.linalg.norm(np.cross(corners - mean, following - mean), axis=1)
    centre = np.average((corners + following + mean) / 3, 0, areas)
    return np.stack([np.broadcast_to(centre, corners.shape), corners, following], 1)


def solid(vertices: Numbers, triangles: object) -> manifold3d.Manifold:
    mesh = manifold3d.Mesh64(vertices, np.array(triangles, np.uint64).reshape(-1, 3))
    return manifold3d.Manifold(mesh)


def booleans(case: Case, body: Body) -> Iterator[Entry]:
    def prepare(cells: list[Cell]) -> Measure:
        corners = (np.vstack([fan(face) for face in faces]) for faces in cells)
        solids = [
            solid(*np.unique(each.reshape(-1, 3), axis=0, return_inverse=True))
            for each in corners
        ]

        def measure() -> list[float]:
            whole = solid(body.vertices, body.triangles)
            return [(cell ^ whole).volume() for cell in solids]

        return measure

    return fractions(case, body, "manifold3d", prepare)

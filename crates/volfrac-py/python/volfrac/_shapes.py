"""Bodies that need no triangles.

For a two-dimensional mesh, points and vectors may have only the two coordinates that vary in it.
"""

import os
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import floats, points_in_space
from ._phase import Phase, made


def shape(kind: str, *lengths: float, **vectors: ArrayLike) -> Phase:
    numbers: list[float] = []
    shapes: list[tuple[int, ...]] = [(3,), (2,)]
    for name, values in vectors.items():
        array = floats(name, values, *shapes)
        numbers, shapes = numbers + array.tolist(), [array.shape]
    return made("shape", kind, [*numbers, *map(copy, lengths)])


def sphere(centre: ArrayLike, radius: float) -> Phase:
    """A ball, or with a centre of two coordinates a disc."""
    return shape("sphere", radius, centre=centre)


def spheres(centres: ArrayLike, radii: ArrayLike) -> Phase:
    """The union of many balls, with one radius for all or one for each. They may overlap."""
    centres = floats("centres", centres, (None, 3), (None, 2))
    each = np.full(len(centres), floats("radii", radii, (len(centres),), ()))
    flat = points_in_space("centres", centres)
    return made("spheres", flat.copy(), each, centres.shape[1] == 2)


def ellipsoid(centre: ArrayLike, semi_axes: ArrayLike) -> Phase:
    """An ellipsoid with its semi-axes along x, y and z."""
    return shape("ellipsoid", centre=centre, semi_axes=semi_axes)


def plane(point: ArrayLike, normal: ArrayLike) -> Phase:
    """Everything behind a plane. The normal points out of the phase."""
    return shape("plane", point=point, normal=normal)


def box(corner: ArrayLike, opposite: ArrayLike) -> Phase:
    """The box between two opposite corners, with its edges along the axes."""
    return shape("box", corner=corner, opposite=opposite)


def cylinder(start: ArrayLike, end: ArrayLike, radius: float) -> Phase:
    """A cylinder with flat ends."""
    return shape("cylinder", radius, start=start, end=end)


def capsule(start: ArrayLike, end: ArrayLike, radius: float) -> Phase:
    """The points within `radius` of a segment: a cylinder with round ends."""
    return shape("capsule", radius, start=start, end=end)


def cone(
    start: ArrayLike, end: ArrayLike, start_radius: float, end_radius: float
) -> Phase:
    """A cone with flat ends. One of the radii may be zero."""
    return shape("cone", start_radius, end_radius, start=start, end=end)


def torus(centre: ArrayLike, axis: ArrayLike, major: float, minor: float) -> Phase:
    """The points within `minor` of a circle of radius `major` about the axis.

    With a centre of two coordinates it is an annulus, and the axis does not count.
    """
    if np.shape(centre) == (2,):
        return shape("torus", major, minor, centre=centre)
    return shape("torus", major, minor, centre=centre, axis=axis)


def formula(text: str) -> Phase:
    """The region in which a formula of x, y and z holds, such as `z < 0.5 + 0.1*sin(2*pi*x)`."""
    return made("formula", text)


def profile(points: ArrayLike) -> Phase:
    """A polygon for a two-dimensional mesh: pairs in its plane, or triples projected onto that."""
    points = floats("points", points, (None, 2), (None, 3))
    return made("profile", points.flatten(), points.shape[1] == 2)


def read_spheres(path: str | os.PathLike[str]) -> Phase:
    """Reads the balls in a table, a LAMMPS or LIGGGHTS dump, or a VTK file of particles."""
    if has_steps(path):
        return made("read", f"spheres:{os.fspath(path)}")
    return made("of_sphere_table", name_of(path), *_native.sphere_table(path))


def read_profile(path: str | os.PathLike[str]) -> Phase:
    """Reads a `profile` from a table of points or an airfoil file."""
    if has_steps(path):
        return made("read", f"profile:{os.fspath(path)}")
    return made("of_profile_table", name_of(path), *_native.profile_table(path))


def has_steps(path: str | os.PathLike[str]) -> bool:
    """Whether the name ends in the command's steps, as in `bed.csv@scale=2`."""
    return "@" in os.fspath(path) and not os.path.exists(path)


def name_of(path: str | os.PathLike[str]) -> str:
    """The file's name for messages, which must be valid Unicode even if the path is not."""
    return os.fsencode(path).decode(errors="replace")

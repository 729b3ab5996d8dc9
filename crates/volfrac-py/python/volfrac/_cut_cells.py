"""The calls that take cut cells apart. They release the GIL, and Ctrl-C ends them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import floats, integers
from ._calls import job_of
from ._geometry import Derivative, Interface, Pieces, Quadrature
from ._mesh import Mesh, mesh_of
from ._phase import PhaseLike, native_of, phase_of


def interface(
    mesh: Mesh | Any,
    phase: PhaseLike,
    chord: float = 1e-3,
    *,
    periods: ArrayLike = (),
    planar: bool | None = None,
    strict: bool = False,
) -> Interface:
    """The boundary of a phase as triangles, each of which lies in one cell.

    Those on a curved body have their points on it, and are within the fraction `chord` of a cell
    from it. Their number grows as 1 / `chord`. The other arguments are those of `immerse`.
    """
    job = job_of("smci", None, periods, planar, False, strict)
    chord = floats("chord", chord, ()).item()
    return Interface(job.interface(mesh_of(mesh)._native, native_of(phase), chord))


def pieces(
    mesh: Mesh | Any,
    phase: PhaseLike,
    baffles: "PhaseLike | None" = None,
    *,
    periods: ArrayLike = (),
    planar: bool | None = None,
    strict: bool = False,
) -> Pieces:
    """The connected pieces of a phase in each cell and their links, as a finite-volume mesh.

    Nothing flows through a wall in it, however thin. `baffles` are a surface or a union of
    surfaces. They have no thickness, may end anywhere, and part pieces too. The other arguments
    are those of `immerse`.
    """
    job = job_of("smci", None, periods, planar, False, strict)
    sheets = None if baffles is None else native_of(baffles)
    return Pieces(job.pieces(mesh_of(mesh)._native, native_of(phase), sheets))


def quadrature(
    mesh: Mesh | Any,
    phase: PhaseLike,
    degree: int,
    full: bool = False,
    *,
    periods: ArrayLike = (),
    planar: bool | None = None,
    strict: bool = False,
) -> Quadrature:
    """A rule for a phase in each cut cell, and one for the interface, exact up to `degree`.

    With `full`, each full cell has a rule too. The other arguments are those of `immerse`.
    """
    job = job_of("smci", None, periods, planar, False, strict)
    degree = integers("degree", degree, np.int64, ()).item()
    native = job.quadrature(mesh_of(mesh)._native, native_of(phase), degree, bool(full))
    return Quadrature(native)


def derivative(
    mesh: Mesh | Any,
    phase: PhaseLike,
    *,
    periods: ArrayLike = (),
    planar: bool | None = None,
    strict: bool = False,
) -> Derivative:
    """The derivatives of the fractions by the vertices of the surfaces in a phase.

    The other arguments are those of `immerse`.
    """
    job = job_of("smci", None, periods, planar, False, strict)
    mesh, phase = mesh_of(mesh), phase_of(phase)
    return Derivative(job.derivative(mesh._native, phase._native), mesh, phase._step)

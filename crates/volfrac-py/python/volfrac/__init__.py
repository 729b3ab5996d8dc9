"""The fraction of each cell of a mesh that lies inside a surface, to rounding error.

>>> import volfrac as vf
>>> grid = vf.Grid((0, 0, 0), (1, 1, 1), (8, 8, 8))
>>> pool = vf.immerse(grid, vf.formula("z < 0.3"))
>>> pool.alpha.shape, round(pool.volume, 12)
((8, 8, 8), 0.3)

Normals point out of a phase, and signed distances are negative inside it.
"""

from . import _native
from ._calls import fill, immerse, immerse_each, layers, set_threads
from ._case import FilledCase, fill_case, set_fields, write_field
from ._cut_cells import derivative, interface, pieces, quadrature
from ._errors import VolfracError, VolfracWarning
from ._faces import Faces
from ._geometry import Derivative, Interface, InterfaceQuadrature, Pieces, Quadrature
from ._mesh import Grid, Mesh, read_mesh
from ._phase import Closest, Phase, Surface, level_set, read_surface
from ._results import BodyFractions, CutMoments, Filling, Immersion, Layers
from ._shapes import (
    box,
    capsule,
    cone,
    cylinder,
    ellipsoid,
    formula,
    plane,
    profile,
    read_profile,
    read_spheres,
    sphere,
    spheres,
    torus,
)

__version__: str = _native.VERSION

__all__ = [
    "BodyFractions",
    "Closest",
    "CutMoments",
    "Derivative",
    "Faces",
    "FilledCase",
    "Filling",
    "Grid",
    "Immersion",
    "Interface",
    "InterfaceQuadrature",
    "Layers",
    "Mesh",
    "Phase",
    "Pieces",
    "Quadrature",
    "Surface",
    "VolfracError",
    "VolfracWarning",
    "box",
    "capsule",
    "cone",
    "cylinder",
    "derivative",
    "ellipsoid",
    "fill",
    "fill_case",
    "formula",
    "immerse",
    "immerse_each",
    "interface",
    "layers",
    "level_set",
    "pieces",
    "plane",
    "profile",
    "quadrature",
    "read_mesh",
    "read_profile",
    "read_spheres",
    "read_surface",
    "set_fields",
    "set_threads",
    "sphere",
    "spheres",
    "torus",
    "write_field",
]

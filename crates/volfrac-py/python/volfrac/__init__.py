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
from ._errors import VolfracError, VolfracWarning
from ._faces import Faces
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
    "Faces",
    "FilledCase",
    "Filling",
    "Grid",
    "Immersion",
    "Layers",
    "Mesh",
    "Phase",
    "Surface",
    "VolfracError",
    "VolfracWarning",
    "box",
    "capsule",
    "cone",
    "cylinder",
    "ellipsoid",
    "fill",
    "fill_case",
    "formula",
    "immerse",
    "immerse_each",
    "layers",
    "level_set",
    "plane",
    "profile",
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

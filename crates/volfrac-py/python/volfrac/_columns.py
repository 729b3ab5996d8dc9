"""Results whose arrays stay in the library until they are first used."""

from functools import cached_property
from typing import Any

from . import _native, _pyvista
from ._arrays import Floats, Integers, read_only
from ._errors import warn


class Columns:
    """A result whose arrays are cached properties. A pickle holds them all, and no compiled part."""

    def __init__(self, native: _native.Geometry) -> None:
        self._native, self._counts = native, native.counts()

    def _scalars(self, column: str) -> Floats:
        return read_only(self._native.reals(column))

    def _vectors(self, column: str) -> Floats:
        return self._scalars(column).reshape(-1, 3)

    def _indices(self, column: str) -> Integers:
        return read_only(self._native.indices(column))

    def _cloud(self, points: Floats, *names: str) -> Any:
        """The points as a cloud of pyvista, with these attributes as its point data."""
        cloud = _pyvista.pyvista().PolyData(points.copy())
        if len(points):
            arrays = {name: getattr(self, name) for name in names}
            _pyvista.filled(cloud.point_data, arrays)
        return cloud

    def __getstate__(self) -> dict[str, Any]:
        for kind in type(self).__mro__:
            for name, member in vars(kind).items():
                if isinstance(member, cached_property):
                    getattr(self, name)
        return {name: value for name, value in vars(self).items() if name != "_native"}


class Geometry(Columns):
    """What one of the calls on cut cells returns."""

    warnings: list[str]
    """What was repaired or looks suspicious. Each was also issued as a `VolfracWarning`."""
    notes: list[str]
    """Remarks on what was done, which do not put the result in doubt."""

    def __init__(self, native: _native.Geometry) -> None:
        super().__init__(native)
        self.warnings, self.notes = native.remarks
        warn(self.warnings)

"""The faces of a mesh, which may differ in their numbers of points."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._arrays import Integers
from ._errors import VolfracError


class Faces(Sequence[Integers]):
    """The points of each face, anticlockwise as seen from outside its owner.

    `faces[f]` is `indices[offsets[f] : offsets[f + 1]]`. If all faces have equally many points,
    `np.asarray(faces)` has a row for each.
    """

    offsets: Integers
    """Where each face starts in `indices`, and where the last ends."""
    indices: Integers
    """The points of all faces, one face after another."""

    def __init__(self, offsets: Integers, indices: Integers) -> None:
        self.offsets, self.indices = offsets, indices

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, face: int) -> Integers: ...
    @overload
    def __getitem__(self, face: slice) -> list[Integers]: ...
    def __getitem__(self, face: int | slice) -> Integers | list[Integers]:
        if isinstance(face, slice):
            return [self[index] for index in range(len(self))[face]]
        index = range(len(self))[face]
        return self.indices[self.offsets[index] : self.offsets[index + 1]]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        lengths = np.diff(self.offsets)
        if (lengths != lengths[:1]).any():
            raise VolfracError(
                f"the faces have {lengths.min()} to {lengths.max()} points, so they make no "
                "table; use their offsets and indices"
            )
        table = self.indices.reshape(len(self), lengths.max(initial=0))
        return np.array(table, dtype) if copy else np.asarray(table, dtype)

    def __repr__(self) -> str:
        return f"<volfrac.Faces of {len(self)} faces>"

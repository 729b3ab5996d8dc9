"""What a caller passes, as the flat arrays that the compiled module takes."""

from collections.abc import Sized
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import VolfracError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Integer = TypeVar("Integer", np.int32, np.int64)
Number = TypeVar("Number", np.float64, np.int64)


def of_kinds(name: str, values: ArrayLike, kinds: str, what: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise VolfracError(f"the rows of {name} must be equally long") from error
    if array.size and array.dtype.kind not in kinds:
        raise VolfracError(f"{name} must hold {what}, not {array.dtype}")
    return array


def shaped(name: str, array: NDArray[Any], *shapes: tuple[int | None, ...]) -> None:
    """Refuses an array that has none of the `shapes`, in which `None` is any length."""
    for shape in shapes:
        pairs = zip(shape, array.shape, strict=False)
        if len(shape) == array.ndim and all(a is None or a == b for a, b in pairs):
            return
    wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
    raise VolfracError(f"{name} must have the shape {wanted}, not {array.shape}")


def floats(name: str, values: ArrayLike, *shapes: tuple[int | None, ...]) -> Floats:
    array = of_kinds(name, values, "fiu", "real numbers")
    shaped(name, array, *shapes)
    return np.require(array, np.float64, ["C", "A"])


def integers(
    name: str, values: ArrayLike, kind: type[Integer], *shapes: tuple[int | None, ...]
) -> NDArray[Integer]:
    array, limits = of_kinds(name, values, "iu", "integers"), np.iinfo(kind)
    shaped(name, array, *shapes)
    if array.size and not np.can_cast(array.dtype, kind):
        for extreme in (int(array.min()), int(array.max())):
            if not limits.min <= extreme <= limits.max:
                raise VolfracError(f"{name} has {extreme}, beyond {limits.bits} bits")
    return np.require(array, kind, ["C", "A"])


def vector(name: str, values: ArrayLike) -> list[float]:
    return [float(value) for value in floats(name, values, (3,))]


def points_in_space(name: str, values: ArrayLike) -> Floats:
    """Returns the coordinates as a flat array of triples. Pairs lie in the plane z = 0."""
    array = floats(name, values, (None, 3), (None, 2))
    return (array if array.shape[1] == 3 else np.pad(array, ((0, 0), (0, 1)))).ravel()


def starts(lengths: ArrayLike) -> Integers:
    """Where lists of these lengths start in one array, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)]).astype(np.int64)


def lists(
    name: str, values: Any, offsets: ArrayLike | None, kind: type[Integer]
) -> tuple[NDArray[Integer], NDArray[Integer]]:
    """Returns the offsets and the items of a flat array with `offsets`, a table, or ragged rows."""
    if offsets is None and isinstance(values, np.ndarray) and values.dtype != object:
        shaped(f"{name} without offsets", values, (None, None))
        offsets, values = np.arange(len(values) + 1) * values.shape[1], values.ravel()
    elif offsets is None:
        if not all(isinstance(row, Sized) for row in values):
            raise VolfracError(f"{name} without offsets must have a row for each")
        offsets = starts([len(row) for row in values])
        values = [item for row in values for item in row]
    return (
        integers("offsets", offsets, kind, (None,)),
        integers(name, values, kind, (None,)),
    )


def read_only(array: NDArray[Number]) -> NDArray[Number]:
    """Protects an array that is kept and handed out again."""
    array.flags.writeable = False
    return array

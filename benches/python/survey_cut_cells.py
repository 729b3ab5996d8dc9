"""Takes apart the cells around every STL and OBJ below a folder, and checks the parts against moments.

    python survey_cut_cells.py "$FOAM_TUTORIALS"

The phase is the outside of each surface, in a grid of 20³ cells around it. The pieces and the weights
of each cell must add up to its volume, and the links of its pieces must close them with the interface.
"""

import hashlib
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import volfrac as vf

SIDE = 20
# Surfaces count as touching within this fraction of the largest coordinate.
BLUR = 4096 * np.finfo(float).eps


def survey(path: Path) -> tuple[str, str]:
    """The outcome for one surface, and its figures."""
    body = vf.read_surface(path)
    low, high = body.vertices.min(axis=0), body.vertices.max(axis=0)
    margin = 0.13 * (high - low) + 0.01 * (high - low).max()
    low, high = low - margin, high + 1.1 * margin
    grid, size = vf.Grid(low, high, (SIDE,) * 3), (high - low) / SIDE
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        moments = vf.immerse(grid, ~body, moments=True)
    # A sheet that ends in the open has a guessed side, and so no interface that closes.
    if any(
        word in str(said.message)
        for said in caught
        for word in ("is a guess", "probably wrong")
    ):
        return "open", "its side is a guess"
    start = time.process_time()
    pieces, rule = vf.pieces(grid, ~body), vf.quadrature(grid, ~body, 2, full=True)
    seconds, volume, count = time.process_time() - start, size.prod(), SIDE**3
    parts = (pieces.cell, pieces.volume), (rule.cell, rule.weights)
    misses = [
        abs(np.bincount(*part, count) / volume - moments.alpha.ravel("F")).max()
        for part in parts
    ]
    closing = np.stack(
        [
            np.bincount(pieces.cell, column, count)
            for column in pieces.interface_area_vectors.T
        ],
        1,
    )
    gap = (
        abs(closing - moments.interface_area_vectors.reshape(-1, 3, order="F")).max()
        * size.min()
        / volume
    )
    is_positive = (rule.weights > 0).all() and (rule.interface.weights > 0).all()
    is_sound = (
        is_positive
        and max(*misses, gap) <= BLUR * abs(np.r_[low, high]).max() / size.min()
    )
    split = (np.bincount(pieces.cell) > 1).sum()
    figures = f"{seconds:.1f} s, {split} cells split, volumes off by {max(misses):.0e}, areas by {gap:.0e}"
    return "sound" if is_sound else "FAILED", figures


def main() -> int:
    root, seen = Path(sys.argv[1]), set()
    tally: Counter[str] = Counter()
    warnings.simplefilter("ignore")
    for path in sorted(root.rglob("*")):
        is_surface = path.name.removesuffix(".gz").endswith((".stl", ".stlb", ".obj"))
        if (
            is_surface
            and path.is_file()
            and (digest := hashlib.sha256(path.read_bytes()).digest()) not in seen
        ):
            seen.add(digest)
            try:
                outcome, figures = survey(path)
            except vf.VolfracError as error:
                outcome, figures = "FAILED", str(error)
            tally[outcome] += 1
            print(f"{outcome}: {path.relative_to(root)}: {figures}", flush=True)
    print(dict(tally))
    return int("FAILED" in tally)


if __name__ == "__main__":
    sys.exit(main())

"""Times the geometry of cut cells beside the fractions, on one thread. Needs pyvista."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pyvista
import volfrac as vf


def milliseconds(call: Callable[[], object]) -> float:
    """The least CPU time of five runs."""
    times = []
    for _ in range(5):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return 1000 * min(times)


def main() -> None:
    vf.set_threads(1)
    ball = pyvista.Icosphere(0.3, (0.51, 0.48, 0.505), nsub=6)
    body = vf.Surface(np.array(ball.points, float), np.array(ball.regular_faces))
    rows: list[tuple[str, int, Callable[..., object]]] = [
        ("Interface", 100, vf.interface),
        ("Pieces", 100, vf.pieces),
        ("Derivatives", 100, vf.derivative),
        ("Quadrature of degree 4", 32, partial(vf.quadrature, degree=4)),
    ]
    print("| Work | Cells | Time | The fractions alone |\n|---|---|---|---|")
    for name, side, call in rows:
        grid = vf.Grid((0, 0, 0), (1, 1, 1), (side,) * 3)
        ours, plain = (
            milliseconds(partial(work, grid, body)) for work in (call, vf.immerse)
        )
        print(f"| {name} | {side}³ | {ours:.0f} ms | {plain:.0f} ms |")


if __name__ == "__main__":
    main()

"""Poisson's equation in a disc with a hole, by quadratic cut finite elements on `quadrature`.

Nitsche's method imposes the boundary values. A ghost penalty ties the polynomial of each cut cell
to those of its neighbours, so that the method is stable however little of a cell is in the domain.
"""

import numpy as np
import volfrac as vf
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

DOMAIN = vf.sphere((0.02, 0.01), 0.9) - vf.sphere((0.25, 0.15), 0.3)
NITSCHE, GHOST = 40.0, 0.1
SIDES = (12, 24, 48, 96)


def exact(points: Floats) -> Floats:
    """The solution, for which -Δu = 13 u."""
    return np.sin(3 * points[:, 0]) * np.cos(2 * points[:, 1])


def basis(side: int, cells: Integers, points: Floats) -> list[sparse.csr_matrix]:
    """The matrices that give u, du/dx and du/dy at each point from the polynomial of its cell."""
    h, row = 2 / side, 2 * side + 1
    j, i = np.divmod(cells, side)
    t = (points[:, :2].T + 1) / h - [i, j]
    x, y = np.stack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)], -1)
    dx, dy = np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], -1) / h
    offsets = (row * np.arange(3)[:, None] + np.arange(3)).ravel()
    nodes = (2 * (row * j + i)[:, None] + offsets).ravel()
    starts, shape = 9 * np.arange(len(cells) + 1), (len(cells), row**2)
    products = [b[:, :, None] * a[:, None] for a, b in [(x, y), (dx, y), (x, dy)]]
    return [
        sparse.csr_matrix((values.ravel(), nodes, starts), shape) for values in products
    ]


def ghost_penalty(grid: vf.Grid, rule: vf.Quadrature) -> sparse.csr_matrix:
    """The squared difference of two neighbours' polynomials, at the Gauss points of both cells."""
    side, pairs = grid.shape[0], np.stack([grid.owner, grid.neighbour])
    are_wet, are_cut = np.isin(pairs, rule.cell), np.isin(pairs, rule.interface.cell)
    pairs = pairs[:, are_wet.all(0) & are_cut.any(0)]
    gauss = np.polynomial.legendre.leggauss(3)[0] / side
    offsets = np.array([(x, y, 0) for x in gauss for y in gauss])
    centres = grid.cell_centres().reshape(-1, 3, order="F")
    points = (centres[pairs.T][:, :, None] + offsets).reshape(-1, 3)
    first, second = (basis(side, np.repeat(cells, 18), points)[0] for cells in pairs)
    return (first - second).T @ (first - second) / 9


def error(side: int) -> float:
    """Solves on a square grid, and returns the error in the L2 norm."""
    grid = vf.Grid((-1, -1), (1, 1), (side, side))
    # A product of two gradients of biquadratic functions has the degree 6.
    rule = vf.quadrature(grid, DOMAIN, 6, full=True)
    u, ux, uy = basis(side, rule.cell, rule.points)
    dv = sparse.diags(rule.weights)
    matrix = ux.T @ dv @ ux + uy.T @ dv @ uy + GHOST * ghost_penalty(grid, rule)
    load = u.T @ (rule.weights * 13 * exact(rule.points))

    rim = rule.interface
    v, vx, vy = basis(side, rim.cell, rim.points)
    ds, nx, ny = map(sparse.diags, (rim.weights, *rim.normals.T[:2]))
    vn = nx @ vx + ny @ vy
    test = (NITSCHE * side / 2 * v - vn).T @ ds
    matrix += test @ v - v.T @ ds @ vn
    load += test @ exact(rim.points)

    nodes = np.unique(u.indices)
    solution = spsolve(matrix.tocsr()[nodes][:, nodes], load[nodes])
    misses = u[:, nodes] @ solution - exact(rule.points)
    return float(np.sqrt(rule.weights @ misses**2))


errors = [error(side) for side in SIDES]
for side, value in zip(SIDES, errors, strict=True):
    print(f"{side:3} cells a side: error {value:.2e}")
order = -np.polyfit(np.log(SIDES), np.log(errors), 1)[0]
print(f"order {order:.2f}")
assert order > 2.95

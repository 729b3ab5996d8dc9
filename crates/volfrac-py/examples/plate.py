"""Potential flow past an inclined plate of no thickness, by finite volumes on `pieces`."""

import numpy as np
import volfrac as vf
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

Floats = NDArray[np.float64]

# A cell in which the plate ends stays in one piece, which shortens the plate by up to a cell. The
# ends are points of every grid, so that this error does not vary from one grid to the next.
START, END = -0.25 - 0.375j, 0.375 + 0.5j
CENTRE, HALF_LENGTH, ANGLE = (
    (START + END) / 2,
    abs(END - START) / 2,
    np.angle(END - START),
)
SIDES = (16, 32, 64, 128, 256)


def along_plate(points: Floats) -> NDArray[np.complex128]:
    """Points as complex numbers, with the plate on the real axis."""
    return (points[:, 0] + 1j * points[:, 1] - CENTRE) * np.exp(-1j * ANGLE)


def exact(points: Floats) -> Floats:
    """The potential of a unit stream along x around the plate, without circulation."""
    z = along_plate(points)
    # This product of roots has its branch cut on the plate alone.
    root = np.sqrt(z - HALF_LENGTH) * np.sqrt(z + HALF_LENGTH)
    return (z * np.cos(ANGLE) + 1j * root * np.sin(ANGLE)).real


def fluid_around(half_length: float, side: int) -> vf.Pieces:
    """The pieces of a square grid that is all fluid, with the plate as a baffle."""
    a, b = CENTRE + half_length * np.exp(1j * ANGLE) * np.array([-1, 1])
    corners = [(end.real, end.imag, z) for end in (a, b) for z in (-1, 1)]
    plate = vf.Surface(corners, [(0, 1, 3), (0, 3, 2)])
    grid = vf.Grid((-1, -1), (1, 1), (side, side))
    return vf.pieces(grid, vf.box((-2, -2), (2, 2)), baffles=plate)


def solve(fluid: vf.Pieces, at_links: Floats) -> tuple[Floats, Floats]:
    """The potential in each piece and the flux through each link, by two-point fluxes.

    Those of `at_links` that are on the sides of the grid are the boundary values. The plate needs
    no condition, since no link crosses it.
    """
    inner, areas = fluid.neighbour >= 0, fluid.area_vectors
    beyond = np.where(inner[:, None], fluid.centroid[fluid.neighbour], fluid.centroids)
    steps = beyond - fluid.centroid[fluid.owner]
    # Leaving out the z components closes the fronts and backs of the two-dimensional cells.
    conductance = (areas[:, :2] ** 2).sum(1) / (areas * steps).sum(1)
    pick = sparse.identity(len(fluid.cell), format="csr")
    difference = sparse.diags(1.0 * inner) @ pick[fluid.neighbour] - pick[fluid.owner]
    given = np.where(inner, 0, at_links)
    divergence = difference.T @ sparse.diags(conductance)
    potential = spsolve((divergence @ difference).tocsc(), -divergence @ given)
    return potential, conductance * (difference @ potential + given)


def error(side: int) -> float:
    """The error of the potential in the L2 norm."""
    fluid = fluid_around(HALF_LENGTH, side)
    potential, _ = solve(fluid, exact(fluid.centroids))
    return float(np.sqrt(fluid.volume @ (potential - exact(fluid.centroid)) ** 2))


def leak() -> float:
    """The largest flux when the plate reaches from wall to wall, with the potential 1 on one side."""
    fluid = fluid_around(3, 32)
    _, fluxes = solve(fluid, np.where(along_plate(fluid.centroids).imag > 0, 1.0, 0.0))
    return float(abs(fluxes).max())


errors = [error(side) for side in SIDES]
for side, value in zip(SIDES, errors, strict=True):
    print(f"{side:3} cells a side: error {value:.2e}")
order, flux = -np.polyfit(np.log(SIDES), np.log(errors), 1)[0], leak()
print(f"order {order:.2f}; flux past a plate from wall to wall {flux:.0e}")
# The velocity is infinite at the plate's ends, which limits a uniform grid to first order.
assert order > 0.95
assert flux < 1e-12

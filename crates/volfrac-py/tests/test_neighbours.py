"""Objects of pyvista and trimesh, and what the prompt shows."""

import subprocess
import sys

import numpy as np
import pytest
import trimesh
import volfrac as vf

WARP = 2e-3
"""The relative error from splitting a warped face at another point than the library does."""


def sizes(data):
    if data.get_cell(0).dimension == 2:
        return data.compute_cell_sizes()["Area"]
    # VTK's own volume of a polyhedron is too large unless it is convex.
    return np.array(
        [
            sum(map(cone, cell.faces))
            if cell.type == 42
            else cell.cast_to_unstructured_grid().volume
            for cell in data.cell
        ]
    )


def cone(face):
    corners = face.points
    return corners.mean(0) @ np.cross(corners, np.roll(corners, -1, 0)).sum(0) / 6


@pytest.fixture(
    params=[
        "mixed/ascii.vtu",
        "cubes/polyhedra.vtu",
        "tetrahedra/plain-4.1.msh",
        "triangles.msh",
        2,
        3,
    ]
)
def mesh(request, data):
    if isinstance(request.param, str):
        return vf.read_mesh(data / "formats/meshes" / request.param)
    axes = [0, 0.3, 0.4, 1], [0, 0.6, 1], [-0.2, 0.1, 0.5, 0.7, 1]
    return vf.Grid.from_coordinates(*axes[: request.param])


def test_a_result_lies_on_the_right_cells_and_points(mesh):
    pool = vf.plane((0.45, 0.4, 0), (0.6, 0.8, 0))
    result = vf.immerse(
        mesh, pool, moments=True, distances="full", point_distances="full"
    )
    data = result.to_pyvista()
    assert data.active_scalars_name == "alpha"
    assert sizes(data) == pytest.approx(mesh.cell_volumes().ravel(order="F"), WARP)
    assert sizes(data) @ data["alpha"] == pytest.approx(result.volume, WARP)
    assert np.sign(data["point_distances"]) == pytest.approx(
        np.sign(data.points @ (0.6, 0.8, 0) - 0.59)
    )
    bounds = np.reshape([cell.bounds for cell in data.cell], (-1, 3, 2))
    centroids = data["phase_centroids"]
    assert centroids.clip(bounds[..., 0], bounds[..., 1]) == pytest.approx(centroids)
    assert data["distances"] == pytest.approx(result.distances.ravel(order="F"))


def test_rows_become_cells(mesh):
    pools = [vf.plane((x, 0, 0), (1, 0, 0)) for x in (0.35, 0.85)]
    each = vf.immerse_each(mesh, pools, moments=True)
    data = each.to_pyvista()
    volumes = np.bincount(data["body"], sizes(data) * data["alpha"])
    assert volumes == pytest.approx([body.volume for body in each.bodies], WARP)
    cut = each.bodies[0].cut_moments().to_pyvista()
    assert sizes(cut) == pytest.approx(
        mesh.cell_volumes().ravel(order="F")[cut["cell"]], WARP
    )
    assert cut["interface_centroids"][:, 0] == pytest.approx(0.35)


def test_layers_closest_points_and_empty_rows(grid):
    pool = vf.plane((0, 0, 0.3), (0, 0, 1))
    data = vf.layers(grid, [pool]).to_pyvista()
    assert (data["alpha_0"].mean(), data["rest"].mean()) == pytest.approx((0.3, 0.7))
    cloud = pool.closest([(1, 2, 3)]).to_pyvista()
    assert (*cloud.points[0], *cloud["distances"]) == pytest.approx((1, 2, 0.3, 2.7))
    assert vf.immerse_each(grid, []).to_pyvista().n_cells == 0


def test_pyvista_is_imported_only_when_asked_for():
    script = """
import sys, volfrac as vf
result = vf.immerse(vf.Grid((0, 0), (1, 1), (2, 2)), vf.formula("x < 0.3"))
assert "pyvista" not in sys.modules and "trimesh" not in sys.modules
sys.modules["pyvista"] = None
result.to_pyvista()
"""
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert "pip install pyvista" in run.stderr.splitlines()[-1]


def test_trimesh_serves_as_a_surface_and_as_a_phase(grid):
    ball = trimesh.creation.icosphere(2, 0.3).apply_translation((0.5, 0.5, 0.5))
    below, volume = vf.plane((0, 0, 0.5), (0, 0, 1)), ball.volume
    scene = trimesh.Scene()
    scene.add_geometry(
        ball, transform=trimesh.transformations.translation_matrix((0, 0, 0.5))
    )
    assert vf.Surface(ball).volume == pytest.approx(volume)
    for phase, expected in [
        (ball, volume),
        (scene, volume / 2),
        (ball & below, volume / 2),
        (below - ball, 0.5 - volume / 2),
        (ball | below, 0.5 + volume / 2),
    ]:
        assert vf.immerse(grid, phase).volume == pytest.approx(expected)
    assert vf.immerse_each(grid, [ball]).bodies[0].volume == pytest.approx(volume)
    assert vf.fill(grid, (0, 0, 1), fraction=0.5, within=ball).level == pytest.approx(
        0.5
    )
    with pytest.raises(vf.VolfracError, match="empty"):
        vf.Surface(trimesh.Trimesh())


def test_objects_say_what_they_are(data, tank):
    grid, tents = vf.Grid((0, 0), (2, 1), (4, 2)), vf.read_surface(data / "tents.obj")
    ball, pool = vf.sphere((0, 0, 0), 1), vf.formula("x < 0.75")
    assert repr(grid) == "<volfrac.Grid of 4 × 2 cells from (0, 0) to (2, 1)>"
    assert repr(tank) == "<volfrac.Mesh of 1000 cells, 3300 faces and 1331 points>"
    assert (
        repr(tents)
        == "<volfrac.Surface of 8 triangles, volume 0.333333, regions 'floor', 'walls', 'second'>"
    )
    assert repr((ball | ~pool) - tents.scaled(2)) == (
        "<volfrac.Phase (sphere(0, 0, 0, 1) | ~formula('x < 0.75')) - Surface(8 triangles).scaled(2)>"
    )
    assert "with 2 cut cells in <volfrac.Grid" in repr(vf.immerse(grid, pool))
    assert "1 bodies and 4 rows" in repr(vf.immerse_each(grid, [pool]))

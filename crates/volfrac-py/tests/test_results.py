import gc

import numpy as np
import pytest
import volfrac as vf
from numpy import pi
from pytest import approx

BALL = vf.sphere((0.5, 0.5, 0.5), 0.3)


@pytest.mark.parametrize("mesh", ["tank", "formats/meshes/cubes/polyhedra.vtu", "grid"])
@pytest.mark.parametrize(
    "options", [{}, {"method": "smca"}, {"method": "smca", "lmax": 2}]
)
def test_fractions_have_the_commands_bits(
    data, grid, torus, command, tmp_path, mesh, options
):
    name, mesh = (
        ("grid:0,0,0,1,1,1,6,7,8", grid)
        if mesh == "grid"
        else (data / mesh, vf.read_mesh(data / mesh))
    )
    flags = [f"--{key}={value}" for key, value in options.items()]
    command(name, data / "torus.stl", *flags, "-o", tmp_path / "alpha.npy")
    assert np.array_equal(
        vf.immerse(mesh, torus, **options).alpha, np.load(tmp_path / "alpha.npy")
    )


def test_distances_and_moments_have_the_commands_bits(
    data, tank, torus, command, tmp_path
):
    cells, faces = tmp_path / "cells.csv", tmp_path / "faces.csv"
    command(
        data / "tank",
        data / "torus.stl",
        "--moments",
        "--distance=full",
        "-o",
        cells,
        "--wet-faces",
        faces,
        "--wet-centroids",
    )
    cells, faces = (
        np.genfromtxt(path, delimiter=",", names=True) for path in (cells, faces)
    )
    result = vf.immerse(tank, torus, moments=True, distances="full")
    assert np.array_equal(result.distances, cells["distance"])
    assert np.array_equal(result.interface_areas, cells["area"])
    assert np.array_equal(result.phase_centroids[:, 1], cells["centroid_y"])
    assert np.array_equal(result.wet_fractions, faces["wet_fraction"])
    assert np.array_equal(result.wet_centroids[:, 2], faces["centroid_z"])


def test_the_moments_of_a_plane():
    grid = vf.Grid((0, 0, 0), (2, 3, 4), (1, 1, 1))
    result = vf.immerse(grid, vf.formula("z < 1"), moments=True)
    assert result.interface_area_vectors[0, 0, 0] == approx([0, 0, 6])
    assert result.interface_normals[0, 0, 0] == approx([0, 0, 1])
    assert result.interface_centroids[0, 0, 0] == approx([1, 1.5, 1])
    assert result.wet_area_vectors.sum(axis=0) == approx([0, 0, -6])
    assert result.wet_fractions == approx([0.25] * 4 + [1, 0])


@pytest.mark.parametrize("name", ["distances", "point_distances", "wet_fractions"])
def test_what_was_not_asked_for(grid, name):
    with pytest.raises(vf.VolfracError, match="distances|moments"):
        getattr(vf.immerse(grid, BALL), name)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "exact"},
        {"lmax": 3},
        {"method": "smca", "lmax": 13},
        {"method": "smca", "lmax": -1},
        {"method": "smca", "moments": True},
        {"distances": True},
        {"distances": "all"},
        {"periods": (0, 0, 0)},
        {"planar": True},
    ],
)
def test_bad_options(grid, options):
    with pytest.raises(vf.VolfracError):
        vf.immerse(grid, BALL, **options)


def test_periods_sections_and_whole_cells():
    slab, corner = (
        vf.Grid((0, 0, 0), (1, 1, 1), (6, 6, 1)),
        vf.sphere((0, 0, 0.5), 0.25),
    )
    assert vf.immerse(slab, corner, periods=(1, 0, 0)).volume == approx(pi / 96)
    assert vf.immerse(
        slab, corner, periods=np.eye(3)[:2], planar=True
    ).volume == approx(pi / 16)
    assert vf.immerse(slab, corner, whole_cells=True).alpha.sum() == 1
    assert vf.immerse(slab, corner).volume == approx(pi / 192)


def test_arrays_are_shared_read_only_and_outlive_the_result(tank, grid):
    for mesh in (tank, grid):
        result = vf.immerse(mesh, BALL)
        alpha, copy = result.alpha, result.alpha.copy()
        assert np.shares_memory(alpha, result.alpha)
        with pytest.raises(ValueError, match="WRITEABLE"):
            alpha.flags.writeable = True
        result.update(~BALL)
        assert result.alpha == approx(1 - copy, abs=1e-13)
        del result
        gc.collect()
        vf.immerse(mesh, ~BALL)
        assert np.array_equal(alpha, copy)


@pytest.mark.parametrize("repair", [True, False])
def test_a_moving_surface(tank, torus, repair):
    result, surface = vf.immerse(tank, torus, moments=True), torus
    for _ in range(3):
        surface = surface.moved(surface.vertices + (0, 0.02, 0.13), repair=repair)
        result.update(surface)
        fresh = vf.immerse(
            tank, vf.Surface(surface.vertices, surface.triangles), moments=True
        )
        assert result.alpha == approx(fresh.alpha, abs=1e-13)
        assert result.interface_areas == approx(fresh.interface_areas, abs=1e-15)
    with pytest.raises(vf.VolfracError, match="vertices"):
        surface.moved(surface.vertices[1:], repair=repair)


def test_each_body_by_itself(tank, grid, torus):
    bodies = [BALL, torus, vf.formula("z < 0.2")]
    for mesh in (tank, grid):
        each = vf.immerse_each(mesh, iter(bodies), moments=True)
        for index, body in enumerate(bodies):
            whole, rows = vf.immerse(mesh, body, moments=True), each.body == index
            dense = np.bincount(each.cell[rows], each.alpha[rows], whole.alpha.size)
            assert dense == approx(whole.alpha.ravel(order="F"), abs=1e-13)
            assert each.bodies[index].interface_areas == approx(
                whole.interface_areas, abs=1e-13
            )
    assert len(vf.immerse_each(grid, []).cell) == 0


def test_later_layers_cover_the_earlier(grid):
    result = vf.layers(grid, [vf.formula("z < 0.5"), BALL])
    assert result.volumes == approx((0.5 - 0.018 * pi, 0.036 * pi))
    assert sum(result.alpha) + result.rest == approx(np.ones(grid.shape), abs=1e-14)


def test_fills(tank):
    assert vf.fill(tank, (0, 0, 2), volume=0.37).level == approx(0.37)
    half = vf.fill(tank, (1, 0, 0), fraction=0.5, within=BALL)
    assert (half.level, half.capacity) == approx((0.5, 0.036 * pi))
    assert vf.immerse(tank, half.phase).volume == approx(0.018 * pi)
    for amounts in [{}, {"volume": 2}, {"volume": 0.1, "fraction": 0.1}]:
        with pytest.raises(vf.VolfracError):
            vf.fill(tank, (0, 0, 1), **amounts)


def test_distances_in_several_batches():
    grid = vf.Grid((0, 0, 0), (1, 1, 1), (130, 100, 100))
    exact = np.linalg.norm(grid.cell_centres() - 0.5, axis=-1) - 0.3
    assert abs(vf.immerse(grid, BALL, distances="full").distances - exact).max() < 1e-15


def test_a_large_grid_needs_no_array():
    result = vf.immerse(
        vf.Grid((0, 0, 0), (1, 1, 1), (1500,) * 3), vf.sphere((0.5, 0.5, 0.5), 0.003)
    )
    assert result.volume == approx(3.6e-8 * pi, rel=1e-10, abs=0)
    assert 100 < len(result.cut_fractions()[0]) < 1000

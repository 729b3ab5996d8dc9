"""Meshes and phases come back from a pickle with the same bits."""

import copy
import multiprocessing
import pickle
import shutil
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from operator import or_

import numpy as np
import pytest
import pyvista as pv
import volfrac as vf

pytestmark = pytest.mark.filterwarnings("ignore::volfrac.VolfracWarning")


def again(value):
    return pickle.loads(pickle.dumps(value))


def assert_same(mesh, phase):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        twins = again((mesh, phase))
    assert [type(twin) for twin in twins] == [type(mesh), type(phase)]
    assert repr(twins) == repr((mesh, phase))
    first, second = (
        vf.immerse(mesh, phase, moments=True),
        vf.immerse(*twins, moments=True),
    )
    assert first.volume > 0
    for name in (
        "volume",
        "alpha",
        "phase_centroids",
        "wet_fractions",
        "warnings",
        "notes",
    ):
        assert np.array_equal(getattr(first, name), getattr(second, name)), name
    assert np.array_equal(mesh.source_cells, twins[0].source_cells)
    return twins


def wave(x, y, z):
    return z - 0.5 - 0.1 * np.sin(3 * x + y)


def test_every_sample_mesh(data):
    folder = data / "formats/meshes"
    paths = [data / "tank", folder / "foam-acmi", folder / "triangles.msh"]
    for kind in ("cubes", "mixed", "structured", "tetrahedra", "partitions"):
        paths += sorted((folder / kind).iterdir())
    for path in paths:
        mesh = vf.read_mesh(path)
        size = np.ptp(mesh.points, axis=0).max()
        assert_same(mesh, vf.sphere(mesh.points.mean(axis=0), 0.4 * size))


def test_grids_and_meshes_of_arrays(tank, torus):
    order = np.random.default_rng(1).permutation(len(tank.owner))
    faces = np.asarray(tank.faces)[order], tank.owner[order], tank.neighbour[order]
    for mesh in [
        vf.Grid((0, 0.1, 0), (1, 0.9, 1), (3, 7, 5)),
        vf.Grid.from_coordinates([0, 0.3, 1], [0, 0.1, 0.7, 1]),
        vf.Mesh(pv.ImageData(dimensions=(4, 4, 4), spacing=[0.3] * 3)),
        vf.Mesh.from_faces(tank.points, *faces),
    ]:
        assert_same(mesh, torus.translated((0, 0, -0.45)))
    assert len(pickle.dumps(vf.Grid((0, 0, 0), (1, 1, 1), [1000] * 3))) < 60_000


@pytest.mark.parametrize("cast", ["cast_to_unstructured_grid", "copy"])
def test_a_file_keeps_its_plane(tmp_path, cast):
    flat = pv.ImageData(dimensions=(6, 1, 6), spacing=[0.2] * 3, origin=(0, 3, 0))
    path = tmp_path / ("a.vti" if cast == "copy" else "a.vtu")
    getattr(flat, cast)().save(path)
    mesh, disc = assert_same(vf.read_mesh(path), vf.sphere((0.5, 3, 0.5), 0.3))
    assert vf.immerse(mesh, disc).volume == pytest.approx(0.09 * np.pi)


def test_combined_and_placed_phases(tank, torus):
    centres = np.array([(0.2, 0.2, 0.2), (0.8, 0.3, 0.4)])
    grains = vf.spheres(centres, 0.1)
    centres += 0.1
    placed = (
        (torus - vf.cone((0, 0, 0), (1, 1, 1), 0.1, 0.2))
        .scaled(0.9)
        .rotated((1, 2, 3), 7)
    )
    for phase in [
        placed | placed.translated((0.1, 0, 0)) | grains,
        ~vf.formula("z < 0.3 + 0.1*x") & vf.torus((0.5, 0.5, 0.4), (0, 1, 3), 0.3, 0.1),
        vf.box((0, 0, 0), (0.3, 1, 1)).flipped() & vf.level_set(wave, 2),
        vf.fill(tank, (0.1, 0.7, 3), fraction=0.37, within=torus).phase,
    ]:
        assert_same(tank, again(phase))
    assert_same(
        vf.Grid((0, 0), (1, 1), (5, 5)),
        vf.profile([(0.1, 0.1), (0.9, 0.2), (0.4, 0.8)]),
    )


def test_a_union_longer_than_the_recursion_limit():
    centres = np.random.default_rng(2).uniform(0.1, 0.9, (1500, 3))
    twin = again(reduce(or_, (vf.sphere(centre, 1e-4) for centre in centres)))
    assert twin.closest(centres[::100] + 1e-5).body.tolist() == list(
        range(0, 1500, 100)
    )
    assert len(repr(twin)) < 400


def test_a_surface_is_stored_once_for_all_its_placements(torus):
    bodies = [torus.translated((step, 0, 0)) for step in range(20)]
    assert len(pickle.dumps(bodies)) < 2 * len(pickle.dumps(torus))


@pytest.mark.parametrize("open", ["auto", "solid", "sheet"])
def test_a_repaired_file_needs_no_file(grid, data, tmp_path, open):
    text = (data / "tents.obj").read_text().replace("f 1 4 3", "f 1 3 4\nf 1 1 2")
    text = (
        text.replace("v 2 ", "v 0.2 ")
        .replace("v 3 ", "v 1.2 ")
        .replace("f 5 7 6\n", "")
    )
    (tmp_path / "a.obj").write_text(text)
    surface = vf.read_surface(tmp_path / "a.obj", open=open)
    (tmp_path / "a.obj").unlink()
    _, twin = assert_same(grid, surface)
    assert any("a.obj" in text for text in vf.immerse(grid, twin).warnings)
    for name in ("vertices", "triangles", "regions", "region_names"):
        assert np.array_equal(getattr(twin, name), getattr(surface, name))


def test_moved_surfaces(tank, torus):
    vertices = torus.vertices
    squeezed = torus.moved(vertices * (1, 1e-3, 1), repair=False)
    twisted = torus.moved(
        vertices @ [[1, 0, 0], [0, 0.7, 0.7], [0, -0.7, 0.7]], repair=False
    )
    inward = vf.Surface(vertices, torus.triangles[:, ::-1])
    soup = vf.Surface(
        vertices[torus.triangles].reshape(-1, 3),
        np.arange(torus.triangles.size).reshape(-1, 3),
    )
    for surface in (torus, squeezed, twisted, inward, soup):
        moved = surface.moved(surface.vertices * 0.99 + (0, 0.1, 0), repair=False)
        _, twin = assert_same(tank, moved)
        assert np.array_equal(again(twin).vertices, moved.vertices)


def test_tables_need_no_file(tmp_path):
    header = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp ff\n"
    atoms = "ITEM: ATOMS id x y z radius\n1 0.01 0.5 0.5 0.1\n"
    (tmp_path / "bed.dump").write_text(header + "0 1\n" * 3 + atoms)
    (tmp_path / "wing.csv").write_text("0.1,0.1\n0.9,0.2\n0.4,0.8\n")
    bed, wing = (
        vf.read_spheres(tmp_path / "bed.dump"),
        vf.read_profile(tmp_path / "wing.csv"),
    )
    shutil.rmtree(tmp_path)
    twins = assert_same(vf.Grid((0, 0, 0), (1, 1, 1), (5, 5, 5)), bed)
    assert vf.immerse(*twins).volume == pytest.approx(4 / 3 * np.pi * 0.1**3)
    twins = assert_same(vf.Grid((0, 0), (1, 1), (5, 5)), wing)
    assert vf.immerse(*twins).volume == pytest.approx(0.265)


def test_a_function_that_cannot_be_pickled_can_be_copied(grid):
    pool = vf.level_set(lambda x, y, z: z - 0.5)
    with pytest.raises((pickle.PicklingError, AttributeError), match="lambda"):
        pickle.dumps(pool)
    for twin in (copy.copy(pool), copy.deepcopy(pool)):
        assert vf.immerse(copy.deepcopy(grid), twin).volume == pytest.approx(0.5)


def test_another_process_gets_the_same_bits(tank, torus):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        layers = pool.submit(vf.layers, tank, [torus]).result()
    assert np.array_equal(layers.alpha[0], vf.layers(tank, [torus]).alpha[0])

"""Regions, a mesh's faces, rows of moments and apertures."""

import numpy as np
import pytest
import volfrac as vf

MOMENTS = [
    "phase_centroids",
    "interface_areas",
    "interface_area_vectors",
    "interface_normals",
    "interface_centroids",
]


def unit_grid(*cells):
    return vf.Grid([0] * len(cells), [1] * len(cells), cells)


def test_a_file_names_its_regions(data):
    tents = vf.read_surface(data / "tents.obj")
    assert tents.region_names == ["floor", "walls", "second"]
    for repair in (True, False):
        moved = tents.moved(tents.vertices + 1, repair=repair)
        assert moved.regions.tolist() == [0, 1, 1, 1, 2, 2, 2, 2]
    closest = tents.scaled(2).flipped().closest([(0.1, 0.1, -1), (9, 0, 0)])
    assert tents.region(closest.source).tolist() == [0, 2]
    assert tents.region(-1) == -1


def test_regions_follow_the_triangles_of_a_repaired_file(data, tmp_path):
    text = (data / "tents.obj").read_text()
    (tmp_path / "a.obj").write_text(text.replace("g floor", "f 1 1 2\ng floor"))
    tents = vf.read_surface(tmp_path / "a.obj")
    for surface in (tents, tents.moved(tents.vertices)):
        names = np.array(surface.region_names)
        x, _, z = surface.vertices[surface.triangles].mean(axis=1).T
        expected = np.where(x > 1.5, "second", np.where(z == 0, "floor", "walls"))
        assert (names[surface.regions] == expected).all()
        assert names[surface.region(surface.closest((0.1, 0.1, -1)).source)] == "floor"


def test_arrays_take_regions(tetrahedron):
    surface = vf.Surface(*tetrahedron, regions=[1, -1, 0, 1], region_names=("a", "b"))
    assert surface.region_names == ["a", "b"]
    assert surface.regions.tolist() == [1, -1, 0, 1]
    assert vf.Surface(*tetrahedron).regions.tolist() == [-1] * 4


@pytest.mark.parametrize(
    ("regions", "names", "words"),
    [
        ([0, 0, 0, 0], None, "give both"),
        ([0, 0, 0], ["a"], "shape"),
        ([0, 0, 0, 1], ["a"], "triangle 3 is in region 1"),
        ([0, 0, 0, -2], ["a"], "-1 for none"),
        ([0, 0, 0, 0], ["a", "a"], "given twice"),
        ([0, 0, 0, 0], "ab", "a string for each"),
    ],
)
def test_bad_regions_are_refused(tetrahedron, regions, names, words):
    with pytest.raises(vf.VolfracError, match=words):
        vf.Surface(*tetrahedron, regions=regions, region_names=names)


def test_a_move_may_make_a_surface_cross_itself(data):
    tents = vf.read_surface(data / "tents.obj")
    vertices = np.concatenate([tents.vertices[:4], tents.vertices[:4] + 0.1])
    assert tents.moved(vertices, repair=False).crosses_itself()
    assert not tents.crosses_itself() and not tents.moved(vertices).crosses_itself()


@pytest.mark.parametrize(
    "name",
    [
        "tank",
        "formats/meshes/mixed/ascii.vtu",
        "formats/meshes/triangles.msh",
        (2, 3, 4),
        (2, 3),
    ],
)
def test_the_faces_enclose_the_cells(data, name):
    mesh = vf.read_mesh(data / name) if isinstance(name, str) else unit_grid(*name)
    expected = mesh.cell_volumes().ravel(order="F")
    # The last entry takes what the neighbour -1 would get.
    volumes = np.zeros(len(expected) + 1)
    for face, owner, neighbour in zip(
        mesh.faces, mesh.owner, mesh.neighbour, strict=True
    ):
        corners = mesh.points[face]
        cone = corners.mean(0) @ np.cross(corners, np.roll(corners, -1, 0)).sum(0) / 6
        volumes[[owner, neighbour]] += cone, -cone
    assert volumes[:-1] == pytest.approx(expected, rel=1e-3 if name == "tank" else 1e-9)
    again = vf.Mesh.from_faces(mesh.points, mesh.faces, mesh.owner, mesh.neighbour)
    assert again.cell_volumes() == pytest.approx(expected, rel=1e-12)


def test_faces_keep_the_order_in_which_they_were_given(tank):
    order = np.random.default_rng(1).permutation(len(tank.owner))
    given = (
        tank.points,
        np.asarray(tank.faces)[order],
        tank.owner[order],
        tank.neighbour[order],
    )
    mesh = vf.Mesh.from_faces(*given)
    found = mesh.points, mesh.faces, mesh.owner, mesh.neighbour
    assert all(map(np.array_equal, found, given))
    assert np.array_equal(mesh.faces[-2:], given[1][-2:])
    with pytest.raises(ValueError, match="read-only"):
        mesh.owner[0] = 1


def test_unequal_faces_make_no_table(data):
    with pytest.raises(vf.VolfracError, match="offsets and indices"):
        np.asarray(vf.read_mesh(data / "formats/meshes/mixed/ascii.vtu").faces)


@pytest.mark.parametrize("cells", [(3, 4, 5), (3, 4)])
def test_apertures_are_those_of_a_box(cells):
    grid, axes = unit_grid(*cells), range(len(cells))
    low, high = np.array([[0.1, 0.2, 0.3], [0.7, 0.9, 0.65]])[:, : len(cells)]
    apertures = vf.immerse(grid, vf.box(low, high), moments=True).apertures
    assert len(apertures) == len(cells)
    for axis, found in enumerate(apertures):
        expected = np.ones(())
        for other, ends in zip(axes, grid.coordinates, strict=True):
            covered = np.diff(ends.clip(low[other], high[other])) / np.diff(ends)
            is_inside = (low[other] < ends) & (ends < high[other])
            expected = np.multiply.outer(
                expected, is_inside if other == axis else covered
            )
        assert found == pytest.approx(expected, abs=1e-13)


def test_apertures_and_rows_need_moments(grid, tank, torus):
    plain, each = vf.immerse(grid, torus), vf.immerse_each(grid, [torus])
    for ask in (
        lambda: plain.apertures,
        plain.cut_moments,
        lambda: each.interface_areas,
    ):
        with pytest.raises(vf.VolfracError, match="no moments"):
            ask()
    with pytest.raises(vf.VolfracError, match="only a grid"):
        _ = vf.immerse(tank, torus, moments=True).apertures


def test_rows_equal_the_arrays_over_the_mesh(tank, torus):
    result = vf.immerse(tank, torus, moments=True)
    rows = result.cut_moments()
    for name in ["alpha", *MOMENTS]:
        assert np.array_equal(getattr(rows, name), getattr(result, name)[rows.cell])
    for name in ["wet_fractions", "wet_area_vectors", "wet_centroids"]:
        assert np.array_equal(getattr(rows, name), getattr(result, name)[rows.face])
    assert rows.interface_areas.sum() == pytest.approx(torus.to_pyvista().area)


def test_rows_need_no_array_over_a_large_grid():
    grid, centres = (
        unit_grid(1500, 1500, 1500),
        np.array([(0.2, 0.3, 0.4), (0.7, 0.6, 0.5)]),
    )
    balls = [vf.sphere(centre, 0.002) for centre in centres]
    rows = vf.immerse(grid, balls[0], moments=True).cut_moments()
    assert rows.interface_areas.sum() == pytest.approx(16e-6 * np.pi, rel=1e-9)
    each = vf.immerse_each(grid, balls, moments=True)
    for body, centre in enumerate(centres):
        for weights, centroids in [
            (each.alpha, each.phase_centroids),
            (each.interface_areas, each.interface_centroids),
        ]:
            mean = np.average(centroids, axis=0, weights=weights * (each.body == body))
            assert mean == pytest.approx(centre, abs=1e-11)


@pytest.mark.parametrize("is_grid", [True, False])
def test_a_full_cell_has_the_interface_on_its_faces(is_grid):
    mesh = unit_grid(8, 8, 8)
    if not is_grid:
        mesh = vf.Mesh.from_faces(mesh.points, mesh.faces, mesh.owner, mesh.neighbour)
    bodies = [
        vf.box([0.125] * 3, [0.625] * 3),
        vf.sphere((9, 9, 9), 1),
        vf.box([0.5] * 3, (0.75, 0.75, 0.8)),
    ]
    with pytest.warns(vf.VolfracWarning, match="body 1"):
        each = vf.immerse_each(mesh, bodies, moments=True)
    assert (each.alpha[each.body == 0] == 1).all()
    assert np.bincount(each.body, each.interface_areas) == pytest.approx(
        [1.5, 0, 0.425]
    )
    for body in (0, 2):
        alone, rows = vf.immerse(mesh, bodies[body], moments=True), each.body == body
        for name in MOMENTS:
            dense = getattr(alone, name).reshape((512, -1), order="F")[each.cell[rows]]
            assert getattr(each, name)[rows] == pytest.approx(
                dense.squeeze(), abs=1e-14
            )

"""The geometry of cut cells and connected basins, against closed forms."""

import copy
import gc
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import volfrac as vf

WALL = vf.box((0.4, -1, -1), (0.41, 2, 0.7))
POOL = vf.plane((0, 0, 0.5), (0, 0, 1))
CALLS = {
    "interface": vf.interface,
    "pieces": vf.pieces,
    "quadrature": lambda *job, **options: vf.quadrature(*job, 2, **options),
    "derivative": vf.derivative,
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def areas(found):
    a, b, c = found.points[found.triangles].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2


def arrays_of(result):
    values = {name: getattr(result, name) for name in dir(result) if name[0] != "_"}
    return {
        name: array for name, array in values.items() if isinstance(array, np.ndarray)
    }


def test_the_interface_knows_its_bodies_sources_and_regions(grid, tetrahedron):
    body = vf.Surface(
        *tetrahedron, regions=[0, -1, -1, 1], region_names=["floor", "roof"]
    )
    found = vf.interface(grid, body | vf.box((0.7,) * 3, (0.9,) * 3))
    roof = 0.18 * 3**0.5
    assert found.region_names == ["floor", "roof"]
    assert np.bincount(found.body, areas(found)) == pytest.approx([0.54 + roof, 0.24])
    assert np.bincount(found.source + 1, areas(found)) == pytest.approx(
        [0.24, 0.18, 0.18, 0.18, roof]
    )
    assert np.bincount(found.region + 1, areas(found)) == pytest.approx(
        [0.6, 0.18, roof]
    )
    places = (found.points[found.triangles].mean(1) * grid.shape).astype(int)
    assert np.array_equal(
        found.cell, np.ravel_multi_index(places.T, grid.shape, order="F")
    )
    assert found.to_pyvista().area == pytest.approx(0.78 + roof)


@pytest.mark.parametrize("chord", [1e-2, 1e-3, 1e-4])
def test_triangles_are_within_the_chord_of_a_sphere(chord):
    cell = vf.Grid((0, 0, 0), (1, 1, 1), (1, 1, 1))
    found = vf.interface(cell, vf.sphere((0.5, 0.5, -2.5), 3), chord)
    centres = found.points[found.triangles].mean(1) - (0.5, 0.5, -2.5)
    assert chord / 10 < (3 - np.linalg.norm(centres, axis=1)).max() < chord


def test_a_baffle_parts_the_pieces(grid):
    sheet = vf.Surface([(0.4, -1, -1), (0.4, 5, -1), (0.4, -1, 5)], [(0, 1, 2)])
    found = vf.pieces(grid, POOL, sheet)
    assert found.component_volumes == pytest.approx([0.3, 0.2])
    assert np.bincount(found.component, found.volume) == pytest.approx([0.3, 0.2])
    assert np.array_equal(found.component, found.centroid[:, 0] < 0.4)
    assert found.interface_area_vectors[found.component == 1].sum(0) == pytest.approx(
        [0.5, 0, 0.4]
    )
    inner = found.neighbour >= 0
    assert np.array_equal(found.cell[found.owner], grid.owner[found.face])
    assert np.array_equal(
        np.where(inner, found.cell[found.neighbour], -1), grid.neighbour[found.face]
    )
    # The walls x = 1 and y = 1 are half wet, and no other wall adds to the flux of the position.
    assert np.vdot(
        found.centroids[~inner], found.area_vectors[~inner]
    ) == pytest.approx(1)
    assert (found.remote_rank == -1).all() and (found.remote_piece == -1).all()
    assert np.array_equal(found.to_pyvista()["volume"], found.volume)


def test_periods_join_the_pieces_on_opposite_sides(grid):
    assert vf.pieces(grid, POOL - WALL).component_volumes == pytest.approx([0.295, 0.2])
    joined = vf.pieces(grid, POOL - WALL, periods=(1, 0, 0))
    assert joined.component_volumes == pytest.approx([0.495])


def test_a_rule_integrates_over_a_disc_and_its_rim():
    square, disc = vf.Grid((-1, -1), (1, 1), (9, 9)), vf.sphere((0, 0), 0.7)
    rule, cut = (
        vf.quadrature(square, disc, 2, full=True),
        vf.quadrature(square, disc, 2),
    )
    on = rule.interface
    assert rule.weights @ rule.points[:, 0] ** 2 == pytest.approx(
        np.pi * 0.7**4 / 4, rel=1e-12
    )
    assert on.weights @ (on.points * on.normals).sum(1) == pytest.approx(
        2 * np.pi * 0.49, rel=1e-12
    )
    assert (on.body == 0).all()
    cells = vf.immerse(square, disc).cut_fractions()[0]
    assert np.array_equal(np.unique(cut.cell), cells) and np.array_equal(
        np.unique(on.cell), cells
    )
    assert np.array_equal(on.to_pyvista()["normals"], on.normals)


def test_the_jacobian_is_that_of_a_tetrahedrons_volume(grid, tetrahedron):
    body = vf.Surface(*tetrahedron)
    with pytest.warns(vf.VolfracWarning, match="touches no cell"):
        found = vf.derivative(
            grid, vf.sphere((0.8,) * 3, 0.1) | body | body.translated((5, 0, 0))
        )
    for rows in (found, pickle.loads(pickle.dumps(found))):
        assert [rows.matrix(body).shape for body in range(3)] == [
            (336, 0),
            (336, 12),
            (336, 12),
        ]
        gradient = grid.cell_volumes().ravel("F") @ rows.matrix(1)
        assert gradient.reshape(4, 3) == pytest.approx(
            0.06 * np.vstack([-np.ones(3), np.eye(3)])
        )
        assert rows.matrix(2).nnz == 0
    with pytest.raises(vf.VolfracError, match="no body 3"):
        found.matrix(3)


def test_scipy_is_imported_only_for_a_matrix():
    script = "import sys, volfrac; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@each_call
def test_results_pickle_and_their_arrays_outlive_them(call, tank, torus):
    found = call(tank, torus & (lambda x, y, z: z - 2))
    twin = copy.deepcopy(pickle.loads(pickle.dumps(found)))
    arrays = arrays_of(found)
    assert found.cell is found.cell and found.cell.dtype == np.int64
    assert repr(twin) == repr(found) and str(len(found.cell)) in repr(found)
    assert twin.to_pyvista().n_cells == len(found.cell)
    if isinstance(found, vf.Quadrature):
        assert np.array_equal(twin.interface.normals, found.interface.normals)
    del found
    gc.collect()
    for name, array in arrays.items():
        assert not array.flags.writeable and np.array_equal(array, getattr(twin, name))


@each_call
def test_a_body_that_misses_the_mesh_gives_a_warning_and_no_rows(call, grid, torus):
    far = torus.translated((9, 0, 0))
    with pytest.warns(vf.VolfracWarning, match="touches no cell") as caught:
        found = call(grid, far)
    assert caught[0].filename == __file__ and found.warnings == [str(caught[0].message)]
    assert (
        not any(map(len, arrays_of(found).values())) and found.to_pyvista().n_cells == 0
    )
    with pytest.raises(vf.VolfracError, match="touches no cell"):
        call(grid, far, strict=True)


def test_ctrl_c_ends_a_long_quadrature():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        vf.quadrature(
            vf.Grid((0, 0, 0), (1, 1, 1), (100,) * 3), vf.sphere((0.5,) * 3, 0.4), 8
        )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda grid: vf.interface(grid, POOL, 0), "at least"),
        (lambda grid: vf.interface(grid, POOL, np.nan), "at least"),
        (lambda grid: vf.quadrature(grid, POOL, -1), "counts from 0"),
        (lambda grid: vf.quadrature(grid, POOL, 99), "the highest"),
        (lambda grid: vf.quadrature(grid, POOL, 1.5), "integers"),
        (lambda grid: vf.pieces(grid, POOL, WALL), "baffle"),
        (lambda grid: vf.immerse(grid, POOL, connected_to=(0.5, 0.5)), "all three"),
        (
            lambda grid: vf.immerse(grid, POOL, connected_to=(0.5, 0.5, 0.9)),
            "not in the phase",
        ),
        (
            lambda grid: vf.fill(
                grid, (0, 0, 1), volume=0.5, within=~WALL, connected_to=(0.1,) * 3
            ),
            "spills",
        ),
    ],
)
def test_bad_input_is_refused(grid, call, words):
    with pytest.raises(vf.VolfracError, match=words):
        call(grid)


def test_only_the_connected_basin_is_immersed_and_filled(tank):
    assert vf.immerse(
        tank, POOL - WALL, connected_to=(0.1,) * 3
    ).volume == pytest.approx(0.2)
    filling = vf.fill(
        tank, (0, 0, 1), volume=0.1, within=~WALL, connected_to=(0.1, 0.5, 0.6)
    )
    assert filling.level == pytest.approx(0.25)
    assert vf.immerse(
        tank, filling.phase, connected_to=filling.seed
    ).volume == pytest.approx(0.1)
    assert vf.fill(tank, (0, 0, 1), volume=0.1).seed is None


@pytest.mark.parametrize("flat_axis", range(3))
def test_a_point_may_have_the_two_coordinates_that_vary(flat_axis):
    corners = np.insert([[0.0, 0], [2, 0], [2, 1], [0, 1]], flat_axis, 3, axis=1)
    square = vf.Mesh.from_elements(corners, [[0, 1, 2, 3]], types=[9])
    discs = vf.sphere((0.4, 0.5), 0.1) | vf.sphere((1.5, 0.6), 0.2)
    assert vf.immerse(square, discs, connected_to=(1.5, 0.6)).volume == pytest.approx(
        0.04 * np.pi
    )


def test_moments_note_that_a_thin_wall_splits_cells(grid):
    assert "splits cells" in vf.immerse(grid, ~WALL, moments=True).notes[0]


def cube(low, high):
    vertices = [[(low, high)[k >> a & 1][a] for a in range(3)] for k in range(8)]
    quads = ["0231", "4576", "0154", "2673", "0462", "1375"]
    halves = [
        [int(q[k]) for k in half] for q in quads for half in ((0, 1, 2), (0, 2, 3))
    ]
    return np.array(vertices, float), np.array(halves)


def panel(axis, at, low=-1, high=2):
    (left, bottom), (right, top) = np.broadcast_to(low, 2), np.broadcast_to(high, 2)
    square = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return np.insert(np.array(square, float), axis, at, 1), np.array(
        [(0, 1, 2), (0, 2, 3)]
    )


def as_one(*parts):
    starts = np.cumsum([0] + [len(vertices) for vertices, _ in parts])
    triangles = [part[1] + start for part, start in zip(parts, starts)]
    return np.concatenate([part[0] for part in parts]), np.concatenate(triangles)


HULL = cube((0.1,) * 3, (0.9,) * 3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("side", [1, 5])
@pytest.mark.parametrize(
    "parts, volumes",
    [
        ([panel(0, 0.3), panel(1, 0.45)], [0.385, 0.315, 0.165, 0.135]),
        ([panel(0, 0.3), panel(1, 0.45, (0.3, -1), 2)], [0.385, 0.315, 0.3]),
        ([HULL, panel(0, 0.3, 0.1, 0.9)], [0.488, 0.384, 0.128]),
        ([HULL, panel(0, 0.95, 0.2, 0.8)], [0.512, 0.488]),
        ([HULL, panel(0, 0.95)], [0.512, 0.438, 0.05]),
        ([HULL, cube((0.3,) * 3, (0.5,) * 3)], [0.504, 0.488, 0.008]),
        ([HULL, cube((0.9, 0.1, 0.1), (0.95, 0.9, 0.9))], [0.512, 0.456, 0.032]),
    ],
)
def test_every_triangle_of_one_surface_is_a_baffle(parts, volumes, side):
    grid = vf.Grid((0, 0, 0), (1, 1, 1), (side,) * 3)
    baffles = vf.Surface(*as_one(*parts))
    found = vf.pieces(grid, vf.plane((0, 0, 9), (0, 0, 1)), baffles=baffles)
    assert found.component_volumes == pytest.approx(volumes, abs=1e-13)
    with pytest.raises(vf.VolfracError, match="unite them"):
        vf.pieces(grid, POOL, baffles=baffles - baffles)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("periods", [[], [(1, 0, 0)]])
def test_derivatives_are_by_the_vertices_as_given(periods):
    grid = vf.Grid((0, 0, 0), (1, 1, 1), (3, 3, 3))
    first = cube((-0.1, 0.1, 0.1), (0.6, 0.5, 0.5))
    vertices, triangles = as_one(first, cube((0.4, 0.2, 0.2), (0.8, 0.6, 0.6)))
    motion = np.random.default_rng(1).normal(size=vertices.shape)

    def alpha(step):
        moved = vf.Surface(vertices + step * motion, triangles)
        return vf.immerse(grid, moved, periods=periods).alpha.ravel("F")

    expected = (alpha(1e-6) - alpha(-1e-6)) / 2e-6
    soup = triangles.ravel(), np.arange(triangles.size).reshape(-1, 3)
    for copies, corners in [(np.arange(16), triangles), soup]:
        surface = vf.Surface(vertices[copies], corners)
        for body in (surface, pickle.loads(pickle.dumps(surface))):
            jacobian = vf.derivative(grid, body, periods=periods).matrix()
            assert jacobian @ motion[copies].ravel() == pytest.approx(
                expected, abs=1e-6
            )


@pytest.mark.parametrize("side", [4, 7, 16])
def test_liquid_that_could_run_into_either_basin_is_refused(side):
    grid = vf.Grid((0, 0, 0), (1, 1, 1), (side,) * 3)
    shelf = vf.box((-1, -1, 0.8), (0.6, 2, 0.81))
    pour = {"connected_to": (0.1, 0.5, 0.9), "volume": 0.059}
    assert vf.fill(grid, (0, 0, 1), within=~shelf, **pour).level == pytest.approx(0.059)
    with pytest.raises(vf.VolfracError, match="more than one basin"):
        vf.fill(grid, (0, 0, 1), within=~(shelf | WALL), **pour)

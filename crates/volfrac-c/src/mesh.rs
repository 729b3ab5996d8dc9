//! Making and moving meshes.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

use volfrac::ranks::agree;
use volfrac::{Error, Grid, Immerser, Mesh as _, PolyMesh, Remark};
use volfrac_ffi::{
    Connectivity, FaceMesh, Index, Indices, MeshHandle, Ranks, Relay, bad_argument, cell_arrays,
    check_position_count,
};

use crate::arguments::{
    Borrowed, array, buffer, count, counts, given, index_base, put, string, triples,
};
use crate::handle::{Lease, create, on_workers};
use crate::result::copy;
use crate::status::{Failure, Status, VOLFRAC_BAD_MESH, guard};

/// A mesh with its options, and all that depends on it alone. Keep it from call to call.
pub struct Mesh {
    pub(crate) immerser: Immerser<'static, Relay>,
    pub(crate) ranks: Option<Ranks>,
    pub(crate) warnings: Vec<Remark>,
    source_cells: Option<Vec<usize>>,
    pub(crate) base: u8,
    storage: Storage,
    _lease: Lease,
}

type OnFaces<I> = Arc<FaceMesh<Borrowed<[f64; 3]>, Borrowed<I>>>;

/// The mesh that the immerser shares, by its concrete type, which a move needs.
enum Storage {
    Narrow(OnFaces<i32>),
    Wide(OnFaces<i64>),
    Listed(Arc<PolyMesh>),
    Grid,
}

impl Mesh {
    fn new(handle: MeshHandle, base: u8) -> Result<Self, Error> {
        let MeshHandle { immerser, listed, source_cells, warnings, .. } = handle;
        let immerser = immerser.with_ranks(Relay::default(), [])?;
        let storage = listed.map_or(Storage::Grid, Storage::Listed);
        let _lease = Lease::new();
        Ok(Self { immerser, ranks: None, warnings, source_cells, base, storage, _lease })
    }

    pub(crate) fn grid(&self) -> Result<&Grid, Error> {
        self.immerser.grid().ok_or_else(|| bad_argument("a block and its domain must be grids"))
    }

    pub(crate) fn connectivity(&self) -> Result<&dyn Connectivity, Error> {
        Ok(match &self.storage {
            Storage::Narrow(mesh) => &**mesh,
            Storage::Wide(mesh) => &**mesh,
            Storage::Listed(mesh) => &**mesh,
            Storage::Grid => self.grid()?,
        })
    }

    /// Runs `work` on the workers if the `arguments` of all ranks are valid, and else fails on all.
    pub(crate) fn together<A: Send, T: Send>(
        ranks: Option<&Ranks>,
        arguments: Result<A, Error>,
        work: impl FnOnce(A) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        match ranks {
            Some(ranks) => ranks.run(|| agree(ranks.relay(), arguments).and_then(work))?,
            None => on_workers(|| arguments.and_then(work)),
        }
    }
}

/// The name, the start and the length of a caller's array of indices, whose width is not yet known.
type Array = (&'static str, *const c_void, i64);

unsafe fn typed<'a, I>((name, start, length): Array) -> Result<Indices<'a, I>, Error> {
    Ok(Indices(name, unsafe { array(name, start.cast(), length) }?))
}

unsafe fn of_faces<I: Index>(
    points: Borrowed<[f64; 3]>,
    [a, b, c, d]: [Array; 4],
    cell_count: usize,
    base: u8,
    store: fn(OnFaces<I>) -> Storage,
) -> Result<Mesh, Error> {
    let borrow =
        |(name, start, length): Array| unsafe { Borrowed::<I>::new(name, start.cast(), length) };
    let arrays = [borrow(a)?, borrow(b)?, borrow(c)?, borrow(d)?];
    on_workers(|| {
        let mesh = Arc::new(FaceMesh::new(points, arrays, cell_count, base)?);
        let made = Mesh::new(mesh.immerser()?.into(), base)?;
        Ok(Mesh { storage: store(mesh), ..made })
    })
}

/// A mesh on your own arrays, which are borrowed: they must last, and not change, until it is freed.
///
/// Face f has the `face_points` from `offsets[f]` to before `offsets[f + 1]`, anticlockwise as seen
/// from outside `owner[f]`. So `offsets` has `face_count + 1` entries; its first is 0 or the base.
/// A face is on the boundary if it is beyond the end of `neighbour`, or has `base - 1` there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_from_faces(
    points: *const f64,
    point_count: i64,
    offsets: *const c_void,
    offsets_length: i64,
    face_points: *const c_void,
    face_points_length: i64,
    owner: *const c_void,
    face_count: i64,
    neighbour: *const c_void,
    neighbour_length: i64,
    cell_count: i64,
    bits: c_int,
    base: c_int,
    mesh: *mut *mut Mesh,
) -> Status {
    let arrays = [
        ("offsets", offsets, offsets_length),
        ("face_points", face_points, face_points_length),
        ("owner", owner, face_count),
        ("neighbour", neighbour, neighbour_length),
    ];
    unsafe {
        create(mesh, || {
            let points = Borrowed::new("points", points.cast(), point_count)?;
            let (base, cell_count) = (index_base(bits, base)?, count("cell_count", cell_count)?);
            let made = match bits {
                32 => of_faces(points, arrays, cell_count, base, Storage::Narrow),
                _ => of_faces(points, arrays, cell_count, base, Storage::Wide),
            };
            made.map_err(|error| Failure::from(error).numbered_from(base))
        })
    }
}

unsafe fn of_elements<I: Index>(
    points: &[[f64; 3]],
    [a, b, c]: [Array; 3],
    base: u8,
) -> Result<Mesh, Failure> {
    let indices = unsafe { [typed(a)?, typed(b)?, typed(c)?] };
    let file = on_workers(|| Ok(cell_arrays::<I>(points.to_vec(), indices, base)?.into_mesh()))?;
    let file = file.map_err(|error| Failure(VOLFRAC_BAD_MESH, error.text()))?;
    Ok(Mesh::new(MeshHandle::of_file(file)?, base)?)
}

/// A mesh of elements, whose faces are found and stored. The arrays are not needed afterwards.
///
/// Element e has the type `types[e]` and the `nodes` from `offsets[e]` to before `offsets[e + 1]`,
/// both as in VTK: 10 is a tetrahedron, 12 a hexahedron, 13 a wedge and 14 a pyramid, wound either
/// way. A polyhedron, 42, lists its number of faces, then each face's length and points. Elements of
/// fewer dimensions are left out, but polygons alone, in one plane, are a two-dimensional mesh.
/// `types` holds integers of the same width as the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_from_elements(
    points: *const f64,
    point_count: i64,
    types: *const c_void,
    element_count: i64,
    offsets: *const c_void,
    offsets_length: i64,
    nodes: *const c_void,
    nodes_length: i64,
    bits: c_int,
    base: c_int,
    mesh: *mut *mut Mesh,
) -> Status {
    let arrays = [
        ("types", types, element_count),
        ("offsets", offsets, offsets_length),
        ("nodes", nodes, nodes_length),
    ];
    unsafe {
        create(mesh, || {
            let points = triples("points", points, point_count)?;
            let base = index_base(bits, base)?;
            match bits {
                32 => of_elements::<i32>(points, arrays, base),
                _ => of_elements::<i64>(points, arrays, base),
            }
        })
    }
}

/// Reads an OpenFOAM case, or a Gmsh or VTK file. On a two-dimensional mesh a phase is its section.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_read(path: *const c_char, mesh: *mut *mut Mesh) -> Status {
    let read = |path| on_workers(|| Mesh::new(MeshHandle::read(path)?, 0));
    unsafe { create(mesh, || Ok(read(string("path", path)?)?)) }
}

/// The box from `low` to `high`, divided into equal cells, which are numbered with x running fastest.
///
/// Each array has `dimensions` entries. In two dimensions the grid is one layer of thickness 1, and a
/// phase is its section at z = 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_grid(
    dimensions: c_int,
    low: *const f64,
    high: *const f64,
    cells: *const i64,
    mesh: *mut *mut Mesh,
) -> Status {
    unsafe {
        create(mesh, || {
            if !matches!(dimensions, 2 | 3) {
                Err(bad_argument(format!("a grid has 2 or 3 dimensions, not {dimensions}")))?;
            }
            let length = dimensions.into();
            let (low, high) = (array("low", low, length)?, array("high", high, length)?);
            let cells = array("cells", cells, length)?.iter().map(|&cells| count("cells", cells));
            let cells = cells.collect::<Result<Vec<_>, _>>()?;
            Ok(Mesh::new(MeshHandle::of_box(low, high, &cells)?, 0)?)
        })
    }
}

/// The grid whose cells end at these rising coordinates. With none along z it has two dimensions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_from_coordinates(
    x: *const f64,
    x_length: i64,
    y: *const f64,
    y_length: i64,
    z: *const f64,
    z_length: i64,
    mesh: *mut *mut Mesh,
) -> Status {
    unsafe {
        create(mesh, || {
            let (x, y) = (array("x", x, x_length)?, array("y", y, y_length)?);
            let z = Some(array("z", z, z_length)?).filter(|z| !z.is_empty());
            Ok(Mesh::new(MeshHandle::of_coordinates(x, y, z)?, 0)?)
        })
    }
}

/// A block of a grid whose cells are each divided `refinement` times along each axis.
///
/// Along each of the three axes the block passes over `skipped` refined cells, and has the next
/// `cells`. In two dimensions `skipped[2]` is 0 and `cells[2]` is 1. The block does not take the
/// grid's options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_block(
    grid: Option<&Mesh>,
    refinement: i64,
    skipped: *const i64,
    cells: *const i64,
    block: *mut *mut Mesh,
) -> Status {
    unsafe {
        create(block, || {
            let grid = given("grid", grid)?.grid()?;
            let refinement = count("refinement", refinement)?;
            let grid =
                grid.block(refinement, counts("skipped", skipped)?, counts("cells", cells)?)?;
            Ok(Mesh::new(MeshHandle::of_file(grid.into())?, 0)?)
        })
    }
}

/// Gives the numbers of cells, faces and points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_counts(
    mesh: Option<&Mesh>,
    cells: *mut i64,
    faces: *mut i64,
    points: *mut i64,
) -> Status {
    guard(|| unsafe {
        let counts = given("mesh", mesh)?.immerser.counts()?;
        put("cells", cells, counts.cells as i64)?;
        put("faces", faces, counts.faces as i64)?;
        Ok(put("points", points, counts.points as i64)?)
    })
}

/// Gives each cell its place among all the elements that the mesh was read or made from, counted
/// from its base, which for a file is 0. The two differ where boundary faces or ghosts were left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_source_cells(
    mesh: Option<&Mesh>,
    cells: *mut i64,
    cell_count: i64,
) -> Status {
    guard(|| {
        let (mesh, target) = (given("mesh", mesh)?, unsafe { buffer("cells", cells, cell_count) }?);
        let source = |cell| mesh.source_cells.as_ref().map_or(cell, |sources| sources[cell]);
        let cells = (0..mesh.immerser.counts()?.cells)
            .map(|cell| source(cell) as i64 + i64::from(mesh.base));
        Ok(copy("cells", &Vec::from_iter(cells), target)?)
    })
}

/// Moves the points of a mesh that is not a grid. All ranks call it together.
///
/// A mesh from faces borrows this array in place of the old one. It may be the same array: change
/// it, and call this before anything else. Earlier results lose their moments.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn volfrac_mesh_move(
    mesh: Option<&mut Mesh>,
    points: *const f64,
    point_count: i64,
) -> Status {
    guard(|| {
        let Mesh { immerser, ranks, storage, base, .. } = given("mesh", mesh)?;
        let points = unsafe { Borrowed::<[f64; 3]>::new("points", points.cast(), point_count) };
        let points = points.and_then(|points| storage.check_move(points.len()).map(|()| points));
        let moved = Mesh::together(ranks.as_ref(), points, |points| {
            let mut moved = Ok(());
            match storage {
                Storage::Narrow(mesh) => {
                    immerser.move_mesh(mesh, |mesh| mesh.set_points(points))?
                }
                Storage::Wide(mesh) => immerser.move_mesh(mesh, |mesh| mesh.set_points(points))?,
                Storage::Listed(mesh) => {
                    moved =
                        immerser.move_mesh(mesh, |mesh| mesh.move_points(|at, _| points[at]))?;
                }
                Storage::Grid => {}
            }
            let relay = ranks.as_ref().map(Ranks::relay).cloned().unwrap_or_default();
            agree(&relay, moved.map_err(Error::from))
        });
        moved.map_err(|error| Failure::from(error).numbered_from(*base))
    })
}

impl Storage {
    fn check_move(&self, given: usize) -> Result<(), Error> {
        let count = match self {
            Self::Narrow(mesh) => mesh.point_count(),
            Self::Wide(mesh) => mesh.point_count(),
            Self::Listed(mesh) => mesh.point_count(),
            Self::Grid => return Err(bad_argument("a grid cannot move; make another")),
        };
        check_position_count(given, count, "points of the mesh")
    }
}

/// Frees a mesh, unless it is null.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_mesh_free(mesh: Option<Box<Mesh>>) {
    drop(mesh);
}

//! Inputs, and the calls in a form that is easy to test.

use std::ffi::{CStr, CString, c_int};
use std::ptr;

use volfrac::{FaceId, Mesh as _, PolyMesh, Surface, io};
use volfrac_c::*;

pub type Outcome<T> = Result<T, (Status, String)>;

pub fn outcome(status: Status) -> Outcome<()> {
    let message = unsafe { CStr::from_ptr(volfrac_message()) }.to_str().unwrap();
    if status == VOLFRAC_OK { Ok(()) } else { Err((status, message.to_owned())) }
}

#[track_caller]
pub fn check(status: Status) {
    outcome(status).unwrap();
}

pub fn made<T>(make: impl FnOnce(*mut *mut T) -> Status) -> Outcome<Box<T>> {
    let mut handle = ptr::dangling_mut();
    let outcome = outcome(make(&mut handle));
    assert_eq!(handle.is_null(), outcome.is_err());
    outcome.map(|()| unsafe { Box::from_raw(handle) })
}

#[track_caller]
pub fn assert_refused<T>(outcome: Outcome<T>, expected: Status, words: &str) {
    let (status, message) = outcome.err().expect("it is accepted");
    assert!(status == expected && message.contains(words), "{status}: {message}");
}

pub fn path(name: &str) -> String {
    format!("{}/../../testdata/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn polyhedra() -> PolyMesh {
    io::read_mesh(path("formats/meshes/cubes/polyhedra.vtu")).unwrap().into_poly_mesh().unwrap()
}

pub fn tank() -> PolyMesh {
    io::read_mesh(path("tank")).unwrap().into_poly_mesh().unwrap()
}

pub fn torus() -> Surface {
    io::read_surface(path("torus.stl")).unwrap()
}

pub fn read_phase(text: &str) -> Outcome<Box<Phase>> {
    let text = CString::new(text).unwrap();
    made(|phase| unsafe { volfrac_phase_read(text.as_ptr(), VOLFRAC_OPEN_AUTO, phase) })
}

pub fn torus_phase() -> Box<Phase> {
    read_phase(&path("torus.stl")).unwrap()
}

pub fn unit_grid(cells: &[i64]) -> Outcome<Box<Mesh>> {
    let (low, high, dimensions) = ([0.0; 3], [1.0; 3], cells.len() as c_int);
    made(|mesh| unsafe {
        volfrac_mesh_grid(dimensions, low.as_ptr(), high.as_ptr(), cells.as_ptr(), mesh)
    })
}

pub fn block(
    grid: &Mesh,
    refinement: i64,
    skipped: [i64; 3],
    cells: [i64; 3],
) -> Outcome<Box<Mesh>> {
    made(|block| unsafe {
        volfrac_mesh_block(Some(grid), refinement, skipped.as_ptr(), cells.as_ptr(), block)
    })
}

pub fn immersed(mesh: &Mesh, phase: &Phase) -> Outcome<Box<Immersion>> {
    made(|result| unsafe { volfrac_immerse(Some(mesh), Some(phase), VOLFRAC_SMCI, result) })
}

pub fn copied(
    mesh: &Mesh,
    result: &Immersion,
    quantity: c_int,
    length: usize,
) -> Outcome<Vec<f64>> {
    let mut values = vec![f64::NAN; length];
    outcome(unsafe {
        volfrac_copy(Some(mesh), Some(result), quantity, values.as_mut_ptr(), length as i64)
    })?;
    Ok(values)
}

pub fn alpha_of(mesh: &Mesh, result: &Immersion) -> Vec<f64> {
    let [mut cells, mut faces, mut points] = [0; 3];
    check(unsafe { volfrac_mesh_counts(Some(mesh), &mut cells, &mut faces, &mut points) });
    copied(mesh, result, VOLFRAC_ALPHA, cells as usize).unwrap()
}

pub fn alpha(mesh: &Mesh, phase: &Phase) -> Vec<f64> {
    alpha_of(mesh, &immersed(mesh, phase).unwrap())
}

pub fn volume_of(result: &Immersion) -> f64 {
    let mut volume = f64::NAN;
    check(unsafe { volfrac_result_volume(Some(result), &mut volume) });
    volume
}

pub fn warnings_of(result: &Immersion) -> String {
    let mut text = ptr::null();
    check(unsafe { volfrac_result_warnings(Some(result), &mut text) });
    unsafe { CStr::from_ptr(text) }.to_str().unwrap().to_owned()
}

#[track_caller]
pub fn assert_close(found: f64, exact: f64) {
    assert!((found - exact).abs() < 1e-12, "{found} is not {exact}");
}

/// A mesh as a solver has it, with a neighbour for every face.
#[derive(Clone)]
pub struct Faces<I> {
    pub points: Vec<[f64; 3]>,
    /// Offsets, face points, owners and neighbours.
    pub lists: [Vec<I>; 4],
    pub cells: i64,
    pub base: c_int,
}

impl<I: From<i32>> Faces<I> {
    pub fn new(mesh: &PolyMesh, base: c_int) -> Self {
        let number = |index: usize| I::from(index as i32 + base);
        let [mut offsets, mut corners, mut owner, mut neighbour] =
            [vec![number(0)], vec![], vec![], vec![]];
        for face in (0..mesh.face_count()).map(FaceId::new) {
            corners.extend(mesh.face_points(face).map(|point| number(point.index())));
            offsets.push(number(corners.len()));
            owner.push(number(mesh.owner(face).index()));
            neighbour
                .push(mesh.neighbour(face).map_or(I::from(base - 1), |cell| number(cell.index())));
        }
        let (points, cells) = (mesh.points().to_vec(), mesh.cell_count() as i64);
        Self { points, lists: [offsets, corners, owner, neighbour], cells, base }
    }

    /// It must not outlive the arrays.
    pub fn mesh(&self) -> Outcome<Box<Mesh>> {
        let [a, b, c, d] =
            self.lists.each_ref().map(|list| (list.as_ptr().cast(), list.len() as i64));
        let (points, count, bits) =
            (self.points.as_ptr().cast(), self.points.len() as i64, 8 * size_of::<I>() as c_int);
        made(|mesh| unsafe {
            volfrac_mesh_from_faces(
                points, count, a.0, a.1, b.0, b.1, c.0, c.1, d.0, d.1, self.cells, bits, self.base,
                mesh,
            )
        })
    }
}

pub fn of_elements<I>(points: &[[f64; 3]], lists: [&[I]; 3], base: c_int) -> Outcome<Box<Mesh>> {
    let [a, b, c] = lists.map(|list| (list.as_ptr().cast(), list.len() as i64));
    let (count, bits) = (points.len() as i64, 8 * size_of::<I>() as c_int);
    made(|mesh| unsafe {
        volfrac_mesh_from_elements(
            points.as_ptr().cast(),
            count,
            a.0,
            a.1,
            b.0,
            b.1,
            c.0,
            c.1,
            bits,
            base,
            mesh,
        )
    })
}

pub fn of_triangles<I>(
    vertices: &[[f64; 3]],
    triangles: &[[I; 3]],
    base: c_int,
) -> Outcome<Box<Phase>> {
    let ([count, length], bits) =
        ([vertices.len(), triangles.len()].map(|own| own as i64), 8 * size_of::<I>() as c_int);
    let (vertices, triangles) = (vertices.as_ptr().cast(), triangles.as_ptr().cast());
    made(|phase| unsafe {
        volfrac_phase_from_triangles(
            vertices,
            count,
            triangles,
            length,
            bits,
            base,
            VOLFRAC_OPEN_AUTO,
            phase,
        )
    })
}

/// Its volume is 0.036.
pub const TETRAHEDRON: ([[f64; 3]; 4], [[i32; 3]; 4]) = (
    [[0.1, 0.1, 0.1], [0.7, 0.1, 0.1], [0.1, 0.7, 0.1], [0.1, 0.1, 0.7]],
    [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]],
);

pub fn count_of(geometry: &Geometry, kind: c_int) -> Outcome<usize> {
    let mut count = -1;
    outcome(unsafe { volfrac_geometry_count(Some(geometry), kind, &mut count) })?;
    Ok(count as usize)
}

pub fn reals(geometry: &Geometry, column: c_int, length: usize) -> Outcome<Vec<f64>> {
    let mut values = vec![f64::NAN; length];
    outcome(unsafe {
        volfrac_geometry_copy(Some(geometry), column, values.as_mut_ptr(), length as i64)
    })?;
    Ok(values)
}

pub fn indices(
    geometry: &Geometry,
    column: c_int,
    length: usize,
    base: c_int,
) -> Outcome<Vec<i64>> {
    let mut values = vec![-9; length];
    outcome(unsafe {
        volfrac_geometry_indices(Some(geometry), column, values.as_mut_ptr(), length as i64, base)
    })?;
    Ok(values)
}

pub fn pieces_of(mesh: &Mesh, phase: &Phase, baffles: Option<&Phase>) -> Outcome<Box<Geometry>> {
    made(|place| unsafe { volfrac_pieces(Some(mesh), Some(phase), baffles, place) })
}

/// All that is outside a wall at x = 0.4, which is 0.01 thick and 0.7 high.
pub fn around_a_wall() -> Box<Phase> {
    let wall = read_phase("box:0.4,-1,-1,0.41,2,0.7").unwrap();
    made(|phase| unsafe { volfrac_phase_complement(Some(&wall), phase) }).unwrap()
}
